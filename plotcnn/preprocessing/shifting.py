"""Move segments in time, for markers that come late or early. It needs no EEG outside the segment."""

from functools import cache

import numpy as np

from .segments import Preprocessing

LONGEST, STEP = 0.15, 0.025  # seconds
DELAYS = np.arange(-round(LONGEST / STEP), round(LONGEST / STEP) + 1) * STEP
_FLOOR = 1e-4


def delayed(X: np.ndarray, seconds: float, preprocessing: Preprocessing) -> np.ndarray:
    """(..., samples) as they would have been cut, had their markers not come this much late."""
    return X if abs(seconds) < 1e-6 else X @ _shift(round(seconds, 5), preprocessing, X.shape[-1])


@cache
def _shift(seconds: float, preprocessing: Preprocessing, samples: int) -> np.ndarray:
    """Gaussian-process regression with the spectrum of filtered EEG.

    Between samples it interpolates. Past the segment's edge it predicts, since a step there would look like a response.
    """
    rate = preprocessing.sfreq
    top = min(rate / 2, np.inf if preprocessing.ready_made else 1.2 * preprocessing.band[1])
    frequencies = (np.arange(200) + 0.5) / 200 * top
    power, times = 1 / (frequencies + 2), np.arange(samples) / rate

    def covariance(others: np.ndarray) -> np.ndarray:
        return np.cos(2 * np.pi * (times[:, None] - others)[..., None] * frequencies) @ power / power.sum()

    level = 1.0  # a segment may ride on an offset
    return np.linalg.solve(covariance(times) + level + _FLOOR * np.eye(samples), covariance(times - seconds) + level)
