"""Wolpaw's information transfer rate."""

from math import log2


def bits_per_letter(accuracy: float, symbols: int) -> float:
    """Return the bits of information in one choice among `symbols`. There are none at or below chance."""
    if accuracy <= 1 / symbols:
        return 0.0
    wrong = (1 - accuracy) * log2((1 - accuracy) / (symbols - 1)) if accuracy < 1 else 0.0
    return max(0.0, log2(symbols) + accuracy * log2(accuracy) + wrong)


def bits_per_minute(accuracy: float, symbols: int, seconds_per_letter: float) -> float:
    """Return the information transfer rate in bits a minute, from `bits_per_letter` and the time for a letter."""
    return 60 * bits_per_letter(accuracy, symbols) / seconds_per_letter
