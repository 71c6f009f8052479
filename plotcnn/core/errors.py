"""How the library tells a user that something is wrong, without printing."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType
from typing import SupportsInt


class PlotcnnError(ValueError):
    """A mistake that the user can mend. The message names the file, the cause and the fix."""


class PlotcnnWarning(UserWarning):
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
    warnings.warn(message, PlotcnnWarning, stacklevel=2)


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
        raise PlotcnnError(f"{name}: {error}") from error


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise PlotcnnError(
            f'{purpose} needs {module.split(".")[0]}. Install it with: pip install "plotcnn[{extra}]"'
        ) from error


def brief(error: BaseException) -> str:
    """Another library's error as one short line."""
    lines = str(error).strip().splitlines()
    return lines[0][:160] if lines else type(error).__name__


def count(number: SupportsInt, noun: str) -> str:
    """'1 flash', '2 flashes'."""
    ending = "" if number == 1 else "es" if noun.endswith(("sh", "ch", "s")) else "s"
    return f"{int(number):,} {noun}{ending}"
