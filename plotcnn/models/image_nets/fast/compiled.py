"""Helpers that compile the nets' loops and spread them over the cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
from numba.core import event

from ....core.stopwatch import start_up
from ....core.threads import one_blas_thread, usable_cores

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nnan", "nsz"},  # what the compiler needs to work on many values at once
    "error_model": "numpy",
    "forceinline": True,  # or a short loop in a helper costs more to call than to run
}


class _Compiling(event.Listener):
    """Counts it as start-up while Numba compiles a function, or loads one from the disk."""

    def on_start(self, _: event.Event) -> None:
        start_up.__enter__()

    def on_end(self, _: event.Event) -> None:
        start_up.__exit__()


event.register("numba:compiler_lock", _Compiling())


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function with Numba to machine code that lets go of Python's lock.

    The code is kept on the disk if there is a place for it.
    """
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)


def on_every_core(work: Callable[[_Part], _Result], parts: Iterable[_Part]) -> list[_Result]:
    """Do `work` on each part in a thread for each core, and return the results in the order of the parts."""
    with one_blas_thread(), ThreadPoolExecutor(usable_cores()) as threads:
        return list(threads.map(work, parts))
