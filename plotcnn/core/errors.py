"""How the library tells a user that something is wrong, without printing."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import SupportsInt

from .flags import with_arguments

_PACKAGE = __name__.split(".")[0]


class _Message(Exception):
    """The base of our errors and warnings.

    `for_command_line` names flags, as the message was written. Its text names Python's arguments.
    """

    def __init__(self, message: object = "", *others: object) -> None:
        super().__init__(with_arguments(str(message)), *others)
        self.for_command_line = str(message)


class PlotcnnError(_Message, ValueError):
    """A mistake that the user can mend. The message names the file, the cause and the fix."""


class PlotcnnWarning(_Message, UserWarning):
    """Something in a recording or a model that the user should know, though work can go on."""


_collectors: ContextVar[tuple[tuple[list[str], bool], ...]] = ContextVar("collectors", default=())


def warn(message: str) -> None:
    """Issue a PlotcnnWarning, and add it to every open `collect_warnings` list."""
    for found, quiet in reversed(_collectors.get()):
        if message in found:
            return
        found.append(message)
        if quiet:
            return
    warnings.warn(PlotcnnWarning(message), stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the stack level of the user's own line, so that Python shows that with a warning, and not one of ours."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in (_PACKAGE, "contextlib"):
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def collect_warnings(*, quiet: bool = False) -> Iterator[list[str]]:
    """Gather the messages given to `warn`, once each. With `quiet` they go no further than the list."""
    found: list[str] = []
    token = _collectors.set((*_collectors.get(), (found, quiet)))
    try:
        yield found
    finally:
        _collectors.reset(token)


@contextmanager
def about(name: object) -> Iterator[None]:
    """Put a file's name in front of any PlotcnnError raised inside."""
    try:
        yield
    except PlotcnnError as error:
        raise PlotcnnError(f"{name}: {error.for_command_line}") from error


def summarise_error(error: BaseException) -> str:
    """Return another library's error as one short line."""
    lines = str(error).strip().splitlines()
    return lines[0][:160] if lines else type(error).__name__


def count(number: SupportsInt, noun: str) -> str:
    """Return a number with its noun in the singular or the plural: '1 flash', '2 flashes'."""
    ending = "" if number == 1 else "es" if noun.endswith(("sh", "ch", "s")) else "s"
    return f"{int(number):,} {noun}{ending}"
