"""Count lost samples exactly, by an amplifier's sample counter. `clock` finds those that only timestamps show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...core.errors import count, warn
from ...core.names import key

_NAME = re.compile(r"(samples?|packets?|package|seq(uence)?)(index|idx|number|num|no|id|count(er)?)?|count(er)?|index")
_STEADY = 0.8  # of a counter's steps are the usual one. A packet's number, which repeats, is no sample counter
_NEAR_THE_TOP = 0.9  # of a power of two. A counter that falls from lower down has started again, and not wrapped
_FEWEST = 8  # values


@dataclass(frozen=True)
class Counter:
    """A sample counter: each row's value as it was `written`, and how many samples it `advances` to the next row.

    The values go up by `stride` a sample, and wrap at `modulus`, which is 0 if they never do. At a restart they step
    back for another reason, and the advance is taken as 1.
    """

    written: np.ndarray
    advances: np.ndarray
    stride: int
    modulus: int
    restarts: int

    def name_faults(self) -> None:
        """Warn of the samples that the counter shows to be lost, and of its restarts."""
        if skips := np.count_nonzero(self.advances > 1):
            lost = count((self.advances - 1).sum(), "sample")
            warn(f"its sample counter skips {count(skips, 'time')}: {lost} lost, which is allowed for.")
        if self.restarts:
            warn(
                f"its sample counter repeats or steps back {count(self.restarts, 'time')}. Any samples that were lost "
                "or doubled there go uncounted, so check the letters."
            )


def is_counter_name(name: str) -> bool:
    """Return whether a column or channel of this name might count the samples."""
    return bool(_NAME.fullmatch(key(name)))


def find_counter(columns: Mapping[str, np.ndarray]) -> Counter | None:
    """Return the counter that shows most loss, among the columns that are named like a counter and do count."""
    found = [counter_of(values) for name, values in columns.items() if is_counter_name(name)]
    return max(filter(None, found), key=lambda counter: counter.advances.sum(), default=None)


def counter_of(values: np.ndarray) -> Counter | None:
    """Return the values as a counter, or None unless they are whole and nearly always go up by the same step."""
    if values.dtype.kind not in "fiu" or len(values) < _FEWEST:
        return None
    values = np.where(np.abs(values) < 2**53, values, np.nan)
    steps = np.diff(values)
    if not np.isfinite(steps).any() or np.nanmax(values % 1):
        return None
    stride = int(np.nanmedian(steps))
    if stride < 1 or (steps == stride).mean() < _STEADY:
        return None
    written = _mend_counts(values, stride)
    steps = np.diff(written)
    modulus = _modulus(written, stride)
    if modulus:
        steps %= modulus
    return Counter(written, (steps // stride).clip(1), stride, modulus, int((steps <= 0).sum()))


def _mend_counts(values: np.ndarray, stride: int) -> np.ndarray:
    """Mend a counter's empty cells, and stray values between two that agree, by counting on from the row before."""
    known = np.isfinite(values)
    known[1:-1] &= (values[2:] - values[:-2] != 2 * stride) | (values[1:-1] - values[:-2] == stride)
    rows = np.arange(len(values))
    last_known = np.maximum.accumulate(np.where(known, rows, known.argmax()))
    return (values[last_known] + stride * (rows - last_known)).astype(np.int64)


def _modulus(written: np.ndarray, stride: int) -> int:
    falls = np.flatnonzero(np.diff(written) < 0)
    if not len(falls):
        return 0
    # Most wraps lose nothing, so they fall by the same amount.
    spans, times = np.unique(written[falls] - written[falls + 1] + stride, return_counts=True)
    span = int(spans[times.argmax()])
    if span < _NEAR_THE_TOP * np.ptp(written):
        return 0
    if times.max() > 1 or span % 100 == 0:
        return span
    power = 1 << (span - 1).bit_length()
    return power if span > _NEAR_THE_TOP * power else 0
