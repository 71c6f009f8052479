"""Count a live stream's lost samples by its counter, or by its exact stamps. `clock` finds any others."""

from typing import NamedTuple

import numpy as np

from ...readers.timing.lost_samples import counter_of
from .devices import Counter

_OVERTAKEN = 8  # packets. One that is numbered up to so far back came out of order, and its place has gone
_LONGEST_COUNTED = 0.6  # seconds. A longer loss is left to the clock, since a counter that starts again looks like one


class Numbered(NamedTuple):
    """Which samples are `kept`, and by how much the number of each of those is above the one before."""

    kept: np.ndarray
    advances: np.ndarray


def seen_to_count(values: np.ndarray) -> Counter | None:
    """Return the counter that a channel's first values show, if they count every sample, or else None."""
    found = counter_of(values)
    return Counter(found.stride) if found and not found.restarts else None


class CounterReader:
    """A reader that follows one stream's counter from push to push."""

    def __init__(self, counter: Counter, sfreq: float) -> None:
        self._counter = counter
        self._most = _LONGEST_COUNTED * sfreq
        self._last: float | None = None
        self._overtaken = 0

    def push(self, values: np.ndarray) -> Numbered:
        """Take in the counter's next values, and return which samples are kept and how their numbers advance."""
        stride, modulus, packet = self._counter
        kept = np.ones(len(values), dtype=bool)
        advances = np.ones(len(values), dtype=int)
        for row, value in enumerate(values.tolist()):
            step = 0.0 if self._last is None else value - self._last
            if modulus:
                step = (step + modulus / 2) % modulus - modulus / 2
            packets = step / stride
            if modulus and -_OVERTAKEN <= packets < 0 and self._overtaken < _OVERTAKEN * packet:
                kept[row] = False
                self._overtaken += 1
                continue
            if 1 < packets <= self._most / packet:
                advances[row] += round(packets - 1) * packet
            self._last = value
            self._overtaken = 0
        return Numbered(kept, advances[kept])


def stamped_as_whole_packets(counts: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """Return for each sample the stamp of its packet's last one.

    A driver may have made up the others, over a loss too.
    """
    last = np.flatnonzero(np.r_[np.diff(counts) != 0, True])
    return stamps[last[np.searchsorted(last, np.arange(len(stamps)))]]


class StampCounter:
    """A counter of samples that goes by their stamps.

    Stamps on another clock, in whatever unit, still count the samples for as long as their steps are even.
    """

    def __init__(self, first_stamps: np.ndarray, sfreq: float) -> None:
        self._step = float(np.quantile(np.diff(first_stamps), 0.3)) if len(first_stamps) > 1 else 0.0
        self._most = _LONGEST_COUNTED * sfreq
        self._last = np.nan

    def push(self, stamps: np.ndarray) -> np.ndarray | None:
        """Return by how much each sample's number advances, or None once the stamps have proved not to count."""
        if not self._step > 0:
            return None
        steps = np.nan_to_num(np.diff(stamps, prepend=self._last) / self._step, nan=1.0)
        self._last = stamps[-1]
        if ((steps < 0.5) & (steps > -self._most)).any():
            self._step = 0.0
            return None
        return np.where((steps > 1) & (steps < self._most), np.rint(steps), 1).astype(int)
