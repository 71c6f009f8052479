"""The keys, what they do to the text, and their priors."""

from copy import copy
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotcnn.keyboard.logic.editor import Editor
from plotcnn.keyboard.logic.key_priors import offer_for
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.keys import BACKSPACE, Action
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.person import is_finished, wanted_key


@cache
def english():
    return board_and_model(KeyboardSettings())


def press(editor, *names, doubt=0.0):
    for name in names:
        offer = offer_for(editor, *english())
        editor.press(next(key for key in offer.keys if key.name == name), doubt, offer.words)
    return editor.draft.text


def priors(editor):
    offer = offer_for(editor, *english())
    return {key.name: prior for key, prior in zip(offer.keys, offer.prior, strict=True)}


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
        if not editor.resting:
            assert offer.keys[:36] == (board.digits if editor.draft.shows_digits else board.letters)
            assert offer.prior[offer.live].min() > 0.001
        assert offer.prior.sum() == pytest.approx(1)
        before = editor.draft
        editor.press(offer.keys[place], 0.01, offer.words)
        if offer.keys[place].action in (Action.TYPE, Action.WORD):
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
