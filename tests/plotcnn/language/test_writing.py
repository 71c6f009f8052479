import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn.keyboard.simulation.phrases import read_phrases
from plotcnn.language.sources import read_sources
from plotcnn.language.writing import read_writing

POLISH = "Proszę podać wodę.\nBolą mnie plecy, weź poduszkę. Świetnie, dziękuję."
RUSSIAN = "Мне холодно.\nЗакрой окно, пожалуйста."
FRENCH = "J\u2019ai très chaud.\nÇa va déjà mieux à côté."


def read(content):
    Path("mine.txt").write_bytes(content)
    return read_writing(Path("mine.txt"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((POLISH, each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250", "iso8859_2", "cp852")),
        *((RUSSIAN, each) for each in ("cp1251", "koi8_r", "cp866")),
        *((FRENCH, each) for each in ("cp1252", "mac_roman")),
        ("Děkuji, už je mi lépe. Otevři okno.", "cp1250"),
        ("Κρυώνω πολύ. Κλείσε το παράθυρο.", "cp1253"),
        ("Başım ağrıyor. Işığı kapatır mısın?", "cp1254"),
        ("קר לי מאוד. תודה רבה.", "cp1255"),
        ("أريد بعض الماء من فضلك", "cp1256"),
        ("Ačiū, man šalta. Prašau uždaryti langą.", "cp1257"),
        ("I don\u2019t want “that” \u2013 thanks… it\u2019s £5.", "cp1252"),
        ("Aoibhé\nSiobhán\nAnaëlle", "cp1252"),
    ],
)
def test_writing_is_read_as_it_was_written(text, encoding):
    assert read(text.replace("\n", "\r\n").encode(encoding)) == text


def test_a_file_that_two_programs_wrote_to():
    assert read(f"{POLISH}\n".encode() + POLISH.encode("cp1250")) == f"{POLISH}\n{POLISH}"


def test_utf_8_that_was_opened_as_a_code_page_and_saved_again():
    assert read("Ça va déjà mieux.".encode().decode("cp1252").encode()) == "Ça va déjà mieux."


def test_accents_that_stand_apart_give_the_same_words():
    read(unicodedata.normalize("NFD", POLISH).encode())
    assert "proszę" in read_sources("mine.txt").own_words


def test_phrases_to_simulate_are_read_in_the_same_way():
    read("Proszę podać wodę".encode("cp1250"))
    assert read_phrases(Path("mine.txt"), set("proszę podać wodę")) == ["proszę podać wodę"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("ฉันหิวน้ำ ช่วยเปิดหน้าต่าง".encode("cp874"), "Windows code page"),
        ("水が飲みたいです".encode("shift_jis"), "Windows code page"),
        (POLISH.encode("cp1252", "replace"), "has lost letters"),
        (RUSSIAN.encode("cp1252", "replace"), "has lost letters"),
        (RUSSIAN.encode("utf-16-le"), "not plain text"),
        (rb"{\rtf1\ansi Hello there}", "Rich Text"),
        (b"PK\x03\x04 word/document.xml", "word processor"),
        (b"%PDF-1.7", "a PDF"),
        (b"<!DOCTYPE html><p>Hello", "a web page"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_with_its_cause(content, cause):
    Path("mine.txt").write_bytes(content)
    with pytest.raises(plotcnn.PlotcnnError, match=rf"mine\.txt: .*{cause}.*UTF-8"):
        read_sources("mine.txt")


@given(st.binary(max_size=20))
def test_any_bytes_give_text_or_a_plain_error(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("writing") / "mine.txt"
    path.write_bytes(content)
    try:
        text = read_writing(path)
    except plotcnn.PlotcnnError:
        return
    assert "\ufffd" not in text


@pytest.mark.parametrize("text", ["Dr. Okafor\nPEG\n", "J. Okafor\n", "Mrs. Okafor said don't. Then we left.\n"])
def test_a_name_after_a_title_keeps_its_capital_and_begins_no_sentence(text):
    Path("names.txt").write_text(text)
    sources = read_sources("names.txt")
    assert ("Okafor" in sources.names, "Then" in sources.names) == (True, False)
