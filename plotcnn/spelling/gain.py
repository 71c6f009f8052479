"""Bring EEG that comes in another unit, or through another amplifier, to the size that it had in training."""

from collections import deque
from functools import cache
from itertools import islice
from statistics import median

import numpy as np

from ..preprocessing.scaling import WILD, Scale
from ..preprocessing.units import TOLERATED, correction

_WINDOW = 240  # flashes: about a minute, so that a movement does not pass for a new gain
_LATEST = 24  # flashes. Once these have the usual size again, the earlier ones no longer count
_FAST_PART = 1.5  # what is left of a segment without its slow trend is under this, if only a swing has made it large


def root_mean_squares(values: np.ndarray) -> np.ndarray:
    """Return the root mean square along the last axis."""
    return np.sqrt(np.vecdot(values, values) / values.shape[-1])


class Gain:
    """A tracker of the size of the latest flashes, against that of the training flashes."""

    def __init__(self, scale: Scale, leniency: float = 1.0) -> None:
        self._leniency = leniency
        self._good = scale.spread > 0
        self._sizes = np.hypot(scale.spread, scale.centre)[self._good]
        self._level = scale.level
        self._ratios: deque[float] = deque(maxlen=_WINDOW)

    def factor(self, segment: np.ndarray) -> float:
        """Return the factor that corrects this flash's size: the `correction` from itself and those before it."""
        channels = segment[self._good]
        if self._level:
            channels = channels - channels.mean(axis=-1, keepdims=True)
        ratio = self._ratio(channels)
        # An amplifier that has just started swings widely but slowly, and the response that rides on it is no larger.
        if ratio > 1 and self._ratio(channels @ _detrending(channels.shape[-1])) < _FAST_PART:
            ratio = 1.0
        if ratio:
            self._ratios.append(ratio)
        if not self._ratios or correction(median(islice(reversed(self._ratios), _LATEST)), self._leniency) == 1:
            return 1.0
        return correction(median(self._ratios), self._leniency)

    def _ratio(self, channels: np.ndarray) -> float:
        """Return the median channel's size against its size in training, leaving out flat channels.

        While one channel has its usual size, the railed ones are left out too.
        """
        ratios = (root_mean_squares(channels) / self._sizes).tolist()
        least = 1 / WILD if any(1 / TOLERATED < ratio < TOLERATED for ratio in ratios) else 0
        return median([ratio for ratio in ratios if ratio > least] or [0.0])


@cache
def _detrending(samples: int) -> np.ndarray:
    """Return the (samples, samples) matrix that takes a parabola out of a segment."""
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, samples), 3)).Q
    return np.eye(samples) - trends @ trends.T
