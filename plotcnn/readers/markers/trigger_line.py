"""A trigger line as the stimulus program wrote it, without what the wires have added."""

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation, binary_erosion

from ...core.errors import count, warn

_SETTLING = 3  # samples: the longest that a line's bits take to change
_BITS = 32
_RARER = 3  # the codes change at least this many times as often as a button does
_TOGETHER = 0.75  # of a code bit's changes come with those of other bits, unless the line goes to zero in between


def clean_trigger_line(line: np.ndarray) -> np.ndarray:
    """Return a trigger line without other devices' bits, or the values that it passes through as its own change."""
    return _remove_passing_values(_remove_button_bits(np.nan_to_num(line)))


def _remove_button_bits(line: np.ndarray) -> np.ndarray:
    if not len(line) or line.dtype.kind == "b" or np.any(line % 1) or not 0 <= line.min() <= line.max() < 2**_BITS:
        return line
    whole = line.astype(np.int64)
    for bit in reversed(range(int(whole.max()).bit_length())):
        rest = whole & ~(1 << bit)
        if _is_another_device(whole != rest, rest):
            warn(
                f"the bit worth {1 << bit} on its trigger line is ignored: like a button, it stays on as codes change."
            )
            whole = rest
    return whole.astype(line.dtype)


def _is_another_device(on: np.ndarray, rest: np.ndarray) -> bool:
    """Return whether a bit stays on while the `rest` change, and changes without regard to them."""
    own_changes = np.diff(on, prepend=on[0])
    other_changes = np.diff(rest, prepend=rest[0]) != 0
    if not 0 < _RARER * own_changes.sum() <= other_changes.sum():
        return False
    overlaps = (binary_erosion(on, iterations=_SETTLING + 1) & other_changes).any()
    return bool(overlaps and binary_dilation(other_changes)[own_changes].mean() < _TOGETHER)


def _remove_passing_values(line: np.ndarray) -> np.ndarray:
    starts = np.flatnonzero(np.r_[True, line[1:] != line[:-1]])
    values, lengths = line[starts], np.diff(starts, append=len(line))
    held = np.quantile(lengths[values != 0], 0.75) if values.any() else 0
    beside = np.convolve(values != 0, [1, 0, 1], "full")[1:-1] > 0
    passing = (values != 0) & beside & (lengths <= min(_SETTLING, held / 3))
    passing[-1] = False
    if not passing.any():
        return line
    warn(f"its trigger line took a moment to settle {count(passing.sum(), 'time')}; its last value is read.")
    return np.repeat(pd.Series(values).mask(passing).bfill().to_numpy(), lengths)
