"""The amplifier's EEG with its true times and names, and whether it can be trusted just now.

The keyboard, `live` and `inspect` all take their EEG from here.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import about, warn
from ...readers.overrides import mistaken_unit
from ...readers.recording import MICROVOLT, UNITS
from .amplifier import STALL, Amplifier
from .channel_map import ChannelMap
from .clock import TOLERANCE, Clock, Placed
from .signal_check import JUDGED_FROM, Electrode, SignalCheck
from .timebase import MOST_AHEAD, MOST_BEHIND, MarkersAreOurs
from .timing import Arrival, Timing

_MOST_PULLS = 100  # at a time, to catch up after the computer has been busy
_LONGEST_CHUNK = 4.0  # seconds, so that a backlog's flashes are read before they leave the buffer
_OTHER_RATE = 0.01  # a rate that is further off than this is followed, and the recording states it
_FARTHEST_RATE = 0.105  # a tenth, and what measuring adds. Further off, half of the samples may as well be missing
_LOSS_OVER = 60.0  # seconds
_LEAST_NAMED_LOSS = 0.005  # of the samples


class Chunk(NamedTuple):
    """A piece of EEG, as (samples, channels) in single precision, as they are recorded.

    If the clock `jumped`, times start afresh.
    """

    microvolts: np.ndarray
    times: np.ndarray
    jumped: bool


class Feed:
    """An amplifier's EEG, with its true times and names.

    It listens for some seconds before it is `settled`, and gives nothing until then. From then on, `sfreq` is the real
    rate, `electrodes` are the EEG to decode, and `channels` are those and the others that are worth recording. `given`
    and `wanted` are as in `ChannelMap`, and `unit` overrides the amplifier's.
    """

    def __init__(
        self,
        amplifier: Amplifier,
        clock: Clock,
        given: Sequence[str] = (),
        wanted: Sequence[str] = (),
        unit: str | None = None,
        markers_are_ours: MarkersAreOurs = lambda: True,
    ) -> None:
        self.description = description = amplifier.description
        self.name = description.name
        self.settled = False
        self.sfreq = description.sfreq
        self.unit = UNITS[unit] if unit else description.unit
        self.electrodes: tuple[str, ...] = ()
        self.channels: list[str] = []
        self.timing = Timing(description, markers_are_ours)
        with about(self.name):
            self._channel_map = ChannelMap(description, given, wanted)
        self._amplifier = amplifier
        self._clock = clock
        self._markers_are_ours = markers_are_ours
        self._unit_is_given = unit is not None
        self._first: list[Placed] = []
        self._columns: list[int] = []
        self._check = SignalCheck((), self.sfreq)
        self._last_values = np.full(len(description.inputs), np.nan)
        self._arrived = self._moved = self._now = clock()
        self._latest = -np.inf
        self._tallies: deque[tuple[int, int]] = deque()  # of each recent chunk's samples, and the lost ones among them
        self._tally = np.zeros(2, dtype=int)

    @property
    def is_stalled(self) -> bool:
        """Whether the amplifier has stopped sending EEG. One that repeats its last values has stalled too."""
        return self._now - self._moved > STALL

    @property
    def real_rate(self) -> float:
        """The sampling rate as it is measured now, in Hz."""
        return 1 / self.timing.clock.rhythm.period

    @property
    def lost_share(self) -> float:
        """The share of the last minute's samples that were lost."""
        return float(self._tally[1] / max(1, self._tally[0]))

    @property
    def failure(self) -> str:
        """The reason why there is no EEG to go by. It is empty if there is EEG, or soon will be."""
        if self.is_stalled:
            return f"No EEG is coming from {self.name}. Check that it is on, charged and connected."
        if self._has_a_wrong_rate:
            return (
                f"{self.name} states {self.description.sfreq:g} Hz and sends {self.real_rate:.0f} Hz, so samples are "
                "missing or its rate is set wrongly. Check the program that sends them."
            )
        return ""

    @property
    def _has_a_wrong_rate(self) -> bool:
        return abs(self.real_rate / self.description.sfreq - 1) > _FARTHEST_RATE

    @property
    def fault(self) -> str:
        """The reason why nothing should be flashed. It is empty while all is well."""
        is_current = self.settled and -MOST_AHEAD < self._now - self._latest < MOST_BEHIND
        return self.failure or ("" if is_current else f"Waiting for EEG from {self.name}.")

    @property
    def condition(self) -> str:
        """One line on what is amiss and lasts, though work can go on."""
        clock = self.timing.clock
        remarks = []
        if self.lost_share >= _LEAST_NAMED_LOSS:
            remarks.append(f"{max(self.lost_share, 0.01):.0%} of samples lost")
        if self.settled and clock.doubt > TOLERANCE:
            remarks.append(f"some samples may be up to {max(20, round(1000 * clock.doubt, -1)):.0f} ms off their time")
        return f"{self.name}: {', and '.join(remarks)}." if remarks else ""

    def verdicts(self) -> list[Electrode]:
        """Return the verdict on each electrode as it is now. There are none until the feed is settled."""
        is_stale = self._now - self._arrived > STALL
        return self._check.silent() if is_stale else self._check.electrodes()

    def relatedness(self) -> float:
        """Return how much the electrodes have in common just now, from 0 to 1. The feed must be settled."""
        return self._check.relatedness()

    def pull(self) -> list[Chunk]:
        """Return all the EEG that has come, in chunks, with NaN where samples were lost."""
        arrival = self._fetch()
        if arrival:
            self._note_movement(arrival.samples[:, self.description.inputs])
            samples, times = self.timing.push(arrival)
        elif self.is_stalled:
            samples, times = self.timing.clock.flush()
        else:
            return []
        if len(times) and not self.settled:
            samples, times = self._settle(samples, times)
        return self._chunks(samples, times) if len(times) else []

    def _fetch(self) -> Arrival | None:
        pulled: list[Placed] = []
        while len(pulled) < _MOST_PULLS and len((piece := self._amplifier.pull())[1]):
            pulled.append(piece)
        self._now = self._clock()
        if not pulled:
            return None
        samples, stamps = map(np.concatenate, zip(*pulled, strict=True))
        return Arrival(samples, stamps, self._now)

    def _note_movement(self, values: np.ndarray) -> None:
        rows = np.vstack([self._last_values, values])
        if ((rows[1:] > rows[:-1]) | (rows[1:] < rows[:-1])).any():
            self._moved = self._now
        self._last_values = values[-1]

    def _settle(self, samples: np.ndarray, times: np.ndarray) -> Placed:
        """Keep the first samples until there are enough to judge by, and then give them all."""
        self._first.append((samples, times))
        samples, times = map(np.concatenate, zip(*self._first, strict=True))
        if self._has_a_wrong_rate or np.isfinite(samples).any(axis=1).sum() <= JUDGED_FROM * self.real_rate:
            self._first = [] if self._has_a_wrong_rate else self._first
            return samples[:0], times[:0]
        self._first = []
        self._follow_the_rate()
        if not self._unit_is_given:
            self._mend_the_unit(samples[:, self.description.inputs])
        every_channel = SignalCheck(self.description.labels, self.sfreq)
        every_channel.add(self._to_microvolts(samples))
        with about(self.name):
            electrodes, others = self._channel_map.settle(samples, every_channel.electrodes())
        self.electrodes = tuple(electrodes)
        self.channels = [*electrodes, *others]
        self._columns = [*electrodes.values(), *others.values()]
        self._check = SignalCheck(self.electrodes, self.sfreq)
        self.settled = True
        return samples, times

    def _follow_the_rate(self) -> None:
        if abs(self.real_rate / self.sfreq - 1) > _OTHER_RATE:
            warn(f"{self.name}: states {self.sfreq:g} Hz and sends about {self.real_rate:.0f} Hz, which is followed.")
            self.sfreq = round(self.real_rate, 1)

    def _mend_the_unit(self, values: np.ndarray) -> None:
        steps = np.abs(np.diff(values, axis=0)) * self.unit
        factor, mistake = mistaken_unit(steps[steps > 0])
        if mistake:
            warn(f"{self.name}: {mistake}")
            self.unit *= factor

    def _to_microvolts(self, samples: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return (samples * (self.unit / MICROVOLT)).astype(np.float32)

    def _chunks(self, samples: np.ndarray, times: np.ndarray) -> list[Chunk]:
        microvolts = self._to_microvolts(samples[:, self._columns])
        self._count_losses(microvolts)
        self._check.add(microvolts)
        self._arrived = self._now
        if self._has_a_wrong_rate:
            microvolts = np.full_like(microvolts, np.nan)
        self._latest = float(times[-1])
        if self._latest > self._now + MOST_AHEAD and self._markers_are_ours():
            self.timing.restart()
        jumped, self.timing.clock.jumped = self.timing.clock.jumped, False
        size = round(_LONGEST_CHUNK * self.sfreq)
        starts = range(0, len(times), size)
        return [Chunk(microvolts[at : at + size], times[at : at + size], jumped and not at) for at in starts]

    def _count_losses(self, microvolts: np.ndarray) -> None:
        tally = (len(microvolts), int(np.isnan(microvolts).all(axis=1).sum()))
        self._tallies.append(tally)
        self._tally += tally
        while self._tally[0] - self._tallies[0][0] > _LOSS_OVER * self.sfreq:
            self._tally -= self._tallies.popleft()
