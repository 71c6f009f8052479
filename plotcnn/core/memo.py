"""A memory of work on one person's examples, which the jobs of a study across people would otherwise each do again."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

_Result = TypeVar("_Result")
_MOST_BYTES = 200_000_000  # PlotNet's drawings of about 300,000 flashes
_OVERHEAD = 10_000  # bytes that any result is counted as, so that small ones do not pile up
_kept: OrderedDict[tuple[Any, ...], Any] = OrderedDict()
_lock = threading.Lock()  # a cluster's worker may run several jobs at once


def remembered(compute: Callable[[np.ndarray], _Result], X: np.ndarray) -> _Result:
    """Return `compute(X)`, which must depend on nothing else, from memory if an equal X has come lately.

    The result is shared, and must not be changed.
    """
    key = compute, X.shape, X.dtype, hashlib.sha256(np.ascontiguousarray(X).data).digest()
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return _kept[key]
    result = compute(X)
    with _lock:
        _kept[key] = result
        while sum(getattr(each, "nbytes", 0) + _OVERHEAD for each in _kept.values()) > _MOST_BYTES:
            _kept.popitem(last=False)
    return result
