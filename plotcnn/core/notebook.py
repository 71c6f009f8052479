"""Progress in a Jupyter notebook: one line that is kept up to date, and then wiped. Elsewhere these do nothing."""

import sys
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from .flags import with_arguments

_FIRST_AFTER = 2.0  # seconds. A shorter loop shows nothing
_BETWEEN_UPDATES = 0.5  # seconds, so that a quick loop does not swamp the browser


def _kernel() -> Any:
    """Return IPython's shell if it serves a notebook, or else None. IPython is never imported for this."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def show_note(message: str) -> None:
    """Print a message as a line in the notebook's cell."""
    if _kernel():
        print(with_arguments(message))


def show_progress(items: Iterable[Any], description: str, total: int) -> Iterable[Any]:
    """Wrap the items so that a notebook shows the share that is done, and the time that is left."""
    return _yield_with_progress(items, description, total) if _kernel() and total else items


def progress_line(description: str, done: int, total: int, seconds: float) -> str:
    """Return the line that gives a loop's share done and time left, after so many seconds. A log shows the same."""
    left = timedelta(seconds=round(seconds * max(0, total - done) / done))
    return f"{description}: {done / total:.0%}, {left} left"


def _yield_with_progress(items: Iterable[Any], description: str, total: int) -> Iterator[Any]:
    from IPython.display import display

    line = None
    started = time.monotonic()
    due = started + _FIRST_AFTER
    try:
        for done, item in enumerate(items, 1):
            yield item
            if (now := time.monotonic()) < due:
                continue
            due = now + _BETWEEN_UPDATES
            content = {"text/plain": progress_line(description, done, total, now - started)}
            if line is None:
                line = display(content, raw=True, display_id=True)
            else:
                line.update(content, raw=True)
    finally:
        if line is not None:
            line.update({"text/plain": ""}, raw=True)
