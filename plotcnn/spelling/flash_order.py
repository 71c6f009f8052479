"""Notice a speller that never shuffles its flashes.

If one code always follows another, then markers that are one flash late put each response under the code before it.
Another key then fits as well as the right one, however many repetitions there are, and no decoder can tell them apart.
"""

from math import exp, lgamma, log

import numpy as np

from .flash import Flash

_REPEATS = 0.8  # how often a flash follows the same one as last time in a fixed order, from which some may be lost
_PROOF = log(1e6)  # log odds. A shuffled order reaches this less than once in a million flashes
_OVERLAP = 0.6  # the correlation from which two segments are taken to share EEG
_FEWEST_SHARED = 4  # samples
_MOST_REMEMBERED = 1000  # sets of keys. A speller that lights more different ones has no fixed order


class FlashOrder:
    """Page's cumulative sum (CUSUM) test of a fixed order, against rounds that are shuffled."""

    def __init__(self) -> None:
        self._followers: dict[bytes, bytes] = {}
        self._previous: Flash | None = None
        self._log_odds = 0.0
        self._has_varied = False
        self._correlations = np.zeros(1)  # summed, for each lag
        self._pairs = 0

    def begin(self) -> None:
        """Start a letter, whose first flash follows no other."""
        self._previous = None

    def add(self, flash: Flash) -> None:
        """Take in the next flash."""
        previous, self._previous = self._previous, flash
        if previous is None:
            return
        if len(self._followers) == _MOST_REMEMBERED:
            self._followers.clear()
        before, now = previous.lit.tobytes(), flash.lit.tobytes()
        last_time = self._followers.get(before)
        self._followers[before] = now
        if last_time is None:
            return
        sets = max(2, len(self._followers))
        chance = exp(-lgamma(sets + 1) / sets)  # a whole round of n repeats once in n! times
        if last_time == now:
            self._log_odds = min(self._log_odds + log(_REPEATS / chance), 2 * _PROOF)
            if self._log_odds > _PROOF / 2:  # which a shuffled order seldom reaches, so it is spared this work
                self._compare(previous.segment, flash.segment)
        else:
            self._log_odds = max(self._log_odds + log((1 - _REPEATS) / (1 - chance)), 0)
            self._has_varied = True

    def _compare(self, earlier: np.ndarray | None, later: np.ndarray | None) -> None:
        if not (isinstance(earlier, np.ndarray) and isinstance(later, np.ndarray)):  # they are missing, or pictures
            return
        if earlier.shape[-1] <= _FEWEST_SHARED:
            return
        lags = range(1, earlier.shape[-1] - _FEWEST_SHARED + 1)
        by_channel = [_correlations(earlier[:, lag:], later[:, :-lag]) for lag in lags]
        # The median channel decides, so that a noisy or dead one does not.
        self._correlations = self._correlations + np.median(by_channel, axis=-1)
        self._pairs += 1

    @property
    def is_fixed(self) -> bool:
        """Whether the flashes come in a fixed order, and one flash's EEG runs on into the next one's.

        Otherwise no response can show under a neighbour: the flashes are slow, or are epochs that someone has sorted.
        """
        return self._log_odds > _PROOF and self._correlations.max() > _OVERLAP * self._pairs

    def may_be_fixed(self, rounds: int) -> bool:
        """Return whether it is too early to tell if the order is fixed, after this many rounds of the first letter."""
        return not self._has_varied and (rounds < 2 or 0 < self._log_odds <= _PROOF)


def _correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    first = first - first.mean(axis=-1, keepdims=True)
    second = second - second.mean(axis=-1, keepdims=True)
    sizes = np.sqrt(np.vecdot(first, first) * np.vecdot(second, second))
    return np.vecdot(first, second) / np.where(sizes > 0, sizes, 1)
