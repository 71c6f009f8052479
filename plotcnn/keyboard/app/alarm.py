"""When the carer is rung for, because typing has stopped and the person can do nothing about it."""

import numpy as np

from ...live.amplifiers.clock import Clock

_SILENCE = 300.0  # seconds, after which a fault that is still there rings again


class Alarm:
    """The timer that rings for the carer when a fault lasts. Tell it at each step whether there is a fault."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._from = np.inf

    @property
    def rings(self) -> bool:
        """Whether the alarm is ringing just now."""
        return self._clock() >= self._from

    def update(self, patience: float | None) -> None:
        """Note whether there is a fault, which rings once it has lasted for its `patience`.

        That is in seconds, and None means that there is no fault.
        """
        if patience is None:
            self._from = np.inf
        elif self._from == np.inf:
            self._from = self._clock() + patience

    def silence(self) -> None:
        """Stop the ringing for a while, since someone has come."""
        if self.rings:
            self._from = self._clock() + _SILENCE
