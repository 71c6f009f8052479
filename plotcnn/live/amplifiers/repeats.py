"""Drop the samples that a stream sends again, singly or in packets, in order or not."""

import numpy as np

_REMEMBERED = 1.5  # seconds, which is longer than any packet
_MOST_BY_CHANCE = 0.003  # of the samples may be dropped for being like an earlier one by chance


class Repeats:
    """A detector of samples that were sent before.

    EEG never comes back to the very same values on every channel, unless there are few and they are coarse.
    """

    def __init__(self, sfreq: float) -> None:
        self._size = round(_REMEMBERED * sfreq)
        self._seen: dict[bytes, None] = {}  # in the order in which they came
        self._can_tell = False
        self._since_judged = self._size

    def push(self, samples: np.ndarray) -> np.ndarray:
        """Return a mask of which of these (samples, channels) are new."""
        samples = np.ascontiguousarray(samples, dtype=np.float64)
        is_new = np.ones(len(samples), dtype=bool)
        for row, sample in enumerate(samples):
            content = sample.tobytes()
            is_new[row] = content not in self._seen
            self._seen[content] = None
            if len(self._seen) > self._size:
                del self._seen[next(iter(self._seen))]
        self._since_judged += len(samples)
        if self._since_judged >= self._size:
            self._since_judged = 0
            self._can_tell = self._chance() < _MOST_BY_CHANCE
        return is_new | ~np.isfinite(samples).any(axis=1) | (not self._can_tell)

    def _chance(self) -> float:
        """Return the chance that a new sample equals a remembered one, or the last, which it is nearer to."""
        recent = np.frombuffer(b"".join(self._seen), np.float64).reshape(len(self._seen), -1)
        chances = np.array([self._size, 1.0])
        for values in recent.T:
            values = values[np.isfinite(values)]
            if len(resolutions := np.diff(np.unique(values))):
                widths = [np.ptp(np.quantile(each, [0.25, 0.75])) for each in (values, np.diff(values))]
                chances /= np.maximum(1.0, np.array(widths) / resolutions.min())
        return float(chances.sum())
