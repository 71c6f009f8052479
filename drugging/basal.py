"""Synthetic EEG of someone who watches the flashes and attends to none."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from .scalp import field, positions
from .template import add_at, wave

SFREQ = 256.0


def synthetic_eeg(channels: Sequence[str], samples: int, flashes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return basal EEG as (channels, samples) in volts at 256 Hz, with `flashes` given in samples."""
    places = positions(channels)
    # Neighbours share most of their background, and each electrode has a little of its own.
    shared = np.exp(-0.5 * (np.linalg.norm(places[:, None] - places, axis=-1) / 0.14) ** 2)
    mixing = np.linalg.cholesky(0.96 * shared + 0.04 * np.eye(len(channels)))
    length = fft.next_fast_len(samples, real=True)
    frequencies = fft.rfftfreq(length, 1 / SFREQ)

    def noise(spectrum: np.ndarray) -> np.ndarray:
        values = fft.irfft(fft.rfft(rng.standard_normal(length)) * spectrum, length)[:samples]
        return values / values.std()

    pink = np.maximum(frequencies, 0.5) ** -0.6 * (frequencies > 0.1)
    signal = 7.5e-6 * mixing @ np.array([noise(pink) for _ in channels])
    alpha = np.exp(-0.5 * ((frequencies - 10) / 0.7) ** 2)
    for side in ("PO3", "PO4"):
        signal += 3.5e-6 * np.outer(field(channels, side, 0.07), noise(alpha))
    signal += np.outer(rng.uniform(1e-6, 4e-6, len(channels)), np.sin(2 * np.pi * 50 * np.arange(samples) / SFREQ))

    blinks = rng.integers(0, samples, rng.poisson(samples / SFREQ / 8))
    add_at(signal, 130e-6 * wave(field(channels, "Fpz", 0.06), 0.3, 0.06), blinks, rng.lognormal(0, 0.3, len(blinks)))
    add_at(signal, visual_response(channels), flashes, np.ones(len(flashes)))
    return signal


def visual_response(channels: Sequence[str]) -> np.ndarray:
    """Return the response that every flash evokes, attended or not, as (channels, one second) in volts."""
    visual = field(channels, "Oz", 0.06)
    return 1.5e-6 * wave(visual, 0.1, 0.02) - 2e-6 * wave(visual, 0.17, 0.025)
