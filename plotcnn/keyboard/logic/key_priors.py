"""What the keyboard offers for the next choice: its keys, and the prior probability of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...language.model import LanguageModel
from ...language.tokens import OWN_MARKS, SENTENCE_ENDS, split_off_prefix
from ...spelling.language import MOST_BACKSPACE
from .draft import Draft
from .editor import Editor
from .keys import (
    BACKSPACE,
    BLANK,
    DECOY,
    MESSAGES,
    PHRASES,
    REST,
    SPACE,
    SPEAK,
    TO_DIGITS,
    WAKE,
    Action,
    Board,
    Key,
    Page,
)
from .spacing import PUNCTUATION
from .typesetting import stems, unfinished_name

_ANYTHING = 0.06  # of the prior is spread over all keys, so that any string can be typed
_NOTICED = 0.9  # how often a person takes the word key when their word is on offer
_LEAST_BACKSPACE = 0.02  # people change their minds, and notice mistakes late
_AGAIN = 0.2  # what is left of the prior of a key that has just been taken back
# The decoys cannot be chosen, but they are weighed, so that watching one of them does not pass for waking.
_AT_REST = {WAKE: 0.45, PHRASES: 0.05, DECOY: 0.125}
_LIKELY_FIRST_WORD = 0.15  # only then is the model asked what follows it, which takes time
_SURE_TO_FOLLOW = 0.4
_LONGEST_RUN = 3  # words on one key
_NEVER = 1e-12  # the prior of a blank key, whose logarithm is needed
# The rest are guesses, since the word lists hold no punctuation and nobody's use of this keyboard has been counted.
_AFTER_A_WORD = {".": 0.03, "?": 0.015, ",": 0.015, "!": 0.005, SPEAK.name: 0.02}
_AFTER_A_SENTENCE = {SPACE.name: 0.15, SPEAK.name: 0.4}  # a letter brings its own space
_AFTER_A_COMMA = {SPACE.name: 0.25}
_BEFORE_A_WORD = {TO_DIGITS.name: 0.01, REST.name: 0.005, PHRASES.name: 0.005}
_BEFORE_A_MESSAGE = {PHRASES.name: 0.02}


@dataclass(frozen=True)
class Offer:
    """The keys for the next choice, and their priors.

    `prior` sums to 1, given that some key is being chosen. `capitals` are those that the next choice may need.
    If the last message was spoken in the middle of a word, that word `goes_on` with any of these letters.
    """

    keys: list[Key]
    prior: np.ndarray
    capitals: Mapping[str, str] = field(default_factory=dict)
    goes_on: Sequence[str] = ()

    @property
    def words(self) -> frozenset[str]:
        """The words on the word keys."""
        return frozenset(key.name[:-1] for key in self.keys if key.action is Action.WORD)

    @property
    def live(self) -> np.ndarray:
        """A mask of the keys that are not blank."""
        return np.array([key != BLANK for key in self.keys])


def offer_for(
    editor: Editor, board: Board, model: LanguageModel | None, capitals: Mapping[str, str] | None = None
) -> Offer:
    """Return the keys and their priors for the next choice.

    With no model, every key but backspace is as likely as the next. `capitals` are all that are known.
    """
    draft = editor.draft
    keys = [*_keys_of_the_page(editor, board), *[BLANK] * board.words]
    if editor.resting:
        return Offer(keys, np.array([_AT_REST.get(key, _NEVER) for key in keys]))
    guesses = None
    words: list[str] = []
    if model and editor.page is Page.LETTERS:
        text = editor.memory.history + draft.message
        words = _words_to_offer(text, draft, model, board.words)
        words, guesses = _offer_word_sequence(text, draft, model, words)
        keys[len(board.letters) : len(board.letters) + len(words)] = [Key(Action.WORD, f"{word} ") for word in words]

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
    needed = _capitals_for(capitals or {}, draft.text, " ".join(words).split())
    goes_on = letters_to_finish(draft, model) if model and editor.page is Page.LETTERS else ()
    return Offer(keys, prior.clip(_NEVER), needed, goes_on)


def letters_to_finish(draft: Draft, model: LanguageModel) -> list[str]:
    """Return the letters with which a word would go on, if the last message was spoken in the middle of one."""
    return model.letters_to_finish(draft.text.rpartition("\n")[2]) if draft.message_is_over else []


def _keys_of_the_page(editor: Editor, board: Board) -> list[Key]:
    if editor.page is Page.PHRASES:
        return board.phrases(editor.memory.phrases, editor.memory.latest(MESSAGES), calling=editor.calling)
    return {Page.LETTERS: board.letters, Page.DIGITS: board.digits, Page.REST: board.at_rest}[editor.page]


def _capitals_for(capitals: Mapping[str, str], text: str, offered: list[str]) -> dict[str, str]:
    """Return the capitals for the text's last word and the `offered` ones, alone and with what a hyphen joins to them.

    The parts before an apostrophe count too. Turkish needs "i" for any sentence's first word.
    """
    prefix = split_off_prefix(text)[1]
    joined = unfinished_name(text).removesuffix(prefix)
    finished = unfinished_name(text.removesuffix(" "))  # which a sign may yet follow
    words = [prefix, *offered, finished, finished.rpartition("-")[2]]
    words += [joined + word for word in words]
    wanted = ["i", *words, *(stem for word in words for stem in stems(word))]
    return {word: capitals[word] for word in wanted if word in capitals}


def _words_to_offer(text: str, draft: Draft, model: LanguageModel, most: int) -> list[str]:
    """Return the likeliest words, but not the letters so far, which the space finishes as quickly."""
    prefix = split_off_prefix(text)[1]
    words = model.completions(text, most + len(draft.passed_over), {prefix}) if most else []
    return sorted(words, key=lambda word: -_probability_wanted(text, draft, model, word))[:most]


def _offer_word_sequence(
    text: str, draft: Draft, model: LanguageModel, words: list[str]
) -> tuple[list[str], dict[str, float]]:
    """Return the words to offer, and the `_guesses`.

    If a neural model is sure of what follows the first, that gets a key.
    """
    guesses = _guesses(text, draft, model, words)
    if not model.is_neural or len(words) < 2 or guesses[f"{words[0]} "] < _LIKELY_FIRST_WORD:
        return words, guesses
    first = f"{words[0]} "
    run, share = _word_sequence_from(words[0], split_off_prefix(text)[0], model)
    if run == words[0] or run in draft.passed_over or share * guesses[first] <= guesses[f"{words[-1]} "]:
        return words, guesses
    guesses = _guesses(text, draft, model, words[:-1])
    guesses |= {first: (1 - share) * guesses[first], f"{run} ": share * guesses[first]}
    return [*words[:-1], run], guesses


def _word_sequence_from(word: str, before: str, model: LanguageModel) -> tuple[str, float]:
    """Return the word with those that surely follow it, and their probability once it has been typed."""
    run = word
    share = 1.0
    for _ in range(_LONGEST_RUN - 1):
        text = f"{before}{run} "
        (following,) = model.completions(text, 1)
        if (probability := model.word_probability(text, following)) < _SURE_TO_FOLLOW:
            break
        run = f"{run} {following}"
        share *= probability
    return run, share


def _probability_wanted(text: str, draft: Draft, model: LanguageModel, word: str) -> float:
    """Return the probability that a word is wanted. One that was passed over is wanted only if it was overlooked."""
    return model.word_probability(text, word) * (1 - _NOTICED if word in draft.passed_over else 1)


def _guesses(text: str, draft: Draft, model: LanguageModel, words: list[str]) -> dict[str, float]:
    """Return the probability of each key, by its name."""
    prefix = split_off_prefix(text)[1]
    masses = dict(zip([*model.alphabet, SPACE.name], model.masses(text).tolist(), strict=True))
    # Someone who wanted a word that is or was on offer would seldom spell on.
    for word in sorted({*words, *draft.passed_over}):
        if word.startswith(prefix):
            wanted = _probability_wanted(text, draft, model, word)
            masses[f"{word} "] = _NOTICED * wanted if word in words else 0.0
            if (following := f"{word} "[len(prefix)]) in masses:  # a hyphen is no letter
                masses[following] -= model.word_probability(text, word) - wanted + masses[f"{word} "]
    total = sum(masses.values())
    guesses = {name: mass / total for name, mass in masses.items()}

    if prefix:
        ending = guesses[SPACE.name]
        guesses |= {name: ending * share for name, share in _AFTER_A_WORD.items()}
        guesses[SPACE.name] = ending * (1 - sum(_AFTER_A_WORD.values()))
        return guesses
    others = _BEFORE_A_WORD | _priors_between_words(draft)
    return {name: share * (1 - sum(others.values())) for name, share in guesses.items()} | others


def _priors_between_words(draft: Draft) -> dict[str, float]:
    if not draft.message:
        return _BEFORE_A_MESSAGE
    if draft.has_free_space:
        return _AFTER_A_WORD
    if draft.text.endswith(tuple(SENTENCE_ENDS)):
        return _AFTER_A_SENTENCE
    return _AFTER_A_COMMA if draft.text.endswith(tuple(PUNCTUATION)) else {}
