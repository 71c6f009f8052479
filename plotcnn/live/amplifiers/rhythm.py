"""What a stream's recent timestamps show: its real rate, its bursts and its jitter."""

from typing import NamedTuple

import numpy as np

from ...readers.timing.marker_times import LEAST_STEP

LONGEST_BURST = 0.7  # seconds. A longer silence is a stall or a loss, and no part of the rhythm
_LAG = 0.3  # seconds over which the rate is measured: many times the jitter, and too short for most to hold a loss
_SMALL_LOSS = 0.01  # seconds. A smaller one cannot be told from jitter, and so counts as a slower rate
_OFF_THE_GRID = 0.3  # of a period. Stamps that are rounded to milliseconds stay within it
_MISFIT_QUANTILE = 0.7  # high enough to see jitter in coarse stamps, and low enough to pass over losses
_UNIFORM_WIDTH = 2.2  # an even spread of lateness is this many times as wide as that quantile of two draws' difference


class Rhythm(NamedTuple):
    """The timing of a stream's samples, all in seconds. Stamps are `exact` if each says when its own sample was taken.

    Otherwise a `burst` of samples is stamped as it arrives, up to `jitter` later than it could have.
    """

    period: float
    exact: bool
    burst: float = 0.0
    jitter: float = 0.0


def rhythm_of(numbers: np.ndarray, stamps: np.ndarray, stated: float) -> Rhythm:
    """Measure the rhythm of the stamps.

    The samples' `numbers` skip those that are known to be lost, and `stated` is the stated period.
    """
    if len(stamps) < 2:
        return Rhythm(stated, exact=True)
    steps = np.diff(stamps) / np.diff(numbers)
    usual = float(np.quantile(steps, 0.3))  # and not the median, since nearly half of the samples may be lost
    if usual > stated / 4 and _lie_on_a_grid(steps, usual):
        return Rhythm(float(steps[np.abs(steps / usual - 1) < 0.5].mean()), exact=True)

    # The last sample of a burst has waited least.
    ends = np.flatnonzero(steps > min(usual, stated) + stated / 4)
    if len(ends) * LONGEST_BURST < np.ptp(stamps) / 2:
        ends = np.arange(len(stamps))
    numbers, stamps = numbers[ends], stamps[ends]
    later = np.searchsorted(numbers, numbers + _LAG / stated)
    first = np.flatnonzero(later < len(ends))
    if not len(first):
        return Rhythm(stated, exact=False, burst=LONGEST_BURST)
    samples = numbers[later[first]] - numbers[first]
    seconds = stamps[later[first]] - stamps[first]
    misfits = np.abs(seconds - np.median(seconds / samples) * samples)
    jitter = _UNIFORM_WIDTH * float(np.quantile(misfits, _MISFIT_QUANTILE))
    unbroken = misfits <= max(1.2 * jitter, _SMALL_LOSS)
    period = float(seconds[unbroken].sum() / samples[unbroken].sum())
    period = period if period > 0 else stated
    burst = min(period * float(np.median(np.diff(numbers))), LONGEST_BURST)
    return Rhythm(period, exact=False, burst=burst, jitter=jitter)


def _lie_on_a_grid(steps: np.ndarray, period: float) -> bool:
    """Return whether each step is one period or several.

    A stall or a reset of the clock says nothing, and one glitch is forgiven.
    """
    multiples = steps[(steps > -LEAST_STEP) & (steps < LONGEST_BURST)] / period
    off = np.abs(multiples - np.rint(multiples).clip(1)) > _OFF_THE_GRID
    return int(off.sum()) <= 1
