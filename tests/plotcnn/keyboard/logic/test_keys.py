"""The keys, what they do to the text, and their priors."""

import re
from copy import copy
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plotcnn.keyboard.logic.editor import Editor
from plotcnn.keyboard.logic.key_priors import offer_for
from plotcnn.keyboard.logic.keyboard import board_and_model, new_editor
from plotcnn.keyboard.logic.keys import BACKSPACE, Action, Page, key_named
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.person import is_finished, wanted_key
from tests.support.helpers import needs_trigrams


@cache
def english():
    return board_and_model(KeyboardSettings())


CAPITALS = {"i": "I", "john": "John", "zoe": "Zoe"}


def press(editor, *names, doubt=0.0):
    for name in names:
        offer = offer_for(editor, *english(), CAPITALS)
        editor.press(
            next(key for key in offer.keys if key.name == name), doubt, offer.words, offer.capitals, offer.goes_on
        )
    return editor.draft.text


def shown_after(*names):
    """Whatever is on offer. A name that ends in a space is a word key's."""
    editor = Editor()
    for name in names:
        editor.press(key_named(name), capitals=CAPITALS)
    return editor.draft.shown


def priors(editor):
    offer = offer_for(editor, *english())
    return {key.name: prior for key, prior in zip(offer.keys, offer.prior, strict=True)}


@needs_trigrams
def test_backspace_takes_back_the_whole_last_choice():
    editor = Editor()
    assert press(editor, "t", "h", "a", "n", "thank ", "you ", ".") == "thank you."
    assert [press(editor, "backspace") for _ in range(4)] == ["thank you ", "thank ", "than", "tha"]
    assert press(editor, *["backspace"] * 5) == ""
    assert press(Editor("kept"), "backspace") == "kep"


def test_digits_are_a_page_away_and_a_space_returns():
    editor = Editor()
    assert press(editor, "digits", "3", ".", "5", " ", "m") == "3.5 m"
    assert press(editor, "digits", "backspace", "g") == "3.5 mg"


def test_backspace_is_likelier_after_a_doubtful_choice_and_the_undone_key_less_so():
    sure, doubtful = Editor(), Editor()
    before = priors(doubtful)["s"]
    press(sure, "s")
    press(doubtful, "s", doubt=0.3)
    assert (priors(sure)["backspace"], priors(doubtful)["backspace"]) == pytest.approx((0.02, 0.3))
    press(doubtful, "backspace")
    assert priors(doubtful)["s"] < before / 2


@needs_trigrams
def test_an_offered_word_takes_its_probability_from_its_letter_and_comes_back_only_if_little_else_fits():
    editor = Editor("thank ")
    assert priors(editor)["you "] > 5 * priors(editor)["y"]
    editor = Editor()
    assert "the " in priors(editor)
    press(editor, "t")
    assert priors(editor).get("the ", 0) < priors(Editor("t"))["the "] / 3
    press(editor, "h", "a", "n")
    assert "thank " in priors(editor)


def test_the_key_that_rests_also_wakes():
    editor = Editor()
    press(editor, "rest")
    assert "rest" not in priors(editor)
    press(editor, "wake")
    assert not editor.resting


@given(st.lists(st.integers(0, 41), max_size=8))
def test_whatever_is_pressed_no_letter_moves_and_no_key_is_ruled_out(places):
    board = english()[0]
    editor = Editor()
    for place in places:
        offer = offer_for(editor, *english())
        if editor.page in (Page.LETTERS, Page.DIGITS):
            assert offer.keys[:36] == (board.digits if editor.page is Page.DIGITS else board.letters)
            assert offer.prior[offer.live].min() > 0.001
        assert offer.prior.sum() == pytest.approx(1)
        before = editor.draft
        editor.press(offer.keys[place], 0.01, offer.words)
        if offer.keys[place].action in (Action.TYPE, Action.WORD, Action.DELETE):
            undone = copy(editor)
            undone.press(BACKSPACE)
            assert undone.draft == before


@given(st.text(sorted("abeiostz'.,?07@ "), min_size=1, max_size=8).map(str.strip).filter(bool))
def test_any_string_can_be_typed(phrase):
    editor = Editor()
    for _ in range(2 * len(phrase)):
        if not is_finished(editor.draft.text, phrase):
            offer = offer_for(editor, *english())
            editor.press(offer.keys[wanted_key(editor, offer.keys, phrase)], 0, offer.words)
    assert is_finished(editor.draft.text, phrase)


def test_with_no_language_the_keys_are_those_of_a_classic_speller():
    board, model = board_and_model(KeyboardSettings(language=None))
    assert offer_for(Editor(), board, model).prior == pytest.approx(np.full(36, 1 / 36))
    assert [len(group) for group in board.layout.groups] == [6] * 12


def test_the_letters_lie_where_they_always_have():
    assert "".join(key.name for key in english()[0].letters[:30]) == "abcdefghijklmnopqrstuvwxyz'.,?"


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["i ", "need ", ".", "n", "o"], "I need. No"),
        (["see ", "john ", "'", "s", " ", "dog "], "See John's dog "),
        (["so ", "(", "maybe ", ")", "yes "], "So (maybe) yes "),
        (["in ", "5", "minutes "], "In 5 minutes "),
        ([*"in 5minutes"], "In 5 minutes"),
        ([*"on the 5th,at 3.30 p.m"], "On the 5th, at 3.30 p.m"),
        ([*"my b12 is it?i'm ok"], "My b12 is it? I'm ok"),
        ([*"ask zoe", "speak"], "Ask Zoe"),
        ([*"ask zoey "], "Ask zoey "),
        ([*"so it i", "backspace", "a"], "So it a"),
        (["say ", '"', "no ", '"', ".", "ok "], 'Say "no". Ok '),
        ([*"to a@b.org"], "To a@b.org"),
        (["well ", "-", "known "], "Well-known "),
        (["¿", *"qué?"], "¿Qué?"),
        (["help ", "digits", "!"], "Help!"),
        (["say ", "digits", '"', "letters", "no ", "digits", '"', "letters", "now "], 'Say "no" now '),
        ([*'he said,"no"and left'], 'He said, "no" and left'),
        (["so ", "do ", "i ", ".", "and "], "So do I. And "),
        ([*"so do i.and"], "So do I. And"),
        ([*"so do i.even now"], "So do I. Even now"),
        ([*"1/2", "i "], "1/2 I "),
        ([*"1/2i "], "1/2 I "),
        ([*"and/or,then"], "And/or, then"),
        ([*"the 5th", "speak"], "The 5th"),
        ([*"take 5things"], "Take 5 things"),
        ([*"b12", "pills "], "B12 pills "),
        (["help ", " ", " ", "me "], "Help me "),
        (["take ", " ", ".", "5"], "Take .5"),
        ([*"to www.", "example "], "To www.example "),
    ],
)
def test_spaces_and_capitals_are_put_in(names, shown):
    assert shown_after(*names) == shown


def test_speak_says_what_is_new_and_it_can_be_said_again():
    editor = new_editor(KeyboardSettings())
    said = []
    for names in (["speak"], [*"hi.", *"ok", "speak"], [*"tea", "speak"], ["speak"], ["phrases", 'repeat "Hi. Ok"']):
        press(editor, *names)
        said.append(editor.to_say)
    assert said == ["", "Hi. Ok", "Tea", "Tea", "Hi. Ok"]
    assert (editor.draft.shown, editor.memory.messages) == ("Hi. Ok\nTea", ["Hi. Ok", "Tea"])


@pytest.mark.parametrize(
    ("first", "then", "messages"),
    [
        ("how much", ["digits", *".5 mg"], ["How much", ".5 mg"]),
        ("how cold ", ["digits", *"-5"], ["How cold", "-5"]),
        ("how much", [".", "digits", *"5 mg"], ["How much", "5 mg"]),
        ("you are ok", ["?"], ["You are ok?"]),
        ("hi pip", ["word case"], ["Hi Pip"]),
    ],
)
def test_what_follows_speak_is_said_as_it_is_shown(first, then, messages):
    editor = Editor()
    for name in (*first, "speak", *then, "speak"):
        editor.press(key_named(name))
    assert editor.memory.messages == messages
    assert editor.to_say == messages[-1] == editor.draft.shown.split("\n")[-1]


def test_a_message_that_is_mended_is_spoken_whole():
    editor = Editor()
    press(editor, *"no", "speak", *"my leh", "speak", "backspace", "backspace", "g", "speak")
    assert editor.memory.messages == ["No", editor.to_say] == ["No", "My leg"]


@pytest.mark.parametrize("wrong", [["speak"], ["phrases", 'say "No"'], ["speak", "backspace", "speak"]])
def test_backspace_takes_back_speaking_and_leaves_the_text(wrong):
    editor = new_editor(KeyboardSettings())
    press(editor, *"I am".lower(), *wrong, "backspace")
    assert (editor.draft.shown, editor.draft.spoken, editor.memory.messages) == ("I am", 0, [])
    assert press(editor, "backspace") == "i a"


def test_nothing_is_said_to_be_taken_back_where_nothing_was():
    editor = Editor()
    outcomes = []
    for names in (["backspace"], ["phrases", "clear"], ["phrases", "word case"], ["a"], ["backspace"], ["backspace"]):
        press(editor, *names)
        outcomes.append(editor.did_nothing)
    assert outcomes == [True, True, True, False, False, True]


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        ([*"ask zoey", "word case", " "], "Ask Zoey "),
        (["ask ", "john ", "word case", "."], "Ask john."),
        (["d", "letter case", *"e vries", "word case", "speak"], "de Vries"),
        ([*"mcd", "letter case", *"onald", "speak"], "McDonald"),
        (["i", "word case", "p", "letter case", "iphone "], "iPhone "),
        (["ask ", "john ", "word case", "backspace"], "Ask John "),
    ],
)
def test_a_capital_can_be_changed(names, shown):
    assert shown_after(*names) == shown


WORDS = ["help ", "i ", "a ", "john "]
ANY_KEYS = st.lists(st.sampled_from([*WORDS, *"iamst1.,?!:/-'\"() ", "digits", "letters", 'say "No"']), max_size=10)


@settings(max_examples=500)
@given(ANY_KEYS)
def test_spacing_is_one_rule_for_any_keys(names):
    typing = [name for name in names if key_named(name).action in (Action.TYPE, Action.WORD)]
    text = shown_after(*names).lower()
    assert text == shown_after(*typing).lower()  # turning a page, or saying a phrase, changes no space
    assert "  " not in text
    assert not text.startswith(" ")
    if " " not in names:
        assert not re.search(r" [.,?!:)]", text)
        assert not any(part.endswith(" ") for part in text.split('"')[1:-1:2])
    for word in WORDS:  # a word key's word is joined to no number, and to no other sentence
        assert not re.search(rf"(\d|[,?!)]){word}$", shown_after(*names, word).lower()) or "://" in text


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*WORDS, *".,?!5"]), max_size=8))
def test_a_word_key_gives_the_text_that_spelling_the_word_does(names):
    def spelled(name, following):
        return name.strip() + " " * (name in WORDS and following not in list(".,?!"))

    letters = "".join(map(spelled, names, [*names[1:], ""]))
    assert shown_after(*names) == shown_after(*letters)


def test_backspace_undoes_deleting_a_word_and_clearing():
    editor = Editor("Open the door. ")
    assert press(editor, "phrases", "delete word") == "open the "
    assert press(editor, "phrases", "clear") == ""
    assert [press(editor, "backspace") for _ in range(2)] == ["open the ", "open the door. "]
    assert (press(editor, "phrases", "backspace"), editor.page) == ("open the door. ", Page.LETTERS)


@pytest.mark.parametrize("before", [[], ["h"], ["digits"], ["rest"], ["phrases", "call"]])
@pytest.mark.parametrize("name", ['say "Yes"', 'say "No"', 'say "I need suction"'])
def test_a_phrase_is_two_choices_from_anywhere_and_leaves_the_text_alone(before, name):
    editor = new_editor(KeyboardSettings())
    text, rests = press(editor, *before), before == ["rest"]
    assert (press(editor, "phrases", name), editor.to_say, editor.resting) == (text, name.split('"')[1], rests)


@pytest.mark.parametrize(("name", "rests"), [("backspace", True), ("letters", False), ("call", False)])
def test_what_else_follows_a_rest_from_the_page_of_phrases(name, rests):
    editor = new_editor(KeyboardSettings())
    press(editor, "rest", "phrases", name)
    assert editor.resting is rests


def test_a_spanish_question_can_be_typed():
    board, model = board_and_model(KeyboardSettings.of("es"))
    editor, phrase = Editor(), "¿puedo dormir mañana? ¡sí!"
    for _ in phrase * 2:
        if not is_finished(editor.draft.text, phrase):
            offer = offer_for(editor, board, model)
            editor.press(offer.keys[wanted_key(editor, offer.keys, phrase)], 0, offer.words)
    assert editor.draft.shown == "¿Puedo dormir mañana? ¡Sí!"


def test_a_call_lasts_while_the_person_types_until_they_cancel_it():
    editor = Editor()
    press(editor, "rest", "phrases", "call", *"ow", "speak")
    assert editor.calling
    press(editor, "phrases", "cancel call")
    assert not editor.calling


@pytest.mark.parametrize("code", ["en", "es", "he", "hi", "ru"])
def test_every_board_has_room_for_all_the_phrases_and_messages(code):
    settings = KeyboardSettings.of(code)
    board = board_and_model(settings)[0]
    keys = board.phrases(settings.locale.phrases, list("abcdef"), calling=False)
    assert (len(keys), sum(key.action is Action.SAY for key in keys)) == (len(board.letters), 20)


@given(
    st.lists(
        st.sampled_from([*"ié5.' (", "john ", "speak", "backspace", "delete word", "clear", "word case", "ß"]),
        max_size=12,
    )
)
def test_capitals_never_change_the_letters(names):
    editor = Editor()
    for name in names:
        editor.press(key_named(name), capitals=CAPITALS)
        assert editor.draft.shown.upper() == editor.draft.text.upper()
        assert editor.draft.spoken <= len(editor.draft.text)


@pytest.mark.parametrize(
    ("first", "then", "shown"),
    [("some wat", "er", "Some water"), ("pl", "ease", "Please"), ("tea", "can", "Tea\nCan"), ("wat", "no", "Wat\nNo")],
)
def test_speak_splits_no_word_that_is_plainly_unfinished(first, then, shown):
    editor = Editor()
    press(editor, *first, "speak", *then, "speak")
    assert (editor.draft.shown, editor.to_say) == (shown, shown.split("\n")[-1])


def test_a_word_can_be_finished_after_speak_was_chosen_within_it():
    editor = Editor()
    board, _ = english()
    press(editor, *"wat", "speak")
    for _ in range(3):
        editor.press(board.letters[wanted_key(editor, board.letters, "water")])
    assert (editor.draft.shown, editor.draft.to_say) == ("Water", "Water")
