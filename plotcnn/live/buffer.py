"""The last half minute of EEG, filtered as it arrives by the filters that training used."""

import numpy as np
from scipy.signal import sosfilt

from ..preprocessing.segments import Preprocessing, filter_sections, resampler
from .clock import StreamClock

_KEPT = 30.0  # seconds


class Buffer:
    """Samples are numbered from the first that arrived. Lost ones are numbered too, so the rest keep their places."""

    def __init__(self, channels: int, sfreq: float, preprocessing: Preprocessing) -> None:
        self.sfreq, self.count = sfreq, 0
        self.length = max(2, round(preprocessing.seconds * sfreq))
        self._to_segment = resampler(self.length, preprocessing.samples)
        self._sections = filter_sections(sfreq, preprocessing.band)
        self._state = np.zeros((len(self._sections), 2, channels))
        self._origin, self._last = np.full((2, channels), np.nan)
        self.clock, self._held, size = StreamClock(sfreq), 0, round(2 * _KEPT * sfreq)
        self._values, self._times = np.zeros((size, channels)), np.zeros(size)
        self._missing, self._moving = np.zeros((2, size), dtype=bool)

    @property
    def now(self) -> float:
        """The time of the newest sample."""
        return float(self._times[self._held - 1]) if self._held else -np.inf

    def with_gaps(self, samples: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those (samples, channels) whose true times are known by now, and the times, with NaN where some were lost."""
        samples, times = self.clock.push(samples, times)
        if self.clock.jumped:
            self.clock.jumped, self._held = False, 0
        return samples, times

    def add(self, samples: np.ndarray, times: np.ndarray) -> None:
        """Take in (samples, channels). As offline, a missing value repeats the one before, and rejects its flashes."""
        for start in range(0, len(times), step := len(self._times) // 4):
            self._add(samples[start : start + step], times[start : start + step])

    def _add(self, samples: np.ndarray, times: np.ndarray) -> None:
        present = np.isfinite(samples)
        rows = np.maximum.accumulate(np.where(present, np.arange(1, len(times) + 1)[:, None], 0), axis=0)
        held = np.take_along_axis(np.vstack([self._last, samples]), rows, axis=0)
        firsts = np.where(present.any(axis=0), samples[present.argmax(axis=0), np.arange(samples.shape[1])], np.nan)
        self._origin = np.where(np.isnan(self._origin), firsts, self._origin)
        filtered, self._state = sosfilt(self._sections, np.nan_to_num(held - self._origin), axis=0, zi=self._state)
        missing = ~present[:, np.isfinite(self._origin)].all(axis=1)  # a channel that never had a value is only flat
        moving = np.nan_to_num(np.diff(held, axis=0, prepend=self._last[None])).any(axis=1)

        stores, kept = (self._values, self._times, self._missing, self._moving), len(self._times) // 2
        if self._held + len(times) > len(self._times):
            for store in stores:
                store[:kept] = store[self._held - kept : self._held]
            self._held = kept
        for store, new in zip(stores, (filtered, times, missing, moving), strict=True):
            store[self._held : self._held + len(times)] = new
        self._last, self._held, self.count = held[-1], self._held + len(times), self.count + len(times)

    def sample_at(self, time: float) -> int | None:
        """The number of the sample nearest to a time; None if it is still to come, and -1 if it is no longer held."""
        if time > self.now + 0.5 / self.sfreq:
            return None
        times = self._times[: self._held]
        nearest = min(int(np.searchsorted(times, time - 0.5 / self.sfreq)), self._held - 1)
        return -1 if time < times[0] - 1 / self.sfreq else self.count - self._held + nearest

    def segment(self, onset: int) -> np.ndarray | None:
        """(channels, samples) from this sample on; None if any of its EEG is missing or standing still."""
        start = onset - (self.count - self._held)
        span = slice(start, start + self.length)
        if onset < 0 or start < 0 or span.stop > self._held:
            return None
        if self._missing[span].any() or self._moving[span].sum() < self.length / 4:
            return None
        return self._values[span].T @ self._to_segment
