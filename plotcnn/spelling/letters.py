"""From the scores of codes to symbols."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Letter:
    """A decoded symbol, the model's probability for it, and the repetitions that it took.

    With `idle`, nobody seemed to be choosing, and the symbol is a question mark. `unsure` marks a doubtful one.
    With no calibration a letter is read again later, and `first_symbol` is what was decided at the time.
    """

    symbol: str
    probability: float
    repetitions: int
    idle: bool = False
    unsure: bool = False
    first_symbol: str | None = None


def winners(odds: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """The position of the best of (..., symbols) log odds; -1 where the `sets` behind them hold no flash."""
    return np.where((sets >= 0).any(axis=(-1, -2)), odds.argmax(axis=-1), -1)
