"""Faults of a continuous recording that filtering would hide."""

import numpy as np
from scipy.signal import welch

from ..core.errors import count, warn
from ..core.names import join_names
from ..readers.recording import Recording
from .segments import find_bad_samples

RAILED = 0.05  # the share of samples at a channel's two extremes from which it sits at the amplifier's limit


def check_signal(recording: Recording) -> list[str]:
    """Warn of gaps, mains noise and railing, which filtering would hide. Returns the railed channels."""
    railed, humming, gaps, missing = {}, {}, 0, 0
    for raw in (part.signal for part in recording.parts):
        sfreq, absent = raw.info["sfreq"], find_bad_samples(raw)
        for number, name in enumerate(raw.ch_names):
            values = raw.get_data([number])[0]
            present = np.isfinite(values)
            absent |= ~present if present.mean() >= 0.5 else False
            values = values[present]
            if len(values) < 2 * sfreq or not np.ptp(values):
                continue
            if (share := share_at_extremes(values)) > RAILED:
                railed[name] = share
            if mains := strong_mains(values[-round(60 * sfreq) :], sfreq):
                humming[name] = mains
        gaps, missing = gaps + (np.diff(absent, prepend=False) & absent).sum(), missing + absent.sum()
    if gaps:
        warn(f"has {count(gaps, 'gap')} with missing or bad EEG, {count(missing, 'sample')} in all.")
    for name, share in railed.items():
        warn(f"channel {name} is railed: it sits at its limit {share:.0%} of the time.")
    if humming:
        warn(f"strong mains noise at {max(humming.values())} Hz on {join_names(humming, 8)}; it is filtered out.")
    return list(railed)


def share_at_extremes(values: np.ndarray) -> float:
    """Return the share of one channel's samples that are at its lowest or its highest value."""
    return float(((values == values.min()) | (values == values.max())).mean())


def strong_mains(values: np.ndarray, sfreq: float) -> int | None:
    """Return 50 or 60 if a sharp peak at that frequency has half the power of the EEG from 1 to 30 Hz, or else None."""
    frequencies, power = welch(values, sfreq, nperseg=round(2 * sfreq), average="median")
    for mains in (50, 60):
        away = np.abs(frequencies - mains)
        peak, around, eeg = (
            power[away <= 1],
            power[(away > 2) & (away < 7)],
            power[(frequencies >= 1) & (frequencies <= 30)],
        )
        if len(peak) and peak.max() > 10 * np.median(around) and peak.sum() > eeg.sum() / 2:
            return mains
    return None
