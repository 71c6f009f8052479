"""A decided letter, and the text that letters leave on the screen."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..core.layout import is_backspace, typed_by

# Why a letter was left unspelled.
IDLE = "idle"  # nobody seemed to be choosing
MISSING = "missing"  # too much of its EEG or of its markers was lost
ORDER = "order"  # the flashes were not shuffled, so another key would fit as well


@dataclass(frozen=True)
class Letter:
    """A decoded symbol, the model's probability for it, and the repetitions that it took.

    `unsure` marks a doubtful one. One that is `unspelled` says why, and its symbol is a question mark. If it is `idle`,
    the probability is that of nobody choosing. With no calibration a letter is read again later, and `first_symbol` is
    what was decided at the time.
    """

    symbol: str
    probability: float
    repetitions: int
    idle: bool = False
    unsure: bool = False
    first_symbol: str | None = None
    unspelled: str | None = None


def text_of(letters: Iterable[Letter]) -> str:
    """The symbols in a row."""
    return "".join(letter.symbol for letter in letters)


def typed(letters: Iterable[Letter]) -> str:
    """The text after its backspaces have been obeyed.

    An unspelled letter typed nothing, so a backspace passes over its question mark to the last key that did.
    """
    kept: list[Letter] = []
    for letter in letters:
        if not typed_by(letter.symbol):
            continue
        if not is_backspace(letter.symbol):
            kept.append(letter)
            continue
        while kept and kept[-1].unspelled:
            kept.pop()
        del kept[-1:]
    return "".join(typed_by(letter.symbol) for letter in kept)
