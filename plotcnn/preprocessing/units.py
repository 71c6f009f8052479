"""Tell EEG that comes in another unit, or through another amplifier, from EEG that only differs by the day."""

import numpy as np

from .scaling import Scale, measure, typical_spread

TOLERATED = 3.0  # people and days differ by less than this factor, and the scores allow for that
_NEAR_A_UNIT = 2.0  # a size within this factor of a power of a thousand is a mistaken unit, not a gain


def correction(ratio: float, leniency: float = 1.0) -> float:
    """Return the factor that corrects EEG which is `ratio` times as large as the training EEG."""
    tolerated = TOLERATED * leniency
    if not ratio or 1 / tolerated < ratio < tolerated:
        return 1.0
    unit = 1000.0 ** round(np.log10(ratio) / 3)
    return 1 / unit if 1 / _NEAR_A_UNIT < ratio / unit < _NEAR_A_UNIT else 1 / ratio


def factor_for(X: np.ndarray, scale: Scale, leniency: float = 1.0) -> float:
    """Return the `correction` for (flashes, channels, samples), against the scale of the training flashes."""
    return correction(typical_spread(measure(X)[1]) / typical_spread(scale.spread), leniency)


def describe_correction(factor: float) -> str:
    """Describe in words the factor that `correction` gave, and its likely cause."""
    cause = "another unit" if np.isclose(np.log10(factor) / 3, round(np.log10(factor) / 3)) else "another gain"
    size = f"about {1 / factor:.2g} times as large as the training EEG"
    return f"{size}. That is put down to {cause}, and it is multiplied by {factor:.2g}"
