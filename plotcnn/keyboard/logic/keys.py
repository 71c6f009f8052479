"""The keys, and where they lie. Only the word keys and the page ever change, so a letter never moves."""

import string
from collections.abc import Sequence
from enum import Enum
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...language.alphabets import MOST_LETTERS

# These fill the places that are left, the most useful first.
_SYMBOLS = '!-:;@/()"+=%&$€£#*_<>[]{}\\|~^`°§¿¡«»\u00d7÷±©®™¥¢'
_ON_BOTH_PAGES = ".,?"
_FEWEST_KEYS = 36  # the page of phrases needs as many
MESSAGES = 6  # of the latest, on that page
_SAY = 'say "'  # a phrase's key is named so, with the phrase and a closing quotation mark
_AGAIN = 'repeat "'  # likewise for an earlier message


class Page(Enum):
    """Which keys are shown."""

    LETTERS = "letters"
    DIGITS = "digits"
    PHRASES = "phrases"
    REST = "rest"


class Action(Enum):
    """What a key does."""

    TYPE = "type"
    WORD = "word"
    BACKSPACE = "backspace"
    PAGE = "page"
    PHRASES = "phrases"
    SAY = "say"
    CALL = "call"
    DELETE = "delete"
    CASE = "case"
    SPEAK = "speak"
    REST = "rest"
    DECOY = "decoy"
    NOTHING = "nothing"


class Key(NamedTuple):
    """A key, as its action and its name.

    The `name` of a key that types is what it types. That of a word key is the whole word and its space.
    """

    action: Action
    name: str

    @property
    def phrase(self) -> str:
        """The phrase or the earlier message that this key says, if it is a key that says one."""
        return self.name.partition('"')[2][:-1]

    @property
    def says_again(self) -> bool:
        """Whether this key says an earlier message."""
        return self.name.startswith(_AGAIN)


SPACE = Key(Action.TYPE, " ")
BACKSPACE = Key(Action.BACKSPACE, "backspace")
TO_DIGITS = Key(Action.PAGE, "digits")
TO_LETTERS = Key(Action.PAGE, "letters")
SPEAK = Key(Action.SPEAK, "speak")
REST = Key(Action.REST, "rest")
WAKE = Key(Action.REST, "wake")
PHRASES = Key(Action.PHRASES, "phrases")
CALL = Key(Action.CALL, "call")
CANCEL = Key(Action.CALL, "cancel call")
DELETE_WORD = Key(Action.DELETE, "delete word")
CLEAR = Key(Action.DELETE, "clear")
WORD_CASE = Key(Action.CASE, "word case")  # it changes the first letter of the last word
LETTER_CASE = Key(Action.CASE, "letter case")  # and this its last letter
DECOY = Key(Action.DECOY, "decoy")  # it flashes during a rest, so that the key that wakes comes as a surprise
BLANK = Key(Action.NOTHING, "")
_EDITING = (BACKSPACE, DELETE_WORD, CLEAR, WORD_CASE, LETTER_CASE)
_NAMED = (*_EDITING, TO_DIGITS, TO_LETTERS, SPEAK, REST, WAKE, PHRASES, CALL, CANCEL, DECOY, BLANK)


def key_named(name: str) -> Key:
    """Return the key that has this `name`."""
    for key in _NAMED:
        if key.name == name:
            return key
    if name.startswith((_SAY, _AGAIN)):
        return Key(Action.SAY, name)
    return Key(Action.TYPE if len(name) == 1 else Action.WORD, name)


def _character_keys(characters: Sequence[str]) -> list[Key]:
    return [Key(Action.TYPE, character) for character in characters]


def touching(places: np.ndarray) -> np.ndarray:
    """Return which keys touch at a side or a corner, as boolean (keys, keys), from each key's row and column."""
    return np.abs(places[:, None] - places).max(axis=-1) == 1


class Board:
    """A nearly square grid of letters, with rows of word keys above it. English has 6 x 6, as the classic speller does.

    The keys are numbered through the grid, and then the word keys. `other_letters` go on the page of digits.
    `marks` are the language's own punctuation.
    """

    def __init__(self, alphabet: Sequence[str], words: int, other_letters: Sequence[str] = (), marks: str = "") -> None:
        if len(alphabet) > MOST_LETTERS:
            raise PlotcnnError(
                f"that language has {len(alphabet)} letters, and the keyboard holds {MOST_LETTERS}. "
                "Give --language writing in an alphabet."
            )
        self.words = words
        last = [*_character_keys(_ON_BOTH_PAGES), PHRASES, SPACE, BACKSPACE, TO_DIGITS, SPEAK, REST]
        first = [*alphabet, "'", *marks]
        needed = max(len(first) + len(last), _FEWEST_KEYS)
        self.columns = ceil(sqrt(needed))
        size = self.columns * ceil(needed / self.columns)
        free = size - len(last)
        self.letters = [*_character_keys([*first, *_SYMBOLS][:free]), *last]
        others = [*string.digits, *other_letters, *(symbol for symbol in _SYMBOLS if symbol not in first)]
        self.digits = [*_character_keys(others[:free]), *[BLANK] * (free - len(others))]
        self.digits += [TO_LETTERS if key == TO_DIGITS else key for key in last]

        rows, columns = np.divmod(np.r_[np.arange(size), np.arange(words)], self.columns)
        rows[:size] += ceil(words / self.columns)
        self.places = np.c_[rows, columns]

    def phrases(self, phrases: Sequence[str], messages: Sequence[str], *, calling: bool) -> list[Key]:
        """Return the keys of the page of phrases.

        Yes, no and the call lie in the first row, and no two of them touch. Each other kind has rows of its own.
        """
        saying = [Key(Action.SAY, f'{_SAY}{phrase}"') for phrase in phrases]
        yes, no = [*saying[:2], BLANK, BLANK][:2]
        first = [yes, BLANK, no, *[BLANK] * (self.columns - 4), CANCEL if calling else CALL]
        others = self._pad_to_whole_rows(saying[2:])
        again = self._pad_to_whole_rows([Key(Action.SAY, f'{_AGAIN}{message}"') for message in messages])
        last = [
            DELETE_WORD,
            BLANK,
            CLEAR,
            BLANK,
            WORD_CASE,
            LETTER_CASE,
            TO_LETTERS,
            BLANK,
            BACKSPACE,
            BLANK,
            SPEAK,
            REST,
        ]
        return self._fill_page([*first, *others, *again], last)

    @property
    def at_rest(self) -> list[Key]:
        """The keys during a rest. The two that end it lie where they always do, with decoys between them."""
        return self._fill_page([], [PHRASES, *[DECOY] * 4, WAKE])

    def _pad_to_whole_rows(self, keys: list[Key]) -> list[Key]:
        return [*keys, *[BLANK] * (-len(keys) % self.columns)]

    def _fill_page(self, first: list[Key], last: list[Key]) -> list[Key]:
        room = len(self.letters) - len(last)
        return [*(first + [BLANK] * room)[:room], *last]

    def __len__(self) -> int:
        return len(self.places)

    @property
    def characters(self) -> set[str]:
        """All the characters that can be typed."""
        return {key.name for key in (*self.letters, *self.digits) if key.action is Action.TYPE}

    @property
    def layout(self) -> Layout:
        """The board's rows and columns, for the decoder, which knows the keys only by their numbers."""
        groups = [np.flatnonzero(line == number) for line in self.places.T for number in np.unique(line)]
        return Layout(tuple(f"[{number}]" for number in range(len(self))), tuple(tuple(g.tolist()) for g in groups))

    @property
    def neighbours(self) -> np.ndarray:
        """A boolean (keys, keys) array of which keys are `touching`."""
        return touching(self.places)
