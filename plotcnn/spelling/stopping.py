"""Dynamic stopping: when to stop flashing."""

import numpy as np


def stopping_points(probabilities: np.ndarray, threshold: float) -> np.ndarray:
    """From (repetitions, ..., symbols): the first repetition (from 0) at which a symbol is that sure, or the last."""
    sure = probabilities.max(axis=-1) >= threshold
    sure[-1] = True
    return sure.argmax(axis=0)
