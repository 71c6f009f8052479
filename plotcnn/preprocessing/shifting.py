"""Move segments in time, for markers that come late or early. It needs no EEG outside the segment."""

from functools import cache

import numpy as np
from scipy.linalg import toeplitz

from .segments import Preprocessing

LONGEST, STEP = 0.15, 0.025  # seconds
DELAYS = np.arange(-round(LONGEST / STEP), round(LONGEST / STEP) + 1) * STEP
_FLOOR = 1e-4


def undo_delay(X: np.ndarray, seconds: float, preprocessing: Preprocessing) -> np.ndarray:
    """Return (..., samples) segments as they would have been cut, had their markers not come this much late."""
    if abs(seconds) < 1e-6:
        return X
    samples = X.shape[-1]
    return (X.reshape(-1, samples) @ _shift(round(seconds, 5), preprocessing, samples)).reshape(X.shape)


@cache
def _shift(seconds: float, preprocessing: Preprocessing, samples: int) -> np.ndarray:
    """Return the matrix that moves a segment in time, by Gaussian-process regression with filtered EEG's spectrum.

    Between samples it interpolates. Past the segment's edge it predicts, since a step there would look like a response.
    """
    rate = preprocessing.sfreq
    top = min(rate / 2, np.inf if preprocessing.ready_made else 1.2 * preprocessing.band[1])
    frequencies = (np.arange(200) + 0.5) / 200 * top
    power = 1 / (frequencies + 2)
    times = np.arange(samples) / rate

    def covariance(lags: np.ndarray) -> np.ndarray:
        return np.cos(2 * np.pi * np.outer(lags, frequencies)) @ power / power.sum()

    level = 1.0  # a segment may ride on an offset
    own = toeplitz(covariance(times)) + level + _FLOOR * np.eye(samples)
    shifted = toeplitz(covariance(seconds + times), covariance(seconds - times)) + level
    return np.linalg.solve(own, shifted)
