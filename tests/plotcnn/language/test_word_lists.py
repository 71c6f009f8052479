import string
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from plotcnn.core.progress import shown_by
from plotcnn.keyboard.logic.editor import Editor
from plotcnn.keyboard.logic.key_priors import offer_for
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.phrases import typeable_phrases
from plotcnn.language.frequencies import word_frequencies
from plotcnn.language.languages import LANGUAGES
from plotcnn.language.sources import read_sources
from tests.support.helpers import needs_trigrams

RELEASED_CODES = ("ar", "de", "en", "es", "eu", "fa", "fr", "it", "lv", "nl", "pt", "ru")
NAMES = "Chloë\nRamón\nAoife\nDr Okafor\nbaclofen\nriluzole, edaravone\nCoughAssist\n"
HINDI = "मुझे नींद आ रही है।\nक्या आप पंखा बंद करेंगे?\nमेरी बेटी कल आएगी।"
TAMIL = "எனக்கு தண்ணீர் வேண்டும். நான் நன்றாக இருக்கிறேன். மிகவும் நன்றி."
THAI = "ฉันหิวน้ำ\nช่วยเปิดหน้าต่าง\nขอบคุณครับ"
WELSH = "Mae fy nghefn yn brifo heddiw. Allwch chi agor y ffenestr os gwelwch yn dda? Diolch yn fawr am ddod."


def keyboard_for(*named):
    return board_and_model(KeyboardSettings.of(named))


def saved(text):
    Path("mine.txt").write_text(text, encoding="utf-8")
    return "mine.txt"


def on_offer(text, *named):
    return offer_for(Editor(text), *keyboard_for(*named)).words


def test_every_released_code_is_still_a_language():
    assert [read_sources(code).code for code in RELEASED_CODES] == list(RELEASED_CODES)


@pytest.mark.parametrize("code", LANGUAGES)
def test_every_language_has_keys_for_its_words_and_predicts_them(code):
    board, model = keyboard_for(code)
    commonest = list(word_frequencies(code))[:100]
    assert sum(set(word) <= {key.name for key in board.letters} for word in commonest) >= 98
    assert set(string.digits) <= board.characters
    word = next(word for word in commonest if len(word) > 3 and set(word) <= board.characters)
    assert word in model.completions(word[:2], 6)
    assert np.isfinite(model.next_letters(word)).all()


@pytest.mark.parametrize(
    ("code", "typed", "word"),
    [
        ("es", "quier", "quiero"),
        ("es", "pued", "puedo"),
        ("es", "graci", "gracias"),
        ("fr", "j'", "j'ai"),
        ("fr", "mal à l'épau", "l'épaule"),
        ("fr", "s'", "s'il"),
        ("fr", "je n'enten", "n'entends"),
        ("it", "c'", "c'è"),
        ("it", "l'ac", "l'acqua"),
        ("it", "un'o", "un'ora"),
        ("it", "dell'osp", "dell'ospedale"),
        ("de", "wei", "weiß"),
        ("de", "da", "dass"),
        ("el", "του", "τους"),
    ],
)
def test_everyday_words_are_offered_as_they_are_written(code, typed, word):
    assert word in on_offer(typed, code)


@pytest.mark.parametrize(
    ("writing", "code", "said"),
    [
        (NAMES, "en", "English, with the 9 words"),
        ("José María\nJuan de la Cruz\nAna García López", "en", "English"),
        ("baclofen riluzole edaravone glycopyrrolate hyoscine", "en", "English"),
        ("Please ring Siobhán about the BiPAP.", "en", "English"),
        ("tengo sed\nme duele la cabeza\nllama a mi hija", "es", "Spanish"),
        ("TENGO SED. ME DUELE LA CABEZA. LLAMA A MI HIJA.", "es", "Spanish"),
        ("j'ai soif\nc'est très bien\nil fait trop chaud", "fr", "French"),
        ("Dziękuję bardzo. Proszę o wodę. Boli mnie głowa.", "pl", "Polish"),
        ("Мне холодно. Закрой окно, пожалуйста.", "ru", "Russian"),
        (HINDI, "hi", "Hindi"),
        (WELSH, None, "No language's list"),
    ],
)
def test_writing_is_added_to_english_unless_it_is_plainly_another_language(writing, code, said):
    lines = []
    with shown_by(None, lines.append):
        assert read_sources(saved(writing)).code == code
    assert said in "".join(lines)


def test_a_named_language_is_never_overruled():
    assert read_sources(["es", saved("I would like some more of that.")]).code == "es"
    assert read_sources(["other", saved("I would like some more of that.")]).code is None


def test_a_list_of_names_is_offered_by_its_letters_and_does_not_crowd_out_english():
    assert on_offer("", saved(NAMES)) == on_offer("", "en")
    assert "chloë" in on_offer("ring ch", "mine.txt")
    assert "riluzole" in on_offer("my ri", "mine.txt")


@pytest.mark.parametrize(
    ("writing", "typed", "word"), [(HINDI, "मु", "मुझे"), (TAMIL, "தண்", "தண்ணீர்"), (THAI, "ขอ", "ขอบคุณครับ")]
)
def test_combining_marks_have_keys_and_words_stay_whole(writing, typed, word):
    board, _ = keyboard_for(saved(writing))
    assert typeable_phrases(writing.splitlines(), board.characters) == writing.splitlines()
    assert word in on_offer(typed, "mine.txt")


def test_a_script_gets_keys_for_the_letters_that_the_writing_lacks_too():
    assert {"ฝ", "ๆ", "\u0e4b"} <= keyboard_for(saved(THAI))[0].characters


@pytest.mark.parametrize("writing", ["我想喝水。请打开窗户。", "みずがのみたいです", "물을 마시고 싶어요"])
def test_a_script_with_no_alphabet_is_refused(writing):
    with pytest.raises(plotcnn.PlotcnnError, match=r"mine\.txt: .* only for alphabets"):
        read_sources(saved(writing))


@pytest.mark.parametrize(
    ("code", "word"),
    [
        ("en", "fuck"),
        ("en", "fucked"),
        ("en", "nigger"),
        pytest.param("en", "niggers", marks=needs_trigrams),
        pytest.param("en", "fuck's", marks=needs_trigrams),
        ("el", "πούστης"),
        ("es", "mierda"),
        ("fr", "l'enculé"),
        ("ru", "блядь"),
    ],
)
def test_an_obscenity_is_never_offered_but_can_be_spelled(code, word):
    board, model = keyboard_for(code)
    assert model.word_probability("", word) > 0
    for length in range(len(word)):
        assert word not in model.completions(word[:length], 50)
        offer = offer_for(Editor(word[:length]), board, model)
        assert offer.prior[[key.name for key in offer.keys].index(word[length])] > 1e-3


def test_an_obscenity_that_the_person_has_used_is_offered():
    assert "shit" not in on_offer("oh sh", "en")
    assert "shit" in on_offer("oh shit. oh sh", "en")
    assert "shit" in on_offer("oh sh", "en", saved("Well, shit happens."))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("en", "penis vagina breasts nipple butt poop pee urine suck bloody sex rape"),
        ("es", "orina caca pene ano pezón negro molesto"),
        ("fr", "pipi caca seins vagin piqûres bout"),
        ("de", "pinkeln hintern hoden blutig nackt"),
        ("it", "pipì labbra venire puntura"),
        ("el", "ναι κόπωση"),
        ("tr", "göğüs destek kaka"),
    ],
)
def test_words_for_the_body_and_for_care_are_kept(code, words):
    model = keyboard_for(code)[1]
    assert [word for word in words.split() if word not in model.completions(word, 50)] == []
