"""Bring EEG that comes in another unit, or through another amplifier, to the size that it had in training."""

from collections import deque
from functools import cache
from itertools import islice
from statistics import median

import numpy as np

from ..preprocessing.scaling import WILD, Scale

_TOLERATED = 3.0  # people and days differ by less than this factor, and the scores allow for that
_NEAR_A_UNIT = 2.0  # a size within this factor of a power of a thousand is a mistaken unit, not a gain
_WINDOW = 240  # flashes: about a minute, so that a movement does not pass for a new gain
_LATEST = 24  # flashes. Once these have the usual size again, the earlier ones no longer count
_FAST_PART = 1.5  # what is left of a segment without its slow trend is under this, if only a swing has made it large


def correction(ratio: float, leniency: float = 1.0) -> float:
    """The factor for EEG that is `ratio` times as large as the training EEG."""
    tolerated = _TOLERATED * leniency
    if not ratio or 1 / tolerated < ratio < tolerated:
        return 1.0
    unit = 1000.0 ** round(np.log10(ratio) / 3)
    return 1 / unit if 1 / _NEAR_A_UNIT < ratio / unit < _NEAR_A_UNIT else 1 / ratio


def described(factor: float) -> str:
    """A `correction` in words."""
    cause = "another unit" if np.isclose(np.log10(factor) / 3, round(np.log10(factor) / 3)) else "another gain"
    size = f"about {1 / factor:.2g} times as large as the training EEG"
    return f"{size}. That is put down to {cause}, and it is multiplied by {factor:.2g}"


def root_mean_squares(values: np.ndarray) -> np.ndarray:
    """Along the last axis."""
    return np.sqrt(np.vecdot(values, values) / values.shape[-1])


class Gain:
    """Follows the size of the latest flashes, against that of the training flashes."""

    def __init__(self, scale: Scale, leniency: float = 1.0) -> None:
        self._leniency = leniency
        self._good = scale.spread > 0
        self._sizes = np.hypot(scale.spread, scale.centre)[self._good]
        self._level = scale.level
        self._ratios: deque[float] = deque(maxlen=_WINDOW)

    def factor(self, segment: np.ndarray) -> float:
        """The `correction` for this flash, from itself and those before it."""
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
        """That of the median channel, flat ones aside. While one has its usual size, so are the railed ones."""
        ratios = (root_mean_squares(channels) / self._sizes).tolist()
        least = 1 / WILD if any(1 / _TOLERATED < ratio < _TOLERATED for ratio in ratios) else 0
        return median([ratio for ratio in ratios if ratio > least] or [0.0])


@cache
def _detrending(samples: int) -> np.ndarray:
    """The (samples, samples) matrix that takes a parabola out of a segment."""
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, samples), 3)).Q
    return np.eye(samples) - trends @ trends.T
