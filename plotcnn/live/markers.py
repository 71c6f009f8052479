"""From a marker stream's samples to markers on the EEG's clock, by the rules that files follow."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.errors import PlotcnnError
from ..readers.markers.marker_stream import MarkerStream
from ..readers.timing.marker_times import MarkerTimes
from .amplifiers.buffer import Buffer
from .amplifiers.clock import StreamClock

_EEG_SHOWS_A_STEP = 1.2  # seconds after the last marker: by then the EEG has shown whether its clock stepped too
_MOST_BEHIND = 30.0  # seconds by which a first marker may be older than the EEG, whose stream is opened later
_MOST_AHEAD = 300.0  # seconds by which it may be newer, while EEG that piled up is still being read


class ArrivingMarkers:
    """`rate` is the one that the stream states, or 0."""

    def __init__(self, buffer: Buffer, rate: float) -> None:
        self._buffer = buffer
        self._stream = MarkerStream()
        self._clock = StreamClock(rate, quiet=True) if rate else None
        self._times: MarkerTimes | None = None
        self._waiting: deque[tuple[float, str]] = deque()
        self._last = -np.inf

    def push(self, values: Sequence[object], stamps: np.ndarray) -> None:
        """Take in the stream's next samples."""
        if not len(stamps):
            return
        if self._stream.is_steady and self._clock and not isinstance(values[0], str):
            # Such a stream comes in bursts, as the EEG does.
            samples, stamps = self._clock.push(np.array(values, dtype=float)[:, None], stamps)
            values = samples[:, 0].tolist()
        self._waiting += ((float(stamps[row]), str(values[row])) for row in self._stream.markers(values, stamps))

    def placed(self, *, stalled: bool = False) -> Iterator[tuple[float, str]]:
        """Each marker whose time is known by now. If the EEG has `stalled`, none waits for it."""
        buffer = self._buffer
        while self._waiting:
            stamp, label = self._waiting[0]
            if self._times is None and buffer.start is not None:
                self._check_one_clock(stamp, buffer.start)
                self._times = MarkerTimes(buffer.start)
            unsure = self._times is None or (self._times.steps_back(stamp) and self._eeg_may_yet_step())
            if unsure and not stalled:
                return
            self._waiting.popleft()
            following = self._waiting[0][0] if self._waiting else None
            self._last = self._times.place(stamp, buffer.clock.steps, following) if self._times else stamp
            yield self._last, label

    def _eeg_may_yet_step(self) -> bool:
        return self._buffer.now < self._last + _EEG_SHOWS_A_STEP

    def _check_one_clock(self, stamp: float, start: float) -> None:
        if not self._buffer.clock.steps and not start - _MOST_BEHIND < stamp < self._buffer.now + _MOST_AHEAD:
            raise PlotcnnError(
                f"the markers and the EEG are on different clocks: their timestamps are {abs(stamp - start):,.0f} s "
                "apart. Have both programs stamp with LSL's local_clock."
            )
