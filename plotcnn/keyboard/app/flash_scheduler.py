"""One try's flashes: ask the page for each in turn, and pass on its EEG once that has come."""

from collections import deque

from .link import Link
from .task import Task

_LEAD = 0.1  # seconds before it is due that a flash is chosen: late, so that it can use the latest scores
_OVERDUE = 2.0  # seconds after it was asked for. A page that has not drawn a flash by then is not being drawn


class FlashScheduler:
    """The timer of one try's flashes. The first flash is asked for at the time `first`."""

    def __init__(self, task: Task, link: Link, interval: float, first: float) -> None:
        self._task = task
        self._link = link
        self._interval = interval
        self._next = first
        self._asked: float | None = None
        self._unanswered: deque[float] = deque()

    def take_shown(self) -> None:
        """Record the flashes that the page has drawn."""
        for flash, time in self._link.take_shown():
            self._task.record(flash, time)
            self._unanswered.append(time)
            self._asked = None
            self._next = time + self._interval - _LEAD

    def answer(self) -> bool:
        """Give the task the segments that have come, and return whether that has ended the try."""
        recording = self._task.recording
        while self._unanswered and recording.holds(self._unanswered[0]):
            if self._task.answer(recording.segment(self._unanswered.popleft())):
                return True
        return False

    def is_overdue(self, now: float) -> bool:
        """Return whether the page has failed to draw in time the flash that it was asked for."""
        return self._asked is not None and now - self._asked > _OVERDUE

    def flash_if_due(self, now: float) -> None:
        """Ask the page for the next flash, if it is due.

        Only one flash is asked for at a time, so a slow page makes the flashes late and never piles them up.
        """
        if self._asked is None and now >= self._next and (flash := self._task.next_flash()) is not None:
            self._asked = now
            self._link.ask_for(flash)
