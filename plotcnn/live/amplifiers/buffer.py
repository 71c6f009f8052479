"""The last half minute of EEG, filtered as it arrives by the filters that training used."""

import numpy as np

from ...core.errors import warn
from ...preprocessing.filtering import CausalFilter, is_usable
from ...preprocessing.segments import Preprocessing, resampler
from ...readers.recording import MICROVOLT
from .feed import Chunk

_KEPT = 30.0  # seconds


def warn_if_filtered_otherwise(preprocessing: Preprocessing) -> None:
    """Warn if a run that is to read live EEG was trained on ready-made epochs, which were filtered differently."""
    if preprocessing.ready_made:
        warn("this run was trained on ready-made epochs, which were filtered differently; that may cost accuracy.")


class Buffer:
    """The latest filtered EEG, from which segments are cut.

    Samples are numbered from the first that arrived. Lost ones are numbered too, so the rest keep their places.
    """

    def __init__(self, channels: int, sfreq: float, preprocessing: Preprocessing) -> None:
        self.sfreq, self.count = sfreq, 0
        self.start: float | None = None  # the time of the first sample
        self.length = max(2, round(preprocessing.seconds * sfreq))
        self._to_segment = resampler(self.length, preprocessing.samples)
        self._filter = CausalFilter(channels, sfreq, preprocessing.band)
        self._in_a_gap: np.ndarray = np.zeros(0)  # the times of the samples that the filter holds back
        self._held = 0
        size = round(2 * _KEPT * sfreq)
        self._values, self._times = np.zeros((size, channels)), np.zeros(size)
        self._kinds = np.zeros((size, 3), dtype=bool)  # missing, bridged, moving

    @property
    def now(self) -> float:
        """The time of the newest sample."""
        return float(self._times[self._held - 1]) if self._held else -np.inf

    @property
    def oldest(self) -> int:
        """The number of the first sample that is still held."""
        return self.count - self._held

    def add_chunk(self, chunk: Chunk) -> None:
        """Take in a chunk's electrodes, from the very numbers that are recorded."""
        if chunk.jumped:  # the times of those that are held do not lead up to these
            self._held = 0
        self.add(chunk.microvolts[:, : self._values.shape[1]].astype(np.float64) * MICROVOLT, chunk.times)

    def add(self, samples: np.ndarray, times: np.ndarray) -> None:
        """Take in (samples, channels), with NaN where there is no value."""
        for start in range(0, len(times), step := len(self._times) // 4):
            self._add(samples[start : start + step], times[start : start + step])

    def _add(self, samples: np.ndarray, times: np.ndarray) -> None:
        if self.start is None:
            self.start = float(times[0])
        filtered = self._filter.push(samples)
        times = np.r_[self._in_a_gap, times]
        self._in_a_gap = times[len(filtered.values) :]
        times = times[: len(filtered.values)]
        stores: tuple[np.ndarray, ...] = (self._values, self._times, self._kinds)
        kept = len(self._times) // 2
        if self._held + len(times) > len(self._times):
            for store in stores:
                store[:kept] = store[self._held - kept : self._held]
            self._held = kept
        kinds = np.c_[filtered.missing, filtered.bridged, filtered.moving]
        for store, new in zip(stores, (filtered.values, times, kinds), strict=True):
            store[self._held : self._held + len(times)] = new
        self._held += len(times)
        self.count += len(times)

    def sample_at(self, time: float) -> int | None:
        """Return the number of the sample nearest to a time: None if it is yet to come, -1 if no longer held."""
        if time > self.now + 0.5 / self.sfreq:
            return None
        times = self._times[: self._held]
        nearest = min(int(np.searchsorted(times, time - 0.5 / self.sfreq)), self._held - 1)
        return -1 if time < times[0] - 1 / self.sfreq else self.oldest + nearest

    def segment(self, onset: int) -> np.ndarray | None:
        """Return (channels, samples) from this sample on, or None if too much of it is missing or standing still."""
        start = onset - self.oldest
        span = slice(start, start + self.length)
        if onset < 0 or start < 0 or span.stop > self._held:
            return None
        missing, bridged, moving = self._kinds[span].sum(axis=0)
        if not is_usable(missing, bridged, moving, self.length):
            return None
        return self._values[span].T @ self._to_segment
