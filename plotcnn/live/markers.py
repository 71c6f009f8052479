"""The conversion of a marker stream's samples to markers on the EEG's clock, by the rules that files follow."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.errors import PlotcnnError
from ..readers.markers.marker_stream import MarkerStream
from ..readers.timing.marker_times import MarkerTimes, Step
from .amplifiers.buffer import Buffer
from .amplifiers.clock import StreamClock

_EEG_SHOWS_A_STEP = 1.2  # seconds after the last marker: by then the EEG has shown whether its clock stepped too
_MOST_BEHIND = 30.0  # seconds by which a first marker may be older than the EEG, whose stream is opened later
_MOST_AHEAD = 300.0  # seconds by which it may be newer, while EEG that piled up is still being read
_LONGEST_WAY = 1.0  # seconds from a marker's stamp until it is sent, if both are on our clock
_STAMPED_AHEAD = 0.1  # seconds. A program may stamp a flash with the time of the frame that is to come


class ArrivingMarkers:
    """A live stream's markers, which wait until their times on the EEG's clock are known.

    `rate` is the one that the stream states, or 0. `steps` is kept up to date with those of the EEG's stamps.
    `are_ours` says whether every marker so far was stamped with this computer's clock. It is None before the first.
    """

    def __init__(self, rate: float, steps: Sequence[Step]) -> None:
        self.are_ours: bool | None = None
        self._steps = steps
        self._stream = MarkerStream()
        self._clock = StreamClock(rate) if rate else None
        self._times: MarkerTimes | None = None
        self._waiting: deque[tuple[float, str]] = deque()
        self._last = -np.inf

    def judge_clock(self, stamps: np.ndarray, since: float, now: float) -> None:
        """Update `are_ours`, from the stamps of markers that were sent between two times on our clock."""
        if len(stamps) and self.are_ours is not False:
            self.are_ours = bool(since - _LONGEST_WAY < stamps.min() and stamps.max() < now + _STAMPED_AHEAD)

    def push(self, values: Sequence[object], stamps: np.ndarray) -> None:
        """Take in the stream's next samples."""
        if not len(stamps):
            return
        if self._stream.is_steady and self._clock and not isinstance(values[0], str):
            # Such a stream comes in bursts, as the EEG does.
            samples, stamps = self._clock.push(np.array(values, dtype=float)[:, None], stamps)
            values = samples[:, 0].tolist()
        self._waiting += ((float(stamps[row]), str(values[row])) for row in self._stream.markers(values, stamps))

    def placed(self, buffer: Buffer, *, stalled: bool = False) -> Iterator[tuple[float, str]]:
        """Yield each marker whose time is known by now, with that time. If the EEG has `stalled`, none waits for it."""
        while self._waiting:
            stamp, label = self._waiting[0]
            if self._times is None and buffer.start is not None:
                self._check_one_clock(stamp, buffer.start, buffer.now)
                self._times = MarkerTimes(buffer.start)
            eeg_may_yet_step = buffer.now < self._last + _EEG_SHOWS_A_STEP
            unsure = self._times is None or (self._times.steps_back(stamp) and eeg_may_yet_step)
            if unsure and not stalled:
                return
            self._waiting.popleft()
            following = self._waiting[0][0] if self._waiting else None
            self._last = self._times.place(stamp, self._steps, following) if self._times else stamp
            yield self._last, label

    def _check_one_clock(self, stamp: float, start: float, now: float) -> None:
        if not self._steps and not start - _MOST_BEHIND < stamp < now + _MOST_AHEAD:
            raise PlotcnnError(
                f"the markers and the EEG are on different clocks: their timestamps are {abs(stamp - start):,.0f} s "
                "apart. Have both programs stamp with LSL's local_clock."
            )
