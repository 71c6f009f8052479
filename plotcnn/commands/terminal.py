"""Tables on standard output; progress and warnings on standard error; and Ctrl-C."""

import ctypes
import os
import signal
import stat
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
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # under nohup one is ignored, and stays so
_WINDOW_CLOSED = 2  # Windows' number for that event. Logging off and shutting down have higher ones


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    """Print a warning as a plain note, in the place of `warnings.showwarning`."""
    text = message.for_command_line if isinstance(message, PlotcnnWarning) else message
    show_note(f"Warning: {text}")


def show_note(message: str) -> None:
    """Print a line on standard error, above the status line."""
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
    """Yield the items and show progress: a bar with the time left on a terminal, or a line now and then in a log."""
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
def interruptible() -> Iterator[Callable[[], int]]:
    """Yield a way to ask which signal has come, or 0, so that a recording ends between two writes and not within one.

    Closing the terminal counts as Ctrl-C does.
    """
    came = [0]

    def note(number: int, _: object = None) -> None:
        came.append(number)
        if number == getattr(signal, "SIGHUP", None):
            _write_nowhere()

    signals = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    signals = [number for number in signals if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN]
    before = [signal.signal(number, note) for number in signals]
    try:
        with _keep_window_open(lambda: note(signal.SIGTERM)):
            yield lambda: came[-1]
    finally:
        for number, handler in zip(signals, before, strict=True):
            signal.signal(number, handler)


def _write_nowhere() -> None:
    """Send to the null device whatever standard output and standard error would write to a terminal.

    Writing to a terminal that has gone is an error, which would end the program before it had saved.
    """
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):
        if stat.S_ISCHR(os.fstat(descriptor).st_mode):
            os.dup2(nowhere, descriptor)
    os.close(nowhere)


@contextmanager
def _keep_window_open(on_closing: Callable[[], None]) -> Iterator[None]:
    """Call `on_closing` when the console window is closed on Windows, and keep it open until the block ends.

    Windows sends no signal. It calls a handler, and ends the program when that returns, or after five seconds.
    """
    if sys.platform != "win32":
        yield
        return
    done = threading.Event()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
    def handler(event: int) -> bool:
        if event < _WINDOW_CLOSED:
            return False
        on_closing()
        return done.wait()

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        done.set()
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
