"""Filter EEG as it comes. Files and live streams both go through here, so they give the same segments."""

from functools import cache
from typing import NamedTuple

import mne
import numpy as np
from scipy.signal import sosfilt

from ..core.errors import PlotcnnError
from .bridging import LONGEST_BRIDGE, MOST_BRIDGED, Bridge

_MAINS = (50.0, 60.0)
# Seconds without a value after which a channel is lost, and spelling goes on without it. A shorter absence is a gap.
_LOST_AFTER = 1.0
# An amplifier that repeats its last value has stalled. Real EEG moves in at least this share of a segment's samples.
_LEAST_MOVING = 0.25


class Filtered(NamedTuple):
    """A stretch of filtered EEG, with what is known of each sample.

    `values`, and where a channel is `lost`, are (samples, channels). The other three say whether each sample is
    `missing`, `bridged` or `moving`.
    """

    values: np.ndarray
    lost: np.ndarray
    missing: np.ndarray
    bridged: np.ndarray
    moving: np.ndarray


@cache
def filter_sections(sfreq: float, band: tuple[float, float]) -> np.ndarray:
    """Return the second-order sections of the mains notches and the Butterworth band-pass, as MNE designs them."""
    top = 0.45 * sfreq
    if band[0] >= top:
        raise PlotcnnError(f"a rate of {sfreq:g} Hz is too low for a band from {band[0]:g} Hz. Check the rate.")
    notches = [(mains + 2, mains - 2, 2) for mains in _MAINS if mains + 2 < top]
    return np.vstack(
        [
            mne.filter.create_filter(
                None,
                sfreq,
                low,
                high,
                method="iir",
                iir_params={"order": order, "ftype": "butter", "output": "sos", "padlen": 0},
                phase="forward",
                verbose="error",
            )["sos"]
            for low, high, order in [*notches, (band[0], None, 2), (None, min(band[1], top), 4)]
        ]
    )


class Absences:
    """A tracker that tells a lost channel from a gap in the EEG, by how long it has been without a value."""

    def __init__(self, channels: int, patience: int) -> None:
        self._patience = patience
        self._waited = np.full(channels, patience)  # a channel that has never had a value is lost from the start

    def push(self, absent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where a channel is lost and which steps are a gap, given which (steps, channels) have no value."""
        if not absent.any():
            self._waited = np.zeros_like(self._waited)
            return absent, np.zeros(len(absent), dtype=bool)
        steps = np.arange(1, len(absent) + 1)[:, None]
        last_seen = np.maximum.accumulate(np.where(absent, -self._waited, steps), axis=0)
        waited = steps - last_seen
        self._waited = waited[-1]
        lost = waited > self._patience
        return lost, (absent & ~lost).any(axis=1) | absent.all(axis=1)


class CausalFilter:
    """A forward-only notch and band-pass filter for EEG that comes in pieces. The size of a push changes nothing.

    It `bridges` a short gap, whose samples come out only once it has ended.
    Any other missing value repeats the one before, and a lost channel is zero.
    """

    def __init__(self, channels: int, sfreq: float, band: tuple[float, float], *, bridges: bool = True) -> None:
        self._bridge = Bridge(channels, round(LONGEST_BRIDGE * sfreq) if bridges else 0)
        self._sections = filter_sections(sfreq, band)
        self._state = np.zeros((len(self._sections), 2, channels))
        self._absences = Absences(channels, round(_LOST_AFTER * sfreq))
        self._first = np.full(channels, np.nan)
        self._last = np.full(channels, np.nan)

    def push(self, samples: np.ndarray) -> Filtered:
        """Filter the next (samples, channels), which have NaN where there is no value."""
        samples, bridged = self._bridge.push(samples)
        absent = ~np.isfinite(samples)
        if not len(samples):
            return Filtered(samples, absent, bridged, bridged, bridged)
        lost, missing = self._absences.push(absent)
        held = self._hold_last_values(samples, absent) if absent.any() else samples
        steps = np.diff(held, axis=0, prepend=self._last[None])
        moving = np.count_nonzero(np.abs(steps) > 0, axis=1) > 0
        self._last = held[-1].copy()

        # Starting from zero keeps an amplifier's offset from ringing through the first seconds.
        firsts = held[absent.argmin(axis=0), np.arange(held.shape[1])]
        self._first = np.where(np.isnan(self._first), firsts, self._first)
        levelled = held - self._first
        levelled[np.isnan(levelled)] = 0
        values, self._state = sosfilt(self._sections, levelled, axis=0, zi=self._state)
        values[lost] = 0
        return Filtered(values, lost, missing, bridged, moving)

    def _hold_last_values(self, samples: np.ndarray, absent: np.ndarray) -> np.ndarray:
        rows = np.maximum.accumulate(np.where(absent, 0, np.arange(1, len(samples) + 1)[:, None]), axis=0)
        return np.take_along_axis(np.vstack([self._last, samples]), rows, axis=0)


def is_usable(missing: np.ndarray, bridged: np.ndarray, moving: np.ndarray, length: int) -> np.ndarray:
    """Return whether each segment can be used, given how many of its `length` samples are of each kind."""
    return (missing == 0) & (bridged <= MOST_BRIDGED * length) & (moving >= _LEAST_MOVING * length)
