"""The one rule that puts markers on the EEG's clock, for files and for live streams.

The EEG's own clock is made continuous by undoing its steps. The markers' stamps may have taken the same step, or none,
or one of their own. Their rhythm tells which: flashes come at a few familiar intervals.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import warn

# Seconds. A smaller step is an amplifier's clock being set right after a drift, so its stamps are followed.
LEAST_STEP = 0.1
_JITTER = 0.02  # seconds by which a marker may be off its rhythm
_NEAR = 0.6  # seconds. An amplifier that sends in bursts shows only this closely when its clock stepped
_PAUSE = 2.5  # flash intervals: a longer gap lies between two letters
_REMEMBERED = 2000  # gaps between markers: about ten letters
_IN_RHYTHM = 0.75  # of the flash interval


class Step(NamedTuple):
    """A jump of the EEG's stamps by `seconds`, at this `time` on the continuous clock. A step back is negative.

    A counter that `wraps` steps back too. That is no fault, and markers that count by it wrap with it.
    """

    time: float
    seconds: float
    wraps: bool = False


class MarkerTimes:
    """A placer of one stream's markers on the EEG's clock, which takes them in the order in which they were sent.

    The EEG begins at `start`. `gaps` are those between all of the stream's markers, if they are known beforehand.
    """

    def __init__(self, start: float, gaps: Sequence[float] | None = None) -> None:
        self._start = start
        self._past_gaps: deque[float] = deque(maxlen=_REMEMBERED)
        self._gaps = self._past_gaps if gaps is None else gaps
        self._offset = 0.0
        self._steps_settled = 0
        self._last: float | None = None

    def steps_back(self, stamp: float) -> bool:
        """Return whether a marker with this stamp would come before the last one."""
        return self._last is not None and stamp + self._offset < self._last - _JITTER

    def place(self, stamp: float, steps: Sequence[Step], following: float | None = None) -> float:
        """Return the marker's time on the continuous clock.

        `following` is the next marker's stamp, if that has come.
        """
        for step in steps[self._steps_settled :]:
            shared = self._markers_took_step(step, stamp + self._offset)
            if shared is None:
                break
            self._steps_settled += 1
            self._offset -= step.seconds * shared
            if not (step.wraps and shared):
                self._warn_of_step(step, shared=shared)
        if self._last is not None and self.steps_back(stamp):
            if following is not None and following + self._offset - self._last > _IN_RHYTHM * self._interval():
                warn(
                    "some markers are out of order. They are read by their times, which is wrong if the clock stepped."
                )
                return stamp + self._offset
            self._undo_own_step(stamp, self._last)
        self._remember(stamp + self._offset)
        return stamp + self._offset

    def _markers_took_step(self, step: Step, time: float) -> bool | None:
        """Return whether the markers took this step of the EEG's clock too, or None if this marker came before it."""
        could_be_after = time - step.seconds > step.time - _NEAR
        if self._last is None:
            # With no rhythm to go by, a step before the first marker is taken as that of a clock which both use.
            before = self._start - _NEAR < time < step.time
            return None if before or not could_be_after else True
        gap = time - self._last
        fits_better = self._misfit(gap - step.seconds) < self._misfit(gap) - _JITTER
        if could_be_after and self._last < step.time + _NEAR and fits_better:
            return True
        return False if time > step.time + _NEAR else None

    def _familiar_gaps(self) -> np.ndarray:
        """Return the gaps between markers that have come more than once."""
        gaps = np.sort([gap for gap in self._gaps if gap > -_JITTER])
        return gaps[1:][np.diff(gaps) < _JITTER]

    def _misfit(self, gap: float) -> float:
        familiar = self._familiar_gaps()
        return float(np.abs(familiar - gap).min()) if len(familiar) else max(0.0, -gap)

    def _interval(self) -> float:
        apart = [gap for gap in self._gaps if gap > _JITTER]
        return float(np.median(apart)) if apart else 0.0

    def _undo_own_step(self, stamp: float, last: float) -> None:
        """Undo a step back that only the markers' stamps took, and warn of it.

        Nothing measures such a step, so the marker is put where the rhythm expects it.
        """
        expected = last + self._next_gap()
        seconds = expected - stamp - self._offset
        self._offset += seconds
        warn(
            f"the markers' timestamps step back by about {seconds:.2f} s at {last - self._start:.0f} s, and the EEG's "
            "do not. They are moved to where their rhythm goes on, so check the letters from there."
        )

    def _next_gap(self) -> float:
        """Return the gap that is expected before the next marker.

        It is the usual pause if the letter under way has had its usual number of markers, and otherwise the interval.
        """
        gaps = np.array(self._gaps)
        interval = self._interval()
        pauses = np.flatnonzero(gaps > _PAUSE * interval)
        if not len(pauses):
            return interval
        usual_length = np.quantile(np.diff(pauses, prepend=-1), 0.5, method="lower")
        past_pauses = np.flatnonzero(np.array(self._past_gaps) > _PAUSE * interval)
        length = len(self._past_gaps) - past_pauses.max(initial=-1)
        return float(np.median(gaps[pauses])) if length >= usual_length else interval

    def _remember(self, time: float) -> None:
        if self._last is not None:
            self._past_gaps.append(time - self._last)
        self._last = time

    def _warn_of_step(self, step: Step, *, shared: bool) -> None:
        way = "back" if step.seconds < 0 else "forward"
        others = "the same step" if shared else "no such step"
        warn(
            f"the EEG's timestamps step {way} by {abs(step.seconds):.2f} s at {step.time - self._start:.0f} s. The "
            f"markers' are read as taking {others}, so check the letters from there."
        )
