"""What the keyboard offers for the next choice: its keys, and the prior probability of each."""

from typing import NamedTuple

import numpy as np

from ...language.model import LanguageModel
from ...language.tokens import OWN_MARKS, SENTENCE_ENDS, split_off_prefix
from ...spelling.language import MOST_BACKSPACE
from .editor import Draft, Editor
from .keys import BACKSPACE, BLANK, PUNCTUATION, REST, SPACE, SPEAK, TO_DIGITS, WAKE, Action, Board, Key

_ANYTHING = 0.06  # of the prior is spread over all keys, so that any string can be typed
_NOTICED = 0.9  # how often a person takes the word key when their word is on offer
_LEAST_BACKSPACE = 0.02  # people change their minds, and notice mistakes late
_AGAIN = 0.2  # what is left of the prior of a key that has just been taken back
_WAKING = 0.5  # the prior of the key that wakes, while resting
_NEVER = 1e-12  # the prior of a blank key, whose logarithm is needed
# The rest are guesses, since the word lists hold no punctuation and nobody's use of this keyboard has been counted.
_AFTER_A_WORD = {".": 0.03, "?": 0.015, ",": 0.015, "!": 0.005, SPEAK.name: 0.02}
_AFTER_A_SENTENCE = {SPACE.name: 0.4, SPEAK.name: 0.4}
_AFTER_A_COMMA = {SPACE.name: 0.7}
_BEFORE_A_WORD = {TO_DIGITS.name: 0.01, REST.name: 0.005}


class Offer(NamedTuple):
    """`prior` sums to 1, given that some key is being chosen."""

    keys: list[Key]
    prior: np.ndarray

    @property
    def words(self) -> frozenset[str]:
        """Those on the word keys."""
        return frozenset(key.name[:-1] for key in self.keys if key.action is Action.WORD)

    @property
    def live(self) -> np.ndarray:
        """Which keys are not blank."""
        return np.array([key != BLANK for key in self.keys])


def offer_for(editor: Editor, board: Board, model: LanguageModel | None) -> Offer:
    """With no model, every key but backspace is as likely as the next."""
    draft = editor.draft
    keys = [*(board.digits if draft.shows_digits else board.letters), *[BLANK] * board.words]
    if editor.resting:
        keys = [WAKE if key == REST else key for key in keys]
        # The other keys cannot be chosen, but they are weighed, so that watching one of them does not pass for waking.
        return Offer(keys, np.where([key == WAKE for key in keys], _WAKING, (1 - _WAKING) / (len(keys) - 1)))
    guesses = None
    if model and not draft.shows_digits:
        words = _words_to_offer(draft, model, board.words)
        keys[len(board.letters) : len(board.letters) + len(words)] = [Key(Action.WORD, f"{word} ") for word in words]
        guesses = _guesses(draft, model, words)

    live = np.array([key != BLANK for key in keys])
    prior = live / live.sum()
    if guesses is not None:
        likely = np.array([guesses.get(OWN_MARKS.get(key.name, key.name), 0.0) for key in keys])
        likely[[key == editor.taken_back for key in keys]] *= _AGAIN
        prior = (1 - _ANYTHING) * likely / likely.sum() + _ANYTHING * prior
    backspace = keys.index(BACKSPACE)
    undoing = max(prior[backspace], _LEAST_BACKSPACE, min(draft.doubt, MOST_BACKSPACE))
    prior *= (1 - undoing) / (1 - prior[backspace])
    prior[backspace] = undoing
    return Offer(keys, prior.clip(_NEVER))


def _words_to_offer(draft: Draft, model: LanguageModel, most: int) -> list[str]:
    """The likeliest, but not the letters so far, which the space finishes as quickly."""
    prefix = split_off_prefix(draft.text)[1]
    words = model.completions(draft.text, most + len(draft.passed_over), {prefix}) if most else []
    return sorted(words, key=lambda word: -_still_wanted(draft, model, word))[:most]


def _still_wanted(draft: Draft, model: LanguageModel, word: str) -> float:
    """A word's probability. One that was passed over is wanted only if it was overlooked."""
    return model.word_probability(draft.text, word) * (1 - _NOTICED if word in draft.passed_over else 1)


def _guesses(draft: Draft, model: LanguageModel, words: list[str]) -> dict[str, float]:
    """The probability of each key by its name."""
    prefix = split_off_prefix(draft.text)[1]
    masses = dict(zip([*model.alphabet, SPACE.name], model.masses(draft.text).tolist(), strict=True))
    # Someone who wanted a word that is or was on offer would seldom spell on.
    for word in sorted({*words, *draft.passed_over}):
        if word.startswith(prefix):
            wanted = _still_wanted(draft, model, word)
            masses[f"{word} "] = _NOTICED * wanted if word in words else 0.0
            masses[f"{word} "[len(prefix)]] -= model.word_probability(draft.text, word) - wanted + masses[f"{word} "]
    total = sum(masses.values())
    guesses = {name: mass / total for name, mass in masses.items()}

    if prefix:
        ending = guesses[SPACE.name]
        guesses |= {name: ending * share for name, share in _AFTER_A_WORD.items()}
        guesses[SPACE.name] = ending * (1 - sum(_AFTER_A_WORD.values()))
        return guesses
    others = _BEFORE_A_WORD | _after(draft)
    return {name: share * (1 - sum(others.values())) for name, share in guesses.items()} | others


def _after(draft: Draft) -> dict[str, float]:
    if draft.has_free_space:
        return _AFTER_A_WORD
    if draft.text.endswith(tuple(SENTENCE_ENDS)):
        return _AFTER_A_SENTENCE
    return _AFTER_A_COMMA if draft.text.endswith(tuple(PUNCTUATION)) else {}
