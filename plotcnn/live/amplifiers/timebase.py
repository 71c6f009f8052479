"""The choice between timing a stream's samples by their own stamps and by when they arrive."""

from collections.abc import Callable

import numpy as np

from ...core.errors import warn

MOST_BEHIND = 3.0  # seconds from a sample's time until it is here. Bursts and the check for lost samples take less
MOST_AHEAD = 1.0  # seconds. No sample comes before it is taken, so more than this shows another clock
_WINDOW = 3.0  # seconds, in which some sample comes about as soon as any can
_DRIFTED = 0.04  # seconds by which the soonest sample's age may move, before the stamps are given up

# Are the markers stamped with this computer's clock? None while that is not known.
MarkersAreOurs = Callable[[], bool | None]


class Timebase:
    """The judge of whether a stream's stamps can time its samples.

    The EEG must end up on its markers' clock, so its stamps are given up only if that is this computer's. `by_arrival`
    is None until the first samples have been judged.
    """

    def __init__(self, name: str, markers_are_ours: MarkersAreOurs, *, stamps_hide_losses: bool) -> None:
        self.by_arrival: bool | None = None
        self._name = name
        self._markers_are_ours = markers_are_ours
        self._stamps_hide_losses = stamps_hide_losses
        self._usual_age: float | None = None
        self._least_age = np.inf
        self._window_ends: float | None = None
        self._flaw = ""

    def judge(self, newest: float, now: float, *, repeats: bool) -> None:
        """Set `by_arrival` from the `newest` stamp of all that was waiting, and whether the stream `repeats` itself."""
        if self.by_arrival:
            return
        self._flaw = self._flaw or self._flaw_of(now - newest, now, repeats=repeats)
        are_ours = self._markers_are_ours() if self._flaw else False
        if are_ours:
            self.by_arrival = True
            if not repeats:
                warn(f"{self._name}: {self._flaw}, so its samples are timed by their arrival.")
        elif are_ours is False or -MOST_AHEAD < now - newest < MOST_BEHIND:
            self.by_arrival = False

    def _flaw_of(self, age: float, now: float, *, repeats: bool) -> str:
        if self._stamps_hide_losses:
            return "its timestamps do not show lost samples"
        if repeats:
            return "its timestamps count the repeats too"
        if self._window_ends is None:
            self._window_ends = now + _WINDOW
            if not -MOST_AHEAD < age < MOST_BEHIND:
                return "its timestamps are on another clock than this computer's"
        self._least_age = min(self._least_age, age)
        if now < self._window_ends:
            return ""
        least, self._least_age = self._least_age, np.inf
        is_after_a_silence = now > self._window_ends + _WINDOW / 2
        self._window_ends = now + _WINDOW
        if is_after_a_silence:  # the window holds few samples, and those may have piled up
            return ""
        self._usual_age = least if self._usual_age is None else self._usual_age
        return "its timestamps drift away from this computer's clock" if abs(least - self._usual_age) > _DRIFTED else ""
