"""Scalp maps, which draw a value for each channel on a head, where the channels' places are known."""

from collections.abc import Sequence
from functools import cache

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..preprocessing.positions import standard_montage
from .figures import BLUE, ORANGE, apply_style

AGAINST_TO_FOR = LinearSegmentedColormap.from_list("evidence", [BLUE, "#f2f2f2", ORANGE])
_FEWEST = 4


@cache
def _locate_channels(channels: tuple[str, ...]) -> tuple[list[int], mne.Info | None]:
    """Return the positions in `channels` of those in the 10-05 system, and an Info with their places."""
    montage = standard_montage(channels)
    if montage is None or len(montage.ch_names) < _FEWEST:
        return [], None
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage, verbose="error")
    return [channels.index(name) for name in montage.ch_names], info


def has_places(channels: Sequence[str]) -> bool:
    """Return whether enough of the channels have standard names to draw a scalp map."""
    return _locate_channels(tuple(channels))[1] is not None


def scalp_map(axes: Axes, values: np.ndarray, channels: Sequence[str], least_top: float = 0) -> None:
    """Draw a value for each channel on a head. Orange is positive and blue negative, with the nose at the top.

    The fullest colour is that of the largest value, or of `least_top` if that is larger.
    """
    numbers, info = _locate_channels(tuple(channels))
    top = max(np.abs(values).max(), least_top) or 1
    style = {"contours": 0, "res": 48, "border": 0, "image_interp": "linear"}
    mne.viz.plot_topomap(values[numbers], info, axes=axes, show=False, cmap=AGAINST_TO_FOR, vlim=(-top, top), **style)


@apply_style()
def filters_figure(filters: np.ndarray, channels: Sequence[str]) -> Figure:
    """Draw (filters, channels) as scalp maps, or as a grid of colours where the channels have no known places."""
    if not has_places(channels):
        figure = Figure(figsize=(8.6, 3.6), layout="constrained")
        axes, top = figure.add_subplot(xlabel="Channel", ylabel="Filter"), np.abs(filters).max() or 1
        extent = (-0.5, len(channels) - 0.5, len(filters) + 0.5, 0.5)
        figure.colorbar(
            axes.imshow(filters, AGAINST_TO_FOR, aspect="auto", vmin=-top, vmax=top, extent=extent), label="Weight"
        )
        axes.set_xticks(range(len(channels)), channels, rotation=90, fontsize=7)
        axes.set_yticks(range(1, len(filters) + 1, -(-len(filters) // 10)))
        return figure
    rows = -(-len(filters) // 8)
    figure = Figure(figsize=(8.6, 0.2 + 1.3 * rows))
    figure.subplots_adjust(0.01, 0.02, 0.99, 1 - 0.2 / rows, 0.05, 0.25)
    for number, weights in enumerate(filters, 1):
        axes = figure.add_subplot(rows, 8, number)
        scalp_map(axes, weights, channels)
        axes.set_title(f"filter {number}", fontsize=8, pad=1)
    return figure
