"""From timestamps that jitter, repeat or step back to a steady rate, with room left where samples were lost."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ..core.errors import PlotcnnError, count, warn

_USUAL_RATES = (100, 125, 128, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048, 2400, 4800)
_WINDOW = 65
_LONGEST_GAP = 10.0  # seconds: a longer one is shortened to this


@dataclass(frozen=True)
class Clock:
    """For each row of a file its place among evenly spaced samples, and its time without the jitter."""

    sfreq: float
    places: np.ndarray
    times: np.ndarray

    def spread(self, values: np.ndarray, fill: object = np.nan) -> np.ndarray:
        """(..., rows) as (..., samples), with `fill` in the gaps."""
        if self.places[-1] == len(self.places) - 1:
            return values
        result = np.full((*values.shape[:-1], self.places[-1] + 1), fill, np.result_type(values, np.float32))
        result[..., self.places] = values
        return result

    def samples_at(self, times: np.ndarray) -> np.ndarray:
        """The sample nearest to each time; outside the recording, where it would have been."""
        outside = times - times.clip(self.times[0], self.times[-1])
        return np.rint(np.interp(times, self.times, self.places) + outside * self.sfreq).astype(int)


def period_of(stamps: np.ndarray) -> float:
    """The usual step between timestamps, measured over long strides so that packets and jitter average out."""
    stride = max(1, min(len(stamps) // 8, 512))
    steps = (stamps[stride:] - stamps[:-stride]) / stride
    if not np.isfinite(steps).any() or not np.nanmedian(steps) > 0:
        raise PlotcnnError("its timestamps do not count up, so the rate is unknown. Give --rate.")
    single = np.diff(stamps)
    # Where the stamps are exact, lost rows lengthen the strides and not the single steps.
    exact = np.nanquantile(np.abs(single - np.nanmedian(single)), 0.9) < 0.02 * np.nanmedian(single)
    return float(np.nanmedian(single if exact else steps))


def clock_of(seconds: np.ndarray) -> Clock:
    """A gap is a lasting step forward; a step back, or one that is soon made up, is the computer's clock."""
    rows, known, period = np.arange(len(seconds)), np.isfinite(seconds), period_of(seconds)
    origin = seconds[known][0]
    seconds = np.interp(rows, rows[known], seconds[known] - origin)
    late = seconds - period * rows
    steady = median_filter(late, _WINDOW, mode="nearest")
    jitter = np.quantile(np.abs(late - steady), 0.9)
    lasting = steady[np.minimum(rows + _WINDOW // 2, rows[-1])][1:] - steady[np.maximum(rows - _WINDOW // 2, 0)][:-1]
    least = max(1.5 * period, 3 * jitter)
    breaks = (
        np.flatnonzero(
            (np.abs(np.diff(late)) > least)
            & (np.diff(late) * np.sign(lasting) > np.abs(lasting) / 2)
            & (np.abs(lasting) > least)
        )
        + 1
    )

    stretch = np.searchsorted(breaks, rows, "right")
    sizes = np.bincount(stretch)
    middles, centres = (np.bincount(stretch, values) / sizes for values in (rows, seconds))
    across = rows - middles[stretch]
    period = float(across @ (seconds - centres[stretch]) / (across @ across))
    offsets = centres - period * middles
    lost = np.rint(np.diff(np.maximum.accumulate(offsets)) / period).astype(int)
    if lost.any():
        warn(f"its timestamps show {count(np.count_nonzero(lost), 'gap')}, {lost.sum() * period:.2f} s in all.")
    lost = lost.clip(max=max(1, min(round(_LONGEST_GAP / period), 10 * len(rows) // max(1, len(lost)))))
    nearest = min(_USUAL_RATES, key=lambda rate: abs(rate * period - 1))
    sfreq = nearest if abs(nearest * period - 1) < 0.005 else round(1 / period, 2)
    times = np.maximum.accumulate(origin + offsets[stretch] + period * rows)
    return Clock(float(sfreq), rows + np.r_[0, lost.cumsum()][stretch], times)
