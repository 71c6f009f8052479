"""Tables on standard output; progress and warnings on standard error; and Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from ..core.errors import PlotcnnWarning
from ..core.notebook import progress_line
from .status_line import last_line

_FIRST_LINE, _LATER_LINES = 2.0, 15.0


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Stands in for `warnings.showwarning`."""
    text = message.for_command_line if isinstance(message, PlotcnnWarning) else message
    show_note(f"Warning: {text}")


def show_note(message: str) -> None:
    """A line on standard error."""
    last_line.wipe()
    click.echo(message, err=True)
    last_line.draw()


def show_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows under their header. Cells are never read as rich markup."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for heading in rows[0]:
        table.add_column(Text(str(heading)), justify="right", overflow="fold")
    for row in rows[1:]:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def show_progress(items: Iterable[Any], description: str, total: int) -> Iterator[Any]:
    """A bar with the time left on a terminal; in a log, a line now and then."""
    if sys.stderr.isatty():
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeRemainingColumn(),
        )
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            yield from bar.track(items, total, description=description)
        return
    started = time.monotonic()
    due = started + _FIRST_LINE
    for done, item in enumerate(items, 1):
        yield item
        now = time.monotonic()
        if now >= due and done < total:
            click.echo(progress_line(description, done, total, now - started), err=True)
            due = now + _LATER_LINES


@contextmanager
def interruptible() -> Iterator[Callable[[], bool]]:
    """Yield a way to ask whether Ctrl-C was pressed, so that a recording ends between two writes and not within one."""
    asked = threading.Event()
    signals = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: asked.set()) for number in signals]
    try:
        yield asked.is_set
    finally:
        for number, handler in zip(signals, before, strict=True):
            signal.signal(number, handler)
