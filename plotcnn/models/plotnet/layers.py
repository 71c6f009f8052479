"""PlotNet's forward pass. It is NumPy and OpenCV, since starting TensorFlow takes longer than all its training.

plots -> average pooling -> ink above less ink below -> read-out -----------------------> x -> score
                                                    \\-> autoregressive residual -> gate /
"""

from functools import cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...plots.drawing import MIDDLE, SIZE, PlotSettings, draw_pooled, to_columns

# The span is wide because cutting a slow swing at the plot's edge cuts off the P300 that rides on it.
PLOTS = PlotSettings("area", "fixed", 8.0)
BANDS, KERNEL = 10, 3
_SOFTNESS = 0.4
Weights = dict[str, np.ndarray]


def columns_for(samples: int) -> int:
    """Return how many columns the pooling leaves: no more than a segment of this length can fill."""
    return 10 if samples <= 10 else 15 if samples <= 15 else 25


def pool_ink(plots: np.ndarray, columns: int) -> np.ndarray:
    """Return the (plots, channels, columns, bands) mean ink of uint8 (plots, 150, 150, channels), top band first."""
    strip = np.ascontiguousarray(plots.transpose(0, 3, 2, 1)).reshape(-1, SIZE)
    means = cv2.resize(strip, (BANDS, len(strip) * columns // SIZE), interpolation=cv2.INTER_AREA)
    return means.reshape(len(plots), -1, columns, BANDS)


def ink(plots: np.ndarray, columns: int) -> np.ndarray:
    """Return (plots, channels, columns): the ink above the middle less that below, in standard deviations."""
    return _net_ink(pool_ink(plots, columns))


def drawn_ink(waveforms: np.ndarray, columns: int) -> np.ndarray:
    """Return the `ink` of these waveforms' plots, several times sooner than by drawing them whole."""
    return _net_ink(draw_pooled(waveforms, PLOTS, columns, BANDS))


def undrawn_ink(waveforms: np.ndarray, columns: int) -> np.ndarray:
    """Return the `ink` of waveforms that stay within the span, with no pixels to round: each column's mean height."""
    samples = waveforms.shape[-1]
    return (waveforms.reshape(-1, samples) @ _column_means(samples, columns)).reshape(*waveforms.shape[:-1], columns)


@cache
def _column_means(samples: int, columns: int) -> np.ndarray:
    return to_columns(samples).reshape(samples, columns, -1).mean(axis=-1)


def _net_ink(means: np.ndarray) -> np.ndarray:
    band = PLOTS.span / MIDDLE * SIZE / BANDS / 255
    return means @ np.repeat(np.array([band, -band], np.float32), BANDS // 2)


def windows(maps: np.ndarray) -> np.ndarray:
    """Return (plots, positions, KERNEL * channels): what the gate's filters see at each position."""
    seen = sliding_window_view(maps, KERNEL, axis=-1).transpose(0, 2, 3, 1)
    return seen.reshape(*seen.shape[:2], -1)


def residual_power(maps: np.ndarray, weights: Weights) -> np.ndarray:
    """Return each plot's mean squared residual, when each column is predicted from the two before it; 1 is usual."""
    return np.square(windows(maps - weights["usual"]) @ weights["filters"]).mean(axis=(1, 2))


def gate(maps: np.ndarray, weights: Weights) -> np.ndarray:
    """Return how far each plot is trusted: 1 for a usual one, and toward 0 for one that is full of artefact."""
    return trust(residual_power(maps, weights))


def trust(power: np.ndarray) -> np.ndarray:
    """Return the gate's value for a residual power: 1 where the power is the usual 1, and toward 0 far above it."""
    return (1 + _SOFTNESS) / (_SOFTNESS + power)


def scores(maps: np.ndarray, weights: Weights) -> np.ndarray:
    """Return the logit of each of (plots, channels, columns)."""
    return gate(maps, weights) * (maps.reshape(len(maps), -1) @ weights["readout"].ravel() + weights["bias"])


def contributions(maps: np.ndarray, weights: Weights) -> np.ndarray:
    """Return each column's part of `scores`, against the usual non-target.

    With the gated bias they sum to the score.
    """
    return gate(maps, weights)[:, None, None] * weights["readout"] * (maps - weights["non_target"])
