"""The terminal's last line, which is kept up to date in the place of many lines."""

import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from ..core.progress import status_shown_by

_FIRST_REPEAT = 30.0  # seconds after which a log gets a line of the same kind again. The wait doubles each time
_WIPE = "\r\x1b[K"


class StatusLine:
    """The line that shows progress and status on standard error.

    On a terminal it is drawn over. A log gets each kind of status at once, and then more and more seldom.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._progress = ""
        self._status = ""
        self._logged = ""
        self._due: dict[str, tuple[float, float]] = {}  # for each kind, when it may be logged again, and the next wait

    def show_status(self, line: str) -> None:
        """Show what is amiss just now. An empty line means that nothing is."""
        if not sys.stderr.isatty():
            self._log(line)
        elif line != self._status:
            self.wipe()
            self._status = line
            self.draw()

    def show_progress(self, line: str) -> None:
        """Show what is under way. It comes before the status on the line."""
        if not sys.stderr.isatty():
            click.echo(line, err=True, nl=bool(line))
            return
        self.wipe()
        self._progress = line
        self.draw()

    def _log(self, line: str) -> None:
        if line == self._logged:
            return
        kind = re.sub(r"\d+", "", line)
        due, wait = self._due.get(kind, (0.0, _FIRST_REPEAT))
        if kind not in self._due or self._clock() >= due:
            self._due[kind] = (self._clock() + wait, 2 * wait)
            self._logged = line
            click.echo(line or "The EEG is in order again.", err=True)

    def wipe(self) -> None:
        """Erase the status line, to make room for another line."""
        if self._progress or self._status:
            click.echo(_WIPE, err=True, nl=False)

    def draw(self) -> None:
        """Write the status line, cut to the terminal's width, since a line that wraps cannot be drawn over."""
        line = "  ".join(filter(None, (self._progress, self._status)))
        click.echo(line[: shutil.get_terminal_size().columns - 1], err=True, nl=False)

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Show each status that is reported inside the block. Afterwards the last one stays, as an ordinary line."""
        self._logged = ""
        self._due = {}
        try:
            with status_shown_by(self.show_status):
                yield
        finally:
            self.wipe()
            click.echo(self._status, err=True, nl=bool(self._status))
            self._progress = self._status = ""


last_line = StatusLine()
