"""The windows of time into which an example is cut."""

from dataclasses import dataclass

import numpy as np

WINDOW = 100  # milliseconds. The first window is then just the time in which no brain can answer
_POINTS = 10  # of a waveform, that are kept for each window
_UNTIMED = 10  # windows across a picture whose time scale is unknown


@dataclass(frozen=True)
class Windows:
    """Windows of equal `width`, over samples or pixel columns that lie at these `places`. NaN lies in none.

    Places are milliseconds after the flash if they are `timed`, and otherwise percent of the way across the curve.
    """

    places: np.ndarray
    timed: bool

    @property
    def width(self) -> float:
        """The width of a window, in the unit of the places."""
        return WINDOW if self.timed else 100 / _UNTIMED

    @property
    def count(self) -> int:
        """The number of windows. A remainder of less than half a window goes to the last."""
        return max(1, int(np.nanmax(self.places) / self.width + 0.5))

    def columns(self, window: int) -> slice:
        """Return the samples or pixel columns of a window."""
        numbers = np.floor(self.places.round(6) / self.width).clip(max=self.count - 1)
        inside = np.flatnonzero(numbers == window)
        return slice(int(inside[0]), int(inside[-1]) + 1) if len(inside) else slice(0, 0)

    @property
    def centres(self) -> np.ndarray:
        """The mean place of each window's samples."""
        each = (self.places[self.columns(window)] for window in range(self.count))
        return np.array([own.mean() if len(own) else (n + 0.5) * self.width for n, own in enumerate(each)])

    def resample(self, waveforms: np.ndarray) -> np.ndarray:
        """Return (..., samples) waveforms at equal steps, the same number of them in each window."""
        known = np.isfinite(self.places)
        steps = (np.arange(self.count * _POINTS) + 0.5) * self.width / _POINTS
        return np.apply_along_axis(lambda values: np.interp(steps, self.places[known], values[known]), -1, waveforms)
