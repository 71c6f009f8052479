import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn.language.model import LanguageModel
from plotcnn.language.sources import Sources, read_sources
from plotcnn.language.tokens import normalise_text, split_off_prefix, tokens
from tests.support.helpers import needs_trigrams

LETTERS = [*string.ascii_lowercase, "'"]


@pytest.fixture(scope="module")
def english():
    return LanguageModel(Sources("en"), LETTERS)


@needs_trigrams
def test_earlier_words_decide_the_next_one_and_its_letters(english):
    assert english.completions("thank ", 1) == ["you"]
    assert english.completions("thank you very ", 1) == ["much"]
    assert english.completions("i don", 1) == ["don't"]
    assert "you" not in english.completions("thank ", 6, without={"you"})
    assert english.next_letters("thank you very ")[LETTERS.index("m")] > 0.5
    assert english.next_letters("thank you very. ")[LETTERS.index("m")] < 0.1


@given(st.text(max_size=12), st.text(LETTERS, max_size=80))
def test_after_any_text_every_letter_has_a_chance(english, before, prefix):
    letters = english.next_letters(normalise_text(before) + prefix)
    assert letters.sum() == pytest.approx(1)
    assert letters[:-1].min() > 0


@given(st.text(max_size=40))
def test_a_text_is_split_with_nothing_lost(text):
    before, prefix = split_off_prefix(text)
    assert before + prefix == text
    assert not any(character.isspace() for word in (*tokens(text), prefix) for character in word)


@needs_trigrams
def test_the_persons_writing_and_what_they_have_typed_count_for_more(tmp_path, english):
    (tmp_path / "mine.txt").write_text(
        "Please call the nurse for me.\r\nI don\u2019t want to call Zoltan today.\r\n" * 3
    )
    sources = read_sources([tmp_path / "mine.txt"])
    own = LanguageModel(sources, LETTERS)
    assert sources.code == "en"
    assert "zoltan" in own.completions("could you call ", 3)
    assert "zoltan" not in english.completions("could you call zo", 6)
    assert english.completions("call zoltan now. then call z", 1) == ["zoltan"]
    assert own.completions("thank ", 1) == ["you"]


def test_words_lose_the_accents_that_the_keys_lack():
    assert "manana" in LanguageModel(Sources("es"), string.ascii_lowercase).completions("mana", 3)
    assert "dont" in LanguageModel(Sources("en"), string.ascii_lowercase).completions("i don", 1)


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        (["en", "es"], "one language"),
        (["none", "x.txt"], "only none"),
        (["1.txt"], "has no words"),
        (["other"], "a text file too"),
        (["zh"], "Chinese has more letters"),
        (["klingon"], "neither a file nor a language"),
    ],
)
def test_what_cannot_be_a_language(tmp_path, named, cause):
    (tmp_path / "x.txt").write_text("some words")
    (tmp_path / "1.txt").write_text("12 34.")
    with pytest.raises(plotcnn.PlotcnnError, match=cause):
        read_sources(named)
