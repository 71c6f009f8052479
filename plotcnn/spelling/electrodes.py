"""Notice an electrode that no longer agrees with the others, and put in its place what they say of it.

Each channel is regressed on the rest, by their covariance in training. A faulty one has a large residual, as in
sensor noise suppression. For a linear method, putting the regression in its place gives nearly the scores
of a model that never had the channel.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..models.covariance import add_variance_floor
from ..preprocessing.scaling import WILD, Scale
from .gain import root_mean_squares

_WINDOW = 12  # flashes: long enough to outlast a blink
_FAULTY = 2.5  # a residual this many times its size in training
_NOISY = 3.0  # a channel this many times as large as the median one is faulty, even if none of the others fit
_DEAD = 0.1  # a channel this much smaller than the median one carries no EEG
_MOST_FAULTY = 1 / 3  # of the channels. If more disagree, it is the cap or the person that has changed
_MOST_DEAD = 1 / 2  # of the channels. With fewer left, the flash counts as missing
_FEWEST_CHANNELS = 3  # of two that disagree, nothing says which is at fault
_ASSUMED_CORRELATION = 0.5  # between any two channels, where no run has stored their covariance
_FLOOR = 1e-3  # of the mean variance, so that the covariance can be inverted


@dataclass(frozen=True)
class Repair:
    """The `faulty` channels, each replaced by a row of (faulty, sound) `weights` times the `sound` ones."""

    faulty: np.ndarray
    sound: np.ndarray
    weights: np.ndarray


class Electrodes:
    """A mender of faulty electrodes, which judges each flash together with the few before it.

    `covariance` is that of the scaled channels in training.
    """

    def __init__(self, scale: Scale, covariance: np.ndarray | None, leniency: float = 1.0) -> None:
        self._leniency = leniency
        self._scale = scale
        self._good = np.flatnonzero(scale.spread)
        if covariance is None:
            covariance = _ASSUMED_CORRELATION + (1 - _ASSUMED_CORRELATION) * np.eye(len(scale.spread))
        self._covariance = add_variance_floor(covariance[np.ix_(self._good, self._good)], _FLOOR)
        # The latest flashes; and for each, its channels' sizes and their residuals against all the others.
        self._recent: deque[np.ndarray] = deque(maxlen=_WINDOW)
        self._sizes: deque[np.ndarray] = deque(maxlen=_WINDOW)
        self._residuals: deque[np.ndarray] = deque(maxlen=_WINDOW)
        self._filters_of_all = self._residual_filters(np.ones(len(self._good), dtype=bool))

    def mend(self, segment: np.ndarray) -> tuple[np.ndarray | None, Repair | None]:
        """Return the mended segment, or None if too little of it is left; and the repair, if one was made."""
        if len(self._good) < _FEWEST_CHANNELS:
            return segment, None
        scaled = self._scale.unclipped(segment)[self._good].astype(np.float64)
        self._recent.append(scaled)
        self._sizes.append(root_mean_squares(scaled))
        self._residuals.append(root_mean_squares(self._filters_of_all @ scaled))
        sizes = _median(np.array(self._sizes))
        median = min(1, float(_median(sizes)))
        least = max(1 / WILD / self._leniency, _DEAD * median)  # the median channel may be railed too
        dead = (sizes < least) | (scaled == scaled[:, :1]).all(axis=-1)
        if dead.sum() > _MOST_DEAD * len(dead):
            return None, None
        faulty = self._find_faulty(sizes, dead)
        if not faulty.any():
            return segment, None

        sound = ~faulty
        weights = np.linalg.solve(self._covariance[np.ix_(sound, sound)], self._covariance[np.ix_(sound, faulty)]).T
        channels = self._good[faulty]
        mended = segment.copy()
        mended[channels] = weights @ scaled[sound] * self._scale.spread[channels, None]
        mended[channels] += self._scale.centre[channels, None]
        return mended, Repair(channels, self._good[sound], weights)

    def _find_faulty(self, sizes: np.ndarray, dead: np.ndarray) -> np.ndarray:
        """Return which channels are faulty.

        A noisy channel spoils its neighbours' residuals too, so the rest are judged again without the worst.
        """
        usual = self._leniency * max(1, float(_median(sizes[~dead])))  # a restless person makes every channel larger
        faulty = dead.copy()
        while faulty.sum() <= max(1, _MOST_FAULTY * len(faulty)):
            residuals = _median(self._residuals_without(faulty))
            if residuals.max() < _FAULTY * usual:
                return faulty
            faulty[residuals.argmax()] = True
        return dead | (sizes > _NOISY * usual)

    def _residuals_without(self, faulty: np.ndarray) -> np.ndarray:
        """Return the size of each residual with the `faulty` channels left out, as (latest flashes, channels)."""
        if not faulty.any():
            return np.array(self._residuals)
        return root_mean_squares(self._residual_filters(~faulty) @ np.array(self._recent))

    def _residual_filters(self, kept: np.ndarray) -> np.ndarray:
        """Return (channels, channels) filters whose rows give each `kept` channel's residual.

        Each residual is in units of its size in training.
        """
        precision = np.linalg.inv(self._covariance[np.ix_(kept, kept)])
        filters = np.zeros_like(self._covariance)
        filters[np.ix_(kept, kept)] = precision / np.sqrt(precision.diagonal())[:, None]
        return filters


def _median(values: np.ndarray) -> np.ndarray:
    """Return the lower median along the first axis.

    For so few values, sorting is several times quicker than `np.median`.
    """
    return np.sort(values, axis=0)[(len(values) - 1) // 2]
