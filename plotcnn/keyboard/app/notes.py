"""The warnings in the carer's panel that pass. Those that last are asked for each time."""

from ...live.amplifiers.clock import Clock

_LASTS = 120.0  # seconds
_MOST = 4
_SYMPTOMS = 20.0  # seconds before a fault is found, in which the decoder may have put it down to something else


class Notes:
    """The passing warnings in the carer's panel. Each is shown once, however often it comes."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._times: dict[str, float] = {}

    def add(self, note: str) -> None:
        """Add a note, or renew one that is there. The oldest may have to make room."""
        self._times.pop(note, None)
        self._times = dict([*self._times.items(), (note, self._clock())][-_MOST:])

    def drop_symptoms(self) -> None:
        """Drop the notes of the last few seconds, since their true cause has been found."""
        self._times = {note: time for note, time in self._times.items() if self._clock() - time > _SYMPTOMS}

    def current(self) -> list[str]:
        """Return the notes that have not yet expired, the oldest first."""
        return [note for note, time in self._times.items() if self._clock() - time < _LASTS]
