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
    """One decision of the decoder.

    Attributes
    ----------
    symbol : str
        As on the matrix. It is a question mark if the letter was left unspelled.
    probability : float
        The model's, for that symbol; or that of nobody choosing, if it is `idle`.
    repetitions : int
        How many it took.
    idle : bool
        Whether nobody seemed to be choosing.
    unsure : bool
        Whether it is doubtful.
    first_symbol : str or None
        With no calibration a letter is read again later. This is what was decided at the time.
    unspelled : {"idle", "missing", "order"} or None
        Why it has no symbol: nobody chose, too much of its EEG was lost, or its flashes were never shuffled.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> first = plotcnn.spell(plotcnn.train(recording), recording).letters[0]
    >>> first.symbol, first.repetitions, first.unsure
    ('H', 4, False)
    """

    symbol: str
    probability: float
    repetitions: int
    idle: bool = False
    unsure: bool = False
    first_symbol: str | None = None
    unspelled: str | None = None


def text_of(letters: Iterable[Letter]) -> str:
    """Return the letters' symbols in a row, as one string."""
    return "".join(letter.symbol for letter in letters)


def typed_text(letters: Iterable[Letter]) -> str:
    """Return the text after its backspaces have been obeyed.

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
