"""One clock for a file's samples and markers. It runs at a steady rate, with room left where samples were lost.

Every reader makes it from what its format has: a rate, a sample counter, timestamps, or several of these.
"""

from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from ...core.errors import PlotcnnError, count, warn
from .lost_samples import Counter
from .marker_times import LEAST_STEP, MarkerTimes, Step

_USUAL_RATES = (100, 125, 128, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048, 2400, 4800)
_WINDOW = 65  # rows. A change in the stamps must last for half of these to count
_LONGEST_GAP = 300.0  # seconds: a longer one is shortened to this
_MOST_LOST = 10  # times the rows that are there, so that a damaged file cannot fill the memory
_FARTHEST = 1e15  # samples, which an integer can still hold


@dataclass(frozen=True)
class Clock:
    """A file's clock, which gives each row its place among evenly spaced samples and its time.

    The `times` have no jitter, and the `steps` of the timestamps are undone in them. Unless the file is `stamped`,
    they only count on from its first sample.
    """

    sfreq: float
    places: np.ndarray
    times: np.ndarray
    steps: tuple[Step, ...] = ()
    counter: Counter | None = None
    stamped: bool = False

    @property
    def length(self) -> int:
        """The number of samples, lost ones included."""
        return int(self.places[-1]) + 1

    def spread(self, values: np.ndarray, fill: object = np.nan) -> np.ndarray:
        """Spread (..., rows) values out to (..., samples), with `fill` in the gaps."""
        if self.length == len(self.places):
            return values
        result = np.full((*values.shape[:-1], self.length), fill, np.result_type(values, np.float32))
        result[..., self.places] = values
        return result

    def held(self, values: np.ndarray) -> np.ndarray:
        """Spread (..., rows) values out to (..., samples), holding each through the gap after it.

        In this way none starts twice.
        """
        return np.repeat(values, np.diff(self.places, append=self.length), axis=-1)

    def samples_at(self, stamps: np.ndarray) -> np.ndarray:
        """Return the nearest sample to each of one stream's markers.

        A marker outside the recording gets the sample where it would have been.
        """
        times = self._continuous_times(np.asarray(stamps, dtype=float))
        outside = times - times.clip(self.times[0], self.times[-1])
        samples = np.interp(times, self.times, self.places) + outside * self.sfreq
        return np.rint(samples).clip(-_FARTHEST, _FARTHEST).astype(int)

    def samples_of_rows(self, rows: np.ndarray) -> np.ndarray:
        """Return the sample of each of these rows, for markers that count the rows of the file."""
        inside = rows.clip(0, len(self.places) - 1)
        return self.places[inside] + rows - inside

    def _continuous_times(self, stamps: np.ndarray) -> np.ndarray:
        gaps = np.diff(stamps)
        if not self.steps and (gaps >= 0).all():
            return stamps
        rule = MarkerTimes(float(self.times[0]), gaps.tolist())
        pairs = zip_longest(stamps.tolist(), stamps[1:].tolist())
        return np.array([rule.place(stamp, self.steps, following) for stamp, following in pairs])

    def from_first_sample(self) -> "Clock":
        """Return this clock with its times counted from the first sample, for markers that count seconds from there."""
        steps = tuple(Step(step.time - self.times[0], step.seconds) for step in self.steps)
        return replace(self, times=self.times - self.times[0], steps=steps)

    def by_counter(self) -> "Clock | None":
        """Return this clock with its times taken from the sample counter, or None if there is no counter.

        It is for markers that give the counter's value over its stride and the rate.
        """
        if self.counter is None:
            return None
        written = self.counter.written / self.counter.stride
        counts = written[0] + np.r_[0, self.counter.advances.cumsum()]
        jumps = np.diff(written - counts)
        steps = tuple(
            Step(counts[row + 1] / self.sfreq, jumps[row] / self.sfreq, bool(self.counter.modulus))
            for row in np.flatnonzero(jumps)
        )
        return replace(self, times=counts / self.sfreq, steps=steps)


def steady_clock(sfreq: float, rows: int, counter: Counter | None = None, first: int = 0) -> Clock:
    """Return a clock for rows with no timestamps.

    `first` is the number of the first sample, which MNE keeps when it crops.
    """
    if counter:
        counter.name_faults()
    counted = _sample_numbers(rows, counter)
    return Clock(sfreq, _places(np.diff(counted) - 1, sfreq), (first + counted) / sfreq, counter=counter)


def block_clock(starts: np.ndarray, size: int, sfreq: float) -> Clock:
    """Return a clock for blocks of `size` samples that each say when they start."""
    return replace(clock_of((starts[:, None] + np.arange(size) / sfreq).ravel()), sfreq=sfreq)


def _sample_numbers(rows: int, counter: Counter | None) -> np.ndarray:
    return np.r_[0, counter.advances.cumsum()] if counter else np.arange(rows)


def _places(lost: np.ndarray, sfreq: float) -> np.ndarray:
    """Return each row's place among the samples, from how many were lost after each row but the last."""
    share = _MOST_LOST * len(lost) // max(1, int((lost > 0).sum()))
    kept = lost.clip(max=max(1, min(round(_LONGEST_GAP * sfreq), share)))
    return np.r_[0, (1 + kept).cumsum()]


def period_of(stamps: np.ndarray, counted: np.ndarray | None = None) -> float:
    """Return the usual time from one sample to the next.

    It is measured over long strides so that packets and jitter average out.
    """
    counted = np.arange(len(stamps)) if counted is None else counted
    stride = max(1, min(len(stamps) // 8, 512))
    steps = (stamps[stride:] - stamps[:-stride]) / (counted[stride:] - counted[:-stride])
    if not np.isfinite(steps).any() or not np.nanmedian(steps) > 0:
        raise PlotcnnError("its timestamps do not count up, so the rate is unknown. Give --rate.")
    single = np.diff(stamps)
    # Where the stamps are exact, lost rows lengthen the strides and not the single steps.
    exact = np.nanquantile(np.abs(single - np.nanmedian(single)), 0.9) < 0.02 * np.nanmedian(single)
    return float(np.nanmedian(single if exact else steps))


def clock_of(stamps: np.ndarray, counter: Counter | None = None) -> Clock:
    """Return a clock from timestamps in seconds, which may jitter, repeat or step.

    A lasting step forward is a gap, unless it is undone.
    """
    if counter:
        counter.name_faults()
    counted = _sample_numbers(len(stamps), counter)
    known = np.isfinite(stamps)
    period = period_of(stamps, counted)
    origin = stamps[known][0]
    seconds = np.interp(counted, counted[known], stamps[known] - origin)
    breaks = _breaks(seconds - period * counted, period)

    # One slope fits all the stretches between the breaks, and each has an offset of its own.
    stretch = np.searchsorted(breaks, np.arange(len(stamps)), "right")
    sizes = np.bincount(stretch)
    middles = np.bincount(stretch, counted) / sizes
    centres = np.bincount(stretch, seconds) / sizes
    across = counted - middles[stretch]
    period = float(across @ (seconds - centres[stretch]) / (across @ across))
    offsets = centres - period * middles

    jumps = np.diff(offsets)
    stepped = _are_steps(jumps)
    offsets -= np.r_[0, (jumps * stepped).cumsum()]
    times = np.maximum.accumulate(origin + offsets[stretch] + period * counted)
    steps = tuple(Step(times[row], jump) for row, jump in zip(breaks[stepped], jumps[stepped], strict=True))

    gaps = np.rint(np.diff(np.maximum.accumulate(offsets)) / period).clip(max=_FARTHEST).astype(int)
    if gaps.any():
        warn(
            f"its timestamps show {count(np.count_nonzero(gaps), 'gap')}, {gaps.sum() * period:.2f} s in all: samples "
            "were lost, or the clock stepped forward."
        )
    lost = np.diff(counted) - 1
    lost[breaks - 1] += gaps
    nearest = min(_USUAL_RATES, key=lambda rate: abs(rate * period - 1))
    sfreq = nearest if abs(nearest * period - 1) < 0.005 else round(1 / period, 2)
    return Clock(float(sfreq), _places(lost, sfreq), times, steps, counter, stamped=True)


def _breaks(late: np.ndarray, period: float) -> np.ndarray:
    """Return the rows at which the stamps' lateness changes for good."""
    rows = np.arange(len(late))
    half = _WINDOW // 2
    steady = median_filter(late, _WINDOW, mode="nearest")
    jitter = np.quantile(np.abs(late - steady), 0.9)
    least = max(1.5 * period, 3 * jitter)
    sudden = np.diff(late)
    lasting = steady[np.minimum(rows + half, rows[-1])][1:] - steady[np.maximum(rows - half, 0)][:-1]
    large = (np.abs(sudden) > least) & (np.abs(lasting) > least) & (sudden * np.sign(lasting) > np.abs(lasting) / 2)
    if max(jitter, np.quantile(np.abs(sudden), 0.8)) > period / 2:
        return np.flatnonzero(large) + 1
    # Where the stamps are exact, even one lost sample shows: every row after it is later than every row before.
    earliest_after = minimum_filter1d(late, half, origin=-(half // 2), mode="constant", cval=-np.inf)[1:]
    latest_before = maximum_filter1d(late, half, origin=(half - 1) // 2, mode="constant", cval=np.inf)[:-1]
    return np.flatnonzero(large | (earliest_after - latest_before > period / 2)) + 1


def _are_steps(jumps: np.ndarray) -> np.ndarray:
    """Return which jumps in the timestamps are steps of the clock.

    They are those that go back, and one forward that undoes its neighbour or is undone by it.
    """
    back = jumps < -LEAST_STEP
    cancel = (back[:-1] != back[1:]) & (np.abs(jumps[:-1] + jumps[1:]) < LEAST_STEP / 2)
    steps = back.copy()
    steps[:-1] |= cancel
    steps[1:] |= cancel
    return steps
