"""One flash, as the decoder is given it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.layout import Layout


@dataclass(frozen=True)
class Flash:
    """One flash: the (channels, samples) `segment` after it, or None if that EEG is missing, and the keys it `lit`.

    For a net that reads a set as it was drawn, the segment is a `Picture`.
    `codes` are the layout's groups that the flash belongs to, counted from 0. It has none if it was chosen freely.
    """

    segment: np.ndarray | None
    lit: np.ndarray
    codes: tuple[int, ...] = ()

    @classmethod
    def of_codes(cls, segment: np.ndarray | None, codes: Sequence[int], layout: Layout) -> "Flash":
        """Return a flash that lit these groups of a layout.

        They are one row or column, or where the sets change, each key's own.
        """
        return cls(segment, layout.lights[list(codes)].sum(axis=0) > 0, tuple(codes))
