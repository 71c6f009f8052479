"""Bridge short gaps in the EEG with straight lines. docs/reference/files.md says what that costs."""

import numpy as np

LONGEST_BRIDGE = 0.1  # seconds. A longer gap voids the segments that touch it
MOST_BRIDGED = 0.4  # of a segment


class Bridge:
    """A stage that fills short gaps in a stream of EEG with straight lines.

    A gap is samples in which no channel has a value. One of up to `longest` samples is held back until it ends.
    """

    def __init__(self, channels: int, longest: int) -> None:
        self._longest = longest
        self._before = np.full(channels, np.nan)  # the last sample that was given out
        self._open = 0  # samples of the gap that is held back

    def push(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Take in (samples, channels), and return the next ones whose values are now known, and which are bridged."""
        is_gap = ~np.isfinite(samples).any(axis=1)
        if not (self._open or is_gap.any()):
            self._before = samples[-1].copy() if len(samples) else self._before
            return samples, is_gap
        values = np.vstack([self._before, np.full((self._open, len(self._before)), np.nan), samples])
        is_gap = ~np.isfinite(values).any(axis=1)
        rows = np.arange(len(values))
        before = np.maximum.accumulate(np.where(is_gap, 0, rows))
        after = np.minimum.accumulate(np.where(is_gap, len(values), rows)[::-1])[::-1]
        is_short = is_gap & ~is_gap[before] & (after - before - 1 <= self._longest)
        bridged = is_short & (after < len(values))
        before, after = before[bridged], after[bridged]
        shares = ((rows[bridged] - before) / (after - before))[:, None]
        with np.errstate(invalid="ignore"):  # a channel that has no value at one end gets none
            values[bridged] = (1 - shares) * values[before] + shares * values[after]
        self._open = int((is_short & ~bridged).sum())
        known = len(values) - self._open
        self._before = values[known - 1].copy()
        return values[1:known], bridged[1:known]
