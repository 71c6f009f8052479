"""From markers, one at a time, to what a speller did. docs/live.md lists the markers."""

from collections import deque
from dataclasses import dataclass

from ..readers import openvibe
from ..readers.markers import meaning, tidy

FLASH, LETTER, END, STOP = "flash", "letter", "end", "stop"
_EXPERIMENT_STOP = 32770
_WORDS = {
    END: END,
    STOP: STOP,
    str(openvibe.LETTER): LETTER,
    str(openvibe.LETTER_END): END,
    str(_EXPERIMENT_STOP): STOP,
}


@dataclass
class Event:
    """`announced` marks one of OpenViBE's group marks, which is itself the flash only if no flash marks are sent."""

    time: float
    kind: str
    code: int = 0
    announced: bool = False


class Events:
    """A queue of events in the order of their markers. Whether a flash was a target is never read."""

    def __init__(self, rows: int) -> None:
        self.waiting: deque[Event] = deque()
        self._rows, self._group, self._resting, self._has_flash_marks = rows, 0, False, False

    def hear(self, time: float, marker: object) -> None:
        """Take in a marker. One that means nothing here is ignored."""
        label = tidy(marker)
        number, said = int(label) if label.isdecimal() and len(label) < 9 else 0, meaning(label)
        if label in _WORDS or said.starts_letter:
            self.waiting.append(Event(time, _WORDS.get(label, LETTER)))
        elif said.code >= 1:
            code = int(said.code) + self._rows * (said.kind == "col" and said.code <= self._rows)
            self.waiting.append(Event(time, FLASH, code))
        elif number in (openvibe.REST, openvibe.REST_END):
            self._resting = number == openvibe.REST
        elif number == openvibe.FLASH:
            self._has_flash_marks, self._resting = True, False
            self.waiting = deque(event for event in self.waiting if not event.announced)
            self.waiting.append(Event(time, FLASH, self._group))
            self._group = 0
        elif 0 < number - openvibe.GROUP_ZERO <= openvibe.GROUPS and not self._resting:
            self._hear_group(time, number - openvibe.GROUP_ZERO)

    def _hear_group(self, time: float, group: int) -> None:
        last = self.waiting[-1] if self.waiting else None
        if last and last.kind == FLASH and not last.announced and time - last.time <= openvibe.SAME_TIME:
            last.code = group
            return
        self._group = group
        if not self._has_flash_marks:
            self.waiting.append(Event(time, FLASH, group, announced=True))
