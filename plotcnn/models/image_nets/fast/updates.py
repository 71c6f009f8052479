"""Adam's update of an array, in one pass over it."""

import numpy as np

from ...adam import BETA1, BETA2, EPSILON
from .compiled import compiled

NOTHING = np.float32(1e-16)  # far below Adam's epsilon; left alone, such values decay into slow subnormal numbers
_ZERO = np.float32(0)
_NEW_MEAN = np.float32(1 - BETA1)
_NEW_SQUARE = np.float32(1 - BETA2)
_EPSILON = np.float32(EPSILON)


def step_size(learning_rate: float, step: int) -> np.float32:
    """Return the learning rate with Adam's correction for moments that start at zero. Steps count from 1."""
    return np.float32(learning_rate * np.sqrt(1 - BETA2**step) / (1 - BETA1**step))


@compiled
def update(weights: np.ndarray, gradient: np.ndarray, means: np.ndarray, squares: np.ndarray, size: np.float32) -> None:
    """Take one Adam step in place, on flat `weights` and their gradient's running `means` and mean `squares`."""
    for at in range(len(weights)):
        slope = _ZERO if abs(gradient[at]) < NOTHING else gradient[at]
        mean = means[at] + _NEW_MEAN * (slope - means[at])
        square = squares[at] + _NEW_SQUARE * (slope * slope - squares[at])
        means[at] = _ZERO if abs(mean) < NOTHING else mean
        squares[at] = _ZERO if square < NOTHING * NOTHING else square
        weights[at] -= size * mean / (np.sqrt(square) + _EPSILON)
