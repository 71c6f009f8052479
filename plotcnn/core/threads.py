"""How many threads to use, and keeping small matrices on one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

import joblib
from threadpoolctl import ThreadpoolController

_is_limited = ContextVar("is_limited", default=False)


@cache
def usable_cores() -> int:
    """Return how many threads to start, under any affinity mask, container's quota or `OMP_NUM_THREADS`.

    joblib sets that variable in its workers, so that they share the cores.
    """
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() and int(limit) else joblib.cpu_count()


@cache
def _libraries() -> ThreadpoolController:
    """Return the controller of the libraries' thread pools.

    Finding them takes milliseconds, so it is done once. NumPy and SciPy each bring a BLAS of their own.
    """
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS to one thread inside the block.

    BLAS threads spin while they wait for each other, which is slow beside any other busy process. The caller's own
    setting is back in place afterwards. This works as a decorator too.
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
