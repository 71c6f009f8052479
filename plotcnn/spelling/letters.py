"""From the scores of codes to symbols."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from ..layout import Layout


@dataclass(frozen=True)
class Letter:
    """A decoded symbol, the model's probability for it, and the repetitions that it took."""

    symbol: str
    probability: float
    repetitions: int


def symbol_probabilities(code_scores: np.ndarray, layout: Layout, sharpness: float = 1.0) -> np.ndarray:
    """(..., symbols) from (..., codes): a symbol's log odds are the summed scores of the codes that light it."""
    return softmax(sharpness * (code_scores @ layout.lights), axis=-1)


def winners(code_scores: np.ndarray, sets: np.ndarray, layout: Layout) -> np.ndarray:
    """The position of the best symbol for (..., codes) scores; -1 where the `sets` behind them hold no flash."""
    return np.where((sets >= 0).any(axis=(-1, -2)), (code_scores @ layout.lights).argmax(axis=-1), -1)
