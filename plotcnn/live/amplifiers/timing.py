"""The steps that turn what an amplifier sends into samples that each come once, at their true times.

Room is left for the lost ones.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...core.errors import warn
from .amplifier import Description
from .clock import Placed, StreamClock
from .lost_samples import CounterReader, StampCounter, seen_to_count, stamped_as_whole_packets
from .repeats import Repeats
from .timebase import MarkersAreOurs, Timebase

_FIRST_LOOK = 128  # samples from which repeats, a counter and the stamps' step are first judged
_MOST_HELD = 30.0  # seconds of samples that are kept while the markers' clock is not known
_LASTING_REPEATS = 0.1  # of the samples. Fewer are a passing glitch
_COUNTED_OVER = 4 * _FIRST_LOOK  # samples


class Arrival(NamedTuple):
    """The (samples, channels) that were fetched together at the `time`, and their stamps."""

    samples: np.ndarray
    stamps: np.ndarray
    time: float


class Timing:
    """The timer of an amplifier's samples.

    It drops repeats, chooses the `timebase`, reads any counter, and leaves the rest to its `clock`.
    """

    def __init__(self, description: Description, markers_are_ours: MarkersAreOurs) -> None:
        self.clock = StreamClock(description.sfreq)
        self.repeats = False
        self._description = description
        self._compared = [*description.inputs, *([] if description.counter is None else [description.counter])]
        self._repeats = Repeats(description.sfreq)
        self._were_new: deque[bool] = deque(maxlen=_COUNTED_OVER)
        hides = description.device.stamps_hide_losses
        self.timebase = Timebase(description.name, markers_are_ours, stamps_hide_losses=hides)
        self._first: list[Arrival] | None = []
        self._held: deque[Arrival] = deque()
        self._has_started = False
        self._must_start = True
        self._counter: CounterReader | None = None
        self._stamp_counter: StampCounter | None = None

    def push(self, arrival: Arrival) -> Placed:
        """Take in an arrival, and return the (samples, channels) whose times are now known, and those times.

        Lost samples are rows of NaN.
        """
        if self._first is None:
            self._hold([arrival])
        else:
            self._first.append(arrival)
            if sum(len(each.stamps) for each in self._first) >= _FIRST_LOOK:
                self._hold(self._first)
                self._first = None
        if self._first is None:
            before = self.timebase.by_arrival
            self.timebase.judge(float(arrival.stamps[-1]), arrival.time, repeats=self.repeats)
            self._must_start |= self.timebase.by_arrival != before
        pieces = [(arrival.samples[:0], np.zeros(0))]
        if self.timebase.by_arrival is None:
            while self._held and arrival.time - self._held[0].time > _MOST_HELD:
                self._held.popleft()
        elif self._held:
            if self._must_start:
                self._start()
            pieces += [self._time_arrival(self._held.popleft()) for _ in range(len(self._held))]
        return np.concatenate([samples for samples, _ in pieces]), np.concatenate([times for _, times in pieces])

    def _hold(self, arrivals: list[Arrival]) -> None:
        is_new = self._repeats.push(np.concatenate([each.samples[:, self._compared] for each in arrivals]))
        ends = np.cumsum([len(each.stamps) for each in arrivals])
        for each, kept in zip(arrivals, np.split(is_new, ends[:-1]), strict=True):
            if kept.any():
                self._held.append(Arrival(each.samples[kept], each.stamps[kept], each.time))
        if self.repeats:
            return
        self._were_new.extend(is_new.tolist())
        # An amplifier that has frozen repeats itself too, but then nothing new comes between.
        alternates = np.count_nonzero(np.diff(np.array(self._were_new))) > 2 if not is_new.all() else False
        if alternates and 1 - np.mean(self._were_new) > _LASTING_REPEATS:
            self.repeats = True
            warn(f"{self._description.name}: sends samples more than once. The repeats are dropped.")

    def _start(self) -> None:
        description = self._description
        samples = np.concatenate([each.samples for each in self._held])
        if self._counter is None and description.counter is not None:
            counter = description.device.counter or seen_to_count(samples[:, description.counter])
            self._counter = counter and CounterReader(counter, description.sfreq)
        if self.timebase.by_arrival and not (self._counter or self.repeats or description.device.stamps_hide_losses):
            self._stamp_counter = StampCounter(np.concatenate([each.stamps for each in self._held]), description.sfreq)
        steps = self.clock.steps
        self.clock = StreamClock(description.sfreq, counted=self._counter is not None)
        self.clock.steps = steps
        self.clock.jumped = self._has_started
        self._has_started = True
        self._must_start = False

    def restart(self) -> None:
        """Time the next samples afresh, since the times have come adrift."""
        self._must_start = True

    def _time_arrival(self, arrival: Arrival) -> Placed:
        samples = arrival.samples
        stamps = np.full(len(samples), arrival.time) if self.timebase.by_arrival else arrival.stamps
        if self._counter is None:
            advances = self._stamp_counter.push(arrival.stamps) if self._stamp_counter else None
            return self.clock.push(samples, stamps, advances)
        counts = samples[:, self._description.counter]
        kept, advances = self._counter.push(counts)
        return self.clock.push(samples[kept], stamped_as_whole_packets(counts, stamps)[kept], advances)
