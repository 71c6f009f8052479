"""Name the samples that a live stream's own counter shows to be lost. `clock` finds those that its timestamps show."""

from collections.abc import Sequence

import numpy as np

from ...core.errors import count, warn
from ...readers.timing.lost_samples import find_counter, is_counter_name

_STRETCH = 1024  # samples that are judged together: enough to see an eight-bit counter wrap several times


class LostSampleCounter:
    """It does nothing if none of the `channels` is a sample counter."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._columns = {name: column for column, name in enumerate(channels) if is_counter_name(name)}
        self._values = np.zeros((0, len(self._columns)))

    def push(self, samples: np.ndarray) -> None:
        """Take in (samples, channels) as they came."""
        if not self._columns:
            return
        self._values = np.r_[self._values, samples[:, list(self._columns.values())]]
        if len(self._values) < _STRETCH:
            return
        counter = find_counter(dict(zip(self._columns, self._values.T, strict=True)))
        self._values = self._values[-1:]
        if counter and (lost := (counter.advances - 1).sum()):
            warn(
                f"the EEG's sample counter skipped {count(lost, 'sample')}. If its timestamps did not skip too, the "
                "markers are now that much late."
            )
