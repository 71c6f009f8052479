"""The reading of markers, one at a time, as what a speller did. docs/how-to/live.md lists the markers."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..core.errors import warn
from ..core.layout import Layout
from ..readers.markers import openvibe
from ..readers.markers.labels import Meaning, first_symbol_number, lit_marker, meaning, tidy
from ..readers.markers.marker_table import MarkerTable
from .numbering import CodeNumbering

FLASH, LETTER, END, STOP = "flash", "letter", "end", "stop"
_EXPERIMENT_STOP = 32770
_WORDS = {
    END: END,
    STOP: STOP,
    str(openvibe.LETTER): LETTER,
    str(openvibe.LETTER_END): END,
    str(_EXPERIMENT_STOP): STOP,
    "trial ends": END,
    "trial ended": END,
}
_MOST_NAMED, _MOST_UNSURE = 5, 200
_EXPECTED = "Expected: flash/7 or 7, row 2, col 3, letter, end, stop, or OpenViBE's or bci-essentials' markers"


@dataclass
class Event:
    """One thing that a speller did: a flash, the start or the end of a letter, or a stop.

    A flash has one of the layout's `codes`; or if it lists its symbols, one for each, among `choices`. `announced`
    marks one of OpenViBE's group marks, which is itself the flash only if no flash marks are sent.
    """

    time: float
    kind: str
    codes: tuple[int, ...] = ()
    announced: bool = False
    choices: int = 0


class Events:
    """A queue of events in the order of their markers. Whether a flash was a target is never read."""

    def __init__(self, layout: Layout, table: MarkerTable | None = None) -> None:
        self.waiting: deque[Event] = deque()
        self._table, self._group, self._resting, self._has_flash_marks = table, 0, False, False
        across = [group == tuple(range(group[0], group[0] + len(group))) for group in layout.groups]
        self._lines = {"row": np.flatnonzero(across) + 1, "col": np.flatnonzero(np.logical_not(across)) + 1}
        # Some programs count their columns on from the rows, or their symbols from 1. Markers wait until that shows.
        self._first: dict[str, int] = {"row": 1}
        self._unsure: deque[tuple[float, str]] = deque()
        self._unknown = {"0"}  # some programs send it after each marker
        self._codes = CodeNumbering(len(layout.groups), len(self._lines["row"]))

    def hear(self, time: float, marker: object) -> None:
        """Take in a marker."""
        label = tidy(marker)
        if self._table:
            self._hear(time, label)
            return
        for moment, counted_from_one in self._codes.push(time, label, ends=_WORDS.get(label) in (END, STOP)):
            self._hear(moment, counted_from_one)

    def _hear(self, time: float, label: str) -> None:
        self._unsure.append((time, label))
        kind, first = self._numbering(label)
        if first is not None:
            self._first.setdefault(kind, first)
        while self._unsure:
            kind = self._numbering(self._unsure[0][1])[0]
            if kind and kind not in self._first and _WORDS.get(label) != STOP and len(self._unsure) < _MOST_UNSURE:
                return
            self._interpret(*self._unsure.popleft())

    def _numbering(self, label: str) -> tuple[str, int | None]:
        """Return what a marker counts, if that can be done in two ways, and the first number, if it shows that."""
        if self._table and label in self._table.meanings:
            return "", None
        if lit := lit_marker(label):
            return "lit", first_symbol_number(lit[0], lit[2])
        said, rows, columns = meaning(label), len(self._lines["row"]), len(self._lines["col"])
        if said.kind != "col":
            return "", None
        return "col", 1 if said.code <= rows else rows + 1 if said.code > columns else None

    def _interpret(self, time: float, label: str) -> None:
        number, said = int(label) if label.isdecimal() and len(label) < 9 else 0, meaning(label)
        if self._table and label in self._table.meanings:
            if listed := self._table.meanings[label]:
                self._hear_meaning(time, listed)
        elif label in _WORDS:
            self.waiting.append(Event(time, _WORDS[label]))
        elif lit := lit_marker(label):
            codes = tuple(place + 1 - self._first.get("lit", 0) for place in lit[2])
            self.waiting.append(Event(time, FLASH, codes, choices=lit[0]))
        elif said.starts_letter or (said.code >= 1 and not self._table):
            self._hear_meaning(time, said)
        elif number in (openvibe.REST, openvibe.REST_END):
            self._resting = number == openvibe.REST
        elif number == openvibe.FLASH:
            self._has_flash_marks, self._resting = True, False
            self.waiting = deque(event for event in self.waiting if not event.announced)
            self.waiting.append(Event(time, FLASH, (self._group,)))
            self._group = 0
        elif 0 < number - openvibe.GROUP_ZERO <= openvibe.GROUPS and not self._resting:
            self._hear_group(time, number - openvibe.GROUP_ZERO)
        elif not (openvibe.FIRST_CODE <= number < 2**16 or label in self._unknown or len(self._unknown) > _MOST_NAMED):
            self._unknown.add(label)
            warn(f"marker {label[:40]!r} is no flash with a code. {_EXPECTED}. --marker-table gives others.")

    def _hear_meaning(self, time: float, said: Meaning) -> None:
        if said.starts_letter:
            self.waiting.append(Event(time, LETTER))
        elif said.code >= 1:
            lines, place = self._lines.get(said.kind, ()), int(said.code) - self._first.get(said.kind, 1)
            if len(lines) and not 0 <= place < len(lines):
                warn(f"a marker names {said.kind} {said.code:g}, and the matrix has {len(lines)}. Check --matrix.")
                return
            self.waiting.append(Event(time, FLASH, (int(lines[place] if len(lines) else said.code),)))

    def _hear_group(self, time: float, group: int) -> None:
        last = self.waiting[-1] if self.waiting else None
        if last and last.kind == FLASH and not last.announced and time - last.time <= openvibe.SAME_TIME:
            last.codes = (group,)
            return
        self._group = group
        if not self._has_flash_marks:
            self.waiting.append(Event(time, FLASH, (group,), announced=True))
