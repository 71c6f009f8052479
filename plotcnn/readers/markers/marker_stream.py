"""The markers in a Lab Streaming Layer stream, in a file or live.

Most streams send a sample for each marker, whatever rate they state. A steady one, such as the OpenBCI GUI's, sends
zeros in between, and may hold a marker for several samples.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from .labels import tidy

_NOTHING = ("0", "", "nan")
_IN_A_ROW = 8  # zeros
_SOONEST = 0.4  # seconds. No speller flashes so many times as quickly as that, so such zeros are no markers


def is_marker_type(kind: str) -> bool:
    """Return whether a stream's type says that it holds markers, as `Markers` and `BCI_Essentials_Markers` do."""
    return "marker" in kind.casefold()


class MarkerStream:
    """A finder of the markers in a stream's first channel, which it takes in pieces of any size."""

    def __init__(self) -> None:
        self.is_steady = False
        self._zeros: deque[float] = deque(maxlen=_IN_A_ROW)
        self._last = ""

    def markers(self, values: Sequence[object], stamps: np.ndarray) -> np.ndarray:
        """Return the positions of the values that are markers."""
        labels = [tidy(value) for value in values]
        if not self.is_steady:
            self._detect_steady_zeros(labels, stamps)
        before = [self._last, *labels]
        self._last = before[-1]
        if not self.is_steady:
            return np.arange(len(labels))
        return np.flatnonzero([label not in (*_NOTHING, last) for label, last in zip(labels, before, strict=False)])

    def _detect_steady_zeros(self, labels: list[str], stamps: np.ndarray) -> None:
        for label, stamp in zip(labels, stamps, strict=True):
            if label not in _NOTHING:
                self._zeros.clear()
                continue
            self._zeros.append(stamp)
            if len(self._zeros) == _IN_A_ROW and 0 <= stamp - self._zeros[0] < _SOONEST:
                self.is_steady = True
                return
