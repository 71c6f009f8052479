"""The amplifier's EEG with its true times, and whether it can be trusted just now."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import about
from ...core.names import is_auxiliary, match_channels
from ...readers.recording import MICROVOLT
from .amplifier import STALL, Amplifier, eeg_channels
from .clock import Clock, StreamClock

_MOST_BEHIND = 3.0  # seconds from a sample's time until it is here. Bursts and the check for lost samples take less
_MOST_AHEAD = 1.0  # seconds. No sample comes before it is taken, so more than this shows another clock
_MOST_PULLS = 100  # at a time, to catch up after the computer has been busy


class Chunk(NamedTuple):
    """(samples, channels) in single precision, as they are recorded. If the clock `jumped`, times start afresh."""

    microvolts: np.ndarray
    times: np.ndarray
    jumped: bool


class Feed:
    """`electrodes` are the `wanted` channels, or else all the EEG. `channels` are those and any auxiliary ones.

    `fault` says why nothing should be flashed, and is empty while all is well.
    """

    def __init__(self, amplifier: Amplifier, wanted: Sequence[str], clock: Clock) -> None:
        self.name = amplifier.name
        self.sfreq = amplifier.sfreq
        present = amplifier.channels
        with about(self.name):
            self.electrodes = tuple(match_channels(wanted, present)) if wanted else eeg_channels(present)
        self.channels = [*self.electrodes, *(n for n in present if is_auxiliary(n) and n not in self.electrodes)]
        self.fault = self._waiting
        self._columns = [present.index(name) for name in self.channels]
        self._amplifier = amplifier
        self._clock = clock
        self._stream_clock = StreamClock(self.sfreq)
        self._last_values = np.full(len(self.electrodes), np.nan)
        self._moved = clock()
        self._age = 0.0
        self._latest = -np.inf

    @property
    def _waiting(self) -> str:
        return f"Waiting for EEG from {self.name}."

    def pull(self) -> list[Chunk]:
        """All that has come, with NaN where samples were lost."""
        chunks = []
        for _ in range(_MOST_PULLS):
            volts, stamps = self._amplifier.pull()
            if not len(stamps):
                break
            with np.errstate(over="ignore"):
                microvolts = (volts[:, self._columns] / MICROVOLT).astype(np.float32)
            self._check_for_stall(microvolts[:, : len(self.electrodes)], float(stamps[-1]))
            microvolts, times = self._stream_clock.push(microvolts, stamps)
            if len(times):
                chunks.append(Chunk(microvolts.astype(np.float32), times, self._stream_clock.jumped))
                self._stream_clock.jumped = False
                self._latest = float(times[-1])
        self.fault = self._fault(self._clock())
        return chunks

    def _check_for_stall(self, values: np.ndarray, stamp: float) -> None:
        """An amplifier that repeats its last values has stalled too."""
        rows = np.vstack([self._last_values, values])
        if ((rows[1:] > rows[:-1]) | (rows[1:] < rows[:-1])).any():
            self._moved = self._clock()
        self._last_values = values[-1]
        self._age = self._clock() - stamp

    def _fault(self, now: float) -> str:
        if now - self._moved > STALL:
            return f"No EEG is coming from {self.name}. Check that it is on, charged and connected."
        if not -_MOST_AHEAD < self._age < _MOST_BEHIND:
            way = "behind" if self._age > 0 else "ahead of"
            return (
                f"The timestamps of {self.name} are {way} this computer's clock, so flashes cannot be matched to them. "
                "Have its program stamp with LSL's local_clock."
            )
        return "" if -_MOST_AHEAD < now - self._latest < _MOST_BEHIND else self._waiting
