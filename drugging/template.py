"""The waveform that is added at a target flash."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from scipy.interpolate import CubicSpline

from .scalp import ALS_CHANNELS, field, plain
from .settings import DruggingError

_SFREQ, _SECONDS = 256.0, 1.0


@dataclass(frozen=True, eq=False)
class Template:
    """The waveform that is added at a target flash.

    Parameters
    ----------
    data : array (channels, samples)
        In volts, starting at the flash.
    sfreq : float
        Its rate in Hz.
    channels : tuple of str
        They are matched by name to those of the basal EEG.

    Examples
    --------
    >>> Template.parametric(["Cz", "Pz"], latency=0.3).data.shape
    (2, 256)
    """

    data: np.ndarray
    sfreq: float
    channels: tuple[str, ...]

    @classmethod
    def parametric(cls, channels: Sequence[str] = ALS_CHANNELS, *, latency: float = 0.35) -> "Template":
        """Return a centro-parietal P300 that peaks at `latency` seconds, after a smaller negative occipital wave."""
        behind = np.maximum(field(channels, "PO7", 0.045), field(channels, "PO8", 0.045))
        data = 6e-6 * wave(field(channels, "CPz", 0.07), latency, 0.065) - 3.5e-6 * wave(behind, latency - 0.13, 0.03)
        return cls(data, _SFREQ, tuple(channels))

    @classmethod
    def estimate(cls, flashes: mne.BaseEpochs) -> "Template":
        """Return the target mean minus the non-target mean of epochs with the metadata column `target`."""
        labels = np.asarray([] if flashes.metadata is None else flashes.metadata.get("target", []))
        if not {0, 1} <= set(labels):
            raise DruggingError("a template needs labelled targets and non-targets. Use a copy-spelling recording.")
        X = flashes.get_data(picks="eeg", tmin=0)
        names = tuple(flashes.ch_names[index] for index in mne.pick_types(flashes.info, eeg=True))
        return cls(X[labels == 1].mean(axis=0) - X[labels == 0].mean(axis=0), flashes.info["sfreq"], names)

    def at(self, sfreq: float, channels: Sequence[str]) -> np.ndarray:
        """Return the template at another rate, on channels matched by name. It is zero on those that it lacks."""
        rows = {plain(name): row for name, row in zip(self.channels, self.data, strict=True)}
        if not any(plain(name) in rows for name in channels):
            raise DruggingError(
                f"the template's channels ({', '.join(self.channels)}) are not among the basal recording's "
                f"({', '.join(channels)}). Use recordings with the same channels."
            )
        data = np.array([rows.get(plain(name), np.zeros(self.data.shape[1])) for name in channels])
        times = np.arange(data.shape[1]) / self.sfreq
        return CubicSpline(times, data, axis=1)(np.arange(int(times[-1] * sfreq) + 1) / sfreq)


def wave(weights: np.ndarray, peak: float, width: float) -> np.ndarray:
    """Return a Gaussian bump in time, with these weights across the scalp, as (channels, one second at 256 Hz)."""
    times = np.arange(round(_SFREQ * _SECONDS)) / _SFREQ
    return np.outer(weights, np.exp(-0.5 * ((times - peak) / width) ** 2))


def add_at(signal: np.ndarray, waveform: np.ndarray, samples: np.ndarray, gains: np.ndarray) -> None:
    """Add `waveform` times each gain to (channels, samples) in place, starting at each of `samples`."""
    for start, gain in zip(samples, gains, strict=True):
        low, high = max(start, 0), min(start + waveform.shape[1], signal.shape[1])
        if low < high:
            signal[:, low:high] += gain * waveform[:, low - start : high - start]
