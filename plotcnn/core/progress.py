"""The reporting of progress.

Long loops announce themselves here, and whoever runs the library decides whether and how they are shown.
"""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from . import notebook

Item = TypeVar("Item")
Display = Callable[[Iterable[Any], str, int], Iterable[Any]]

# Unless a program says otherwise, only a notebook shows anything.
_display: ContextVar[Display | None] = ContextVar("display", default=notebook.show_progress)
_voice: ContextVar[Callable[[str], None] | None] = ContextVar("voice", default=notebook.show_note)
_status: ContextVar[Callable[[str], None] | None] = ContextVar("status", default=None)


def set_status(line: str) -> None:
    """Say what is amiss for as long as it lasts, as often as you like. An empty line says that nothing is."""
    if show := _status.get():
        show(line)


@contextmanager
def status_shown_by(show: Callable[[str], None]) -> Iterator[None]:
    """Send every `set_status` inside to `show`."""
    token = _status.set(show)
    try:
        yield
    finally:
        _status.reset(token)


def say(message: str) -> None:
    """Tell whoever is waiting what happens next."""
    if voice := _voice.get():
        voice(message)


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Yield `items`, showing progress if a display is set. `total` is needed where `items` has no length."""
    display = _display.get()
    if display is None:
        return items
    return _hide_inner_loops(display(items, description, len(items) if isinstance(items, Sized) else total or 0))


@contextmanager
def counting(description: str, total: int) -> Iterator[Callable[[], object]]:
    """Show progress as `track` does, for a loop that is not ours.

    Yield a function to be called after each of its `total` steps.
    """
    with closing(step for step in track(range(total), description)) as steps:
        next(steps, None)
        yield lambda: next(steps, None)


def _hide_inner_loops(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, and hide the progress of any loops inside this one."""
    display = _display.get()
    _display.set(None)
    try:
        yield from items
    finally:
        _display.set(display)


@contextmanager
def shown_by(display: Display | None, voice: Callable[[str], None] | None = None) -> Iterator[None]:
    """Send the progress of everything inside to `display`, and what it says to `voice`; None hides it."""
    token, spoken = _display.set(display), _voice.set(voice)
    try:
        yield
    finally:
        _display.reset(token)
        _voice.reset(spoken)
