"""Keep small matrices on one thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from threadpoolctl import ThreadpoolController

_is_limited = ContextVar("is_limited", default=False)


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes milliseconds, so it is done once. NumPy and SciPy each bring a BLAS of their own."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads spin while they wait for each other, which is slow beside any other busy process.

    The caller's own setting is back in place afterwards. This works as a decorator too.
    """
    if _is_limited.get():  # setting it again would take longer than the decoder's work for a flash
        yield
        return
    token = _is_limited.set(True)
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield
    finally:
        _is_limited.reset(token)
