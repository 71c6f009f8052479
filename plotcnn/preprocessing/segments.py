"""The filtering of continuous EEG, and its cutting into segments.

The filters run forward in time only, and each segment is resampled on its own, so nothing that comes after a segment
can change it, but for the sample that ends a gap in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import mne
import numpy as np

from ..core.errors import PlotcnnError, count, warn
from .filtering import Absences, CausalFilter, is_usable

_VALUES_FILTERED_AT_ONCE = 500_000  # so that filtering needs little memory beside the recording's own
_CUT_AT_ONCE = 8192  # samples. Asking MNE for each flash's own takes longer than resampling them
_FAR_OUTSIDE = 2.0  # seconds. Streams that are started and stopped together differ by less
_FEWEST_SAMPLES = 4  # of a ready-made epoch, for it to have a shape
_LOST_AFTER_EPOCHS = 6  # about a second of flashes, as for continuous EEG


@dataclass(frozen=True)
class Preprocessing:
    """How EEG is filtered and cut into segments.

    Attributes
    ----------
    band : (float, float)
        The pass band in Hz.
    sfreq, seconds : float
        A segment's rate in Hz, and its length.
    ready_made : bool
        Whether the segments came as epochs, and so were not filtered.
    as_drawn : bool
        Whether a set of pictures keeps its pixels, and is not traced back to segments.
    picture_size : int
        The pixels a side to which other people's pictures are then resized.
    """

    band: tuple[float, float] = (0.5, 15.0)
    sfreq: float = 40.0
    seconds: float = 0.8
    ready_made: bool = False
    as_drawn: bool = False
    picture_size: int = 150

    def __post_init__(self) -> None:
        if not 0 < self.band[0] < self.band[1] < np.inf:
            raise PlotcnnError(
                f"--band needs two numbers with 0 < LOW < HIGH, not {self.band[0]:g} and {self.band[1]:g}."
            )

    @property
    def samples(self) -> int:
        """The length of a segment, in samples."""
        return round(self.seconds * self.sfreq)


@cache
def resampler(before: int, after: int) -> np.ndarray:
    """Return MNE's polyphase resampling of one segment, as a (before, after) matrix."""
    if before == after:
        return np.eye(before)
    return mne.filter.resample(np.eye(before), after, before, method="polyphase", pad="edge", verbose="error")


def segment(
    raw: mne.io.BaseRaw, onsets: np.ndarray, preprocessing: Preprocessing, *, bridges: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Filter `raw` in place and cut it at `onsets`, in samples.

    Returns (flashes, channels, samples), and which flashes are rejected because too much of their EEG is missing.
    Unless it `bridges` short gaps, one sample is too much.
    """
    sfreq = raw.info["sfreq"]
    length = max(2, round(preprocessing.seconds * sfreq))
    _check_one_clock(onsets / sfreq, raw.n_times / sfreq)
    missing, bridged, moving = _filter_in_place(raw, preprocessing.band, bridges)

    def touched(mask: np.ndarray) -> np.ndarray:
        sums = np.r_[0, mask.cumsum()]
        return sums[(onsets + length).clip(0, len(mask))] - sums[onsets.clip(0, len(mask))]

    outside = (onsets < 0) | (onsets + length > raw.n_times)
    rejected = outside | ~is_usable(touched(missing), touched(bridged), touched(moving), length)
    if outside.any():
        warn(f"{count(outside.sum(), 'flash')} cut off by the end of the recording.")
    X = np.zeros((len(onsets), len(raw.ch_names), preprocessing.samples))
    resampling = resampler(length, preprocessing.samples)
    kept = np.flatnonzero(~rejected)
    blocks = onsets[kept] // _CUT_AT_ONCE
    for block in np.unique(blocks).tolist():
        start = int(block) * _CUT_AT_ONCE
        values = raw[:, start : start + _CUT_AT_ONCE + length][0]
        for flash in kept[blocks == block]:
            onset = int(onsets[flash]) - start
            X[flash] = values[:, onset : onset + length] @ resampling
    return X, rejected


def _check_one_clock(flashes: np.ndarray, duration: float) -> None:
    """Refuse flashes whose times, in seconds, all lie outside the EEG, and warn if some lie far outside it."""
    away = np.maximum(-flashes, flashes - duration)
    if (away > 0).all():
        side = "before the EEG begins" if flashes[away.argmin()] < 0 else "after the EEG ends"
        raise PlotcnnError(
            f"its markers and its EEG are on different clocks: the nearest marker comes {away.min():,.0f} s {side}. "
            "Stamp both with one clock, or give --events with onsets from the first sample."
        )
    if far := np.count_nonzero(away > _FAR_OUTSIDE):
        warn(
            f"the EEG does not cover {count(far, 'flash')}, by up to {away.max():,.0f} s. Unless it was cut short, its "
            "markers are on a different clock, and the text is wrong."
        )


def _filter_in_place(raw: mne.io.BaseRaw, band: tuple[float, float], bridges: bool) -> tuple[np.ndarray, ...]:
    """Filter `raw` in place, and return which samples are missing, which are bridged, and which move."""
    sfreq = raw.info["sfreq"]
    causal = CausalFilter(len(raw.ch_names), sfreq, band, bridges=bridges)
    missing = find_bad_samples(raw)
    bridged, moving = np.zeros((2, raw.n_times), dtype=bool)
    lost = np.zeros(len(raw.ch_names), dtype=int)
    step = max(1, _VALUES_FILTERED_AT_ONCE // len(raw.ch_names))
    span = slice(0, 0)
    for start in range(0, raw.n_times, step):
        filtered = causal.push(raw.get_data(start=start, stop=min(start + step, raw.n_times)).T)
        span = slice(span.stop, span.stop + len(filtered.values))
        if len(filtered.values):
            raw[:, span] = filtered.values.T
        missing[span] |= filtered.missing
        bridged[span] = filtered.bridged
        moving[span] = filtered.moving
        lost += filtered.lost[~filtered.missing].sum(axis=0)
    missing[span.stop :] = True  # a gap with no end
    for name, samples in zip(raw.ch_names, lost, strict=True):
        if sfreq <= samples < (~missing).sum():  # one that never has a value is named as flat
            warn(f"channel {name} has no values for {samples / sfreq:.0f} s; those flashes go on without it.")
    return missing, bridged, moving


def find_bad_samples(raw: mne.io.BaseRaw) -> np.ndarray:
    """Return a mask of the samples that lie in a span that is annotated as bad."""
    bad = np.zeros(raw.n_times, dtype=bool)
    for note in raw.annotations:
        if note["description"].lower().startswith("bad") and not note.get("ch_names"):
            span = (note["onset"] - raw.first_time + np.array([0, note["duration"]])) * raw.info["sfreq"]
            bad[slice(*np.rint(span).astype(int).clip(0))] = True
    return bad


def trim(epochs: mne.BaseEpochs, preprocessing: Preprocessing | None) -> tuple[np.ndarray, np.ndarray]:
    """Cut ready-made epochs to segments, and return them with which are rejected, as `segment` does.

    They last up to a second from the flash, and are resampled only to meet `preprocessing`.
    """
    if preprocessing is None:
        after_the_flash = len(epochs.times) - _first_sample(epochs, 0)
        sfreq = epochs.info["sfreq"]
        seconds = max(_FEWEST_SAMPLES, min(after_the_flash, round(sfreq))) / sfreq
    else:
        sfreq, seconds = preprocessing.sfreq, preprocessing.seconds
    X = epochs.get_data(copy=False)[..., _window(epochs, 0, seconds, sfreq)]
    absent = ~np.isfinite(X).all(axis=-1)
    X[absent] = 0
    gaps = Absences(X.shape[1], _LOST_AFTER_EPOCHS).push(absent)[1]
    rejected = gaps | (np.ptp(X, axis=-1) == 0).all(axis=1)
    X[rejected] = 0
    return (X if preprocessing is None else X @ resampler(X.shape[-1], preprocessing.samples)), rejected


def recut(epochs: mne.BaseEpochs, channels: Sequence[str], tmin: float, samples: int, sfreq: float) -> np.ndarray:
    """Return a (flashes, channels, samples) copy of these channels from `tmin` seconds on, at this rate."""
    places = [epochs.ch_names.index(name) for name in channels]
    window = _window(epochs, tmin, samples / sfreq, sfreq)
    X = epochs.get_data(copy=False, verbose="error")[:, np.array(places)[:, None], window]
    return X if len(window) == samples else X @ resampler(len(window), samples)


def _first_sample(epochs: mne.BaseEpochs, tmin: float) -> int:
    half = 0.5 / epochs.info["sfreq"]
    if epochs.tmin > tmin + half:
        side = "before" if epochs.tmin < 0 else "after"
        raise PlotcnnError(f"its epochs start {abs(epochs.tmin):g} s {side} the flash. Cut them again from {tmin:g} s.")
    return int(np.searchsorted(epochs.times, tmin - half))


def _window(epochs: mne.BaseEpochs, tmin: float, seconds: float, wanted_sfreq: float) -> np.ndarray:
    """Return the places of the samples that a model at another rate needs for so many seconds from `tmin`."""
    sfreq = epochs.info["sfreq"]
    start = _first_sample(epochs, tmin)
    length = max(2, round(seconds * sfreq))
    # The last sample that the model takes may fall a fraction of a sample past the end.
    slack = 0 if np.isclose(sfreq, wanted_sfreq) else max(1, int(sfreq / wanted_sfreq))
    if start + length > len(epochs.times) + slack:
        end = epochs.tmax + 1 / sfreq
        raise PlotcnnError(
            f"its epochs hold {end:g} s after the flash, and {tmin + seconds:g} s are needed. Recut them."
        )
    return np.minimum(start + np.arange(length), len(epochs.times) - 1)


def zero_bad_channels(X: np.ndarray, channels: Sequence[str], bads: Sequence[str]) -> None:
    """Set to zero, with a warning, the channels of (flashes, channels, samples) that MNE's `info` lists as bad."""
    if marked := [name for name in channels if name in bads]:
        warn(f"the recording marks {', '.join(marked)} as bad.")
        X[:, np.isin(channels, marked)] = 0
