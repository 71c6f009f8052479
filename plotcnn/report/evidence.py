"""The picture of an explanation."""

from contextlib import AbstractContextManager

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..spelling.reasons import Evidence
from .figures import BLUE, ORANGE, ShownFigure, apply_style
from .scalp import AGAINST_TO_FOR, has_places, scalp_map

_PLOTS, _BARS = 5, 16
_STRONGEST_TINT = 0.6  # its opacity: the picture must still show through


def fonts_for(explanation: Evidence) -> AbstractContextManager[object]:
    """Return a context with our matplotlib style, and fonts that can show the explanation's symbols and channels."""
    return apply_style("".join([*(label for label, _ in explanation.rows), *explanation.channels]))


@apply_style()
def evidence_figure(explanation: Evidence) -> Figure:
    """Draw the explanation's rows of plots, painted with the evidence, and below them each channel's share."""
    shares, channels, times = explanation.shares, explanation.channels, explanation.milliseconds
    shown = explanation.strongest(_PLOTS)
    rows = explanation.rows
    if not explanation.is_timed:
        times = np.linspace(0, 100, len(times))
    top = 1.1 * max(np.abs(candidate.waveforms[shown]).max() for _, candidate in rows) or 1
    strongest = max(np.abs(candidate.evidence[shown]).max() for _, candidate in rows) or 1
    colours = ScalarMappable(Normalize(-strongest, strongest), AGAINST_TO_FOR)

    figure = ShownFigure(figsize=(8.6, 5.8))
    grid = figure.add_gridspec(
        len(rows), len(shown), left=0.1, right=0.89, top=0.95, bottom=0.45, wspace=0.08, hspace=0.12
    )
    for row, (label, candidate) in enumerate(rows):
        for column, channel in enumerate(shown):
            axes = figure.add_subplot(grid[row, column])
            painted = colours.to_rgba(candidate.evidence[channel])
            if candidate.pictures is None:
                _paint(axes, times, candidate.waveforms[channel], painted, top)
                label_below = "\nAmplitude (SDs)"
            else:
                _tint(
                    axes, times, candidate.pictures[channel], painted, np.abs(candidate.evidence[channel]) / strongest
                )
                label_below = ""
            axes.tick_params(labelleft=not column, labelbottom=row == len(rows) - 1, labelsize=8)
            axes.set(title="" if row else channels[channel][:16])
            axes.set(ylabel="" if column else label + label_below)
    figure.text(
        0.495, 0.375, "Time after the flash (ms)" if explanation.is_timed else "Across the picture (%)", ha="center"
    )
    scale = figure.colorbar(colours, figure.add_axes((0.905, 0.45, 0.014, 0.5)), ticks=[-strongest, 0, strongest])
    scale.set_ticklabels(["against", "no\nevidence", "for"], fontsize=8)

    bars = figure.add_axes((0.1, 0.1, 0.6 if has_places(channels) else 0.79, 0.22), ylabel="Share of evidence")
    largest = np.sort(np.argsort(-np.abs(shares), kind="stable")[:_BARS])
    bars.bar(range(len(largest)), shares[largest], color=[ORANGE if share > 0 else BLUE for share in shares[largest]])
    crowded = sum(len(channels[channel]) + 2 for channel in largest) > 70
    bars.set_xticks(range(len(largest)), [channels[c][:10] for c in largest], fontsize=8, rotation=45 * crowded)
    bars.axhline(0, color="black", linewidth=0.6)
    bars.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    if has_places(channels):
        scalp_map(figure.add_axes((0.73, 0.03, 0.22, 0.32)), shares, channels)
    return figure


def _paint(axes: Axes, times: np.ndarray, waveform: np.ndarray, colours: np.ndarray, top: float) -> None:
    """Draw a waveform with full colour under it, and a tint behind it so that evidence near zero shows too."""
    extent = (times[0], times[-1], -top, top)
    axes.imshow(colours[None], extent=extent, aspect="auto", alpha=0.25)
    outline = axes.fill(np.r_[times[0], times, times[-1]], np.r_[0, waveform, 0], facecolor="none")[0]
    axes.imshow(colours[None], extent=extent, aspect="auto").set_clip_path(outline)
    axes.axhline(0, color="#999999", linewidth=0.5)
    axes.plot(times, waveform, color="black", linewidth=1)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 5], prune="upper"))
    axes.yaxis.set_major_locator(MaxNLocator(4, symmetric=True))


def _tint(axes: Axes, times: np.ndarray, picture: np.ndarray, colours: np.ndarray, strengths: np.ndarray) -> None:
    """Draw a picture with each pixel column tinted as strongly as it counts."""
    extent = (times[0], times[-1], 0, 1)
    axes.imshow(picture, extent=extent, aspect="auto")
    axes.imshow(np.c_[colours[:, :3], _STRONGEST_TINT * strengths][None], extent=extent, aspect="auto")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 5], prune="upper"))
    axes.set_yticks([])
