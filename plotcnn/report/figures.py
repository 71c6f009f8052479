"""The matplotlib figures that reports share. Lines differ in dash or marker as well as colour, for print."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..models.curves import INITIAL
from ..preprocessing.example_kind import ExampleKind
from .fonts import USUAL, families_for

# Okabe and Ito's colours, which stay apart with any kind of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E69F00",
    "#777777",
)
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, "#000000")
MARKERS = "os^DvPX*<>"
_STYLE: Any = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 10,
    "legend.frameon": False,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse the Type 3 fonts of matplotlib's default
    "svg.fonttype": "none",
    "svg.hashsalt": "plotcnn",
    "text.parse_math": False,  # a channel's name may hold dollar signs
}


@contextmanager
def apply_style(text: str = "") -> Iterator[list[str]]:
    """Apply our matplotlib style, without touching the user's own settings. It also works as a decorator.

    `text` is what a picture with fonts of its own must be able to show. Those fonts are yielded.
    """
    families = families_for(text) if text else [USUAL]
    fonts: Any = {"font.family": families} if text else {}
    with matplotlib.rc_context(_STYLE | fonts), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text with its own fonts
        yield families


class ShownFigure(Figure):
    """A figure for a user, which a notebook always shows. It shows a plain one only if pyplot has been used there."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        with apply_style():
            self.savefig(buffer, format="png")
        return buffer.getvalue()


def panels(columns: int = 1, height: float = 3.3) -> tuple[Figure, Sequence[Axes]]:
    """Return a page-wide figure and its row of axes."""
    figure = ShownFigure(figsize=(8.6, height))
    figure.subplots_adjust(left=0.09, right=0.98, bottom=0.55 / height, top=1 - 0.3 / height, wspace=0.28)
    return figure, list(figure.subplots(1, columns, squeeze=False)[0])


def accuracy_axes(axes: Axes, chance: float | None, xlabel: str = "Repetitions", ylabel: str = "Letters right") -> None:
    """Label axes that show accuracy, and draw the chance line if there is one."""
    if chance:
        axes.axhline(chance, color=GREY, linestyle=":", label=f"chance (1/{round(1 / chance)})")
    axes.set(xlabel=xlabel, ylabel=ylabel, ylim=(-0.02, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def curve(by_number: dict[str, float]) -> tuple[list[int], list[float]]:
    """Return a field of `metrics.json` that is keyed by repetitions as lists of x and y."""
    return [int(n) for n in by_number], list(by_number.values())


@apply_style()
def accuracy_figure(accuracy: dict[str, float], chance: float, labels: Sequence[str] = ()) -> Figure:
    """Draw accuracy against repetitions, or whatever the two axis `labels` say."""
    figure, (axes,) = panels(height=2.8)
    axes.plot(*curve(accuracy), "o-", color=BLUE, label="test")
    accuracy_axes(axes, chance, *labels)
    axes.legend()
    return figure


@apply_style()
def stopping_figure(metrics: dict[str, Any], seconds: Sequence[float] | None) -> Figure:
    """Draw accuracy and bit rate against the time that a letter takes, for fixed repetitions and for early stopping."""
    figure, axes = panels(2 if seconds else 1)
    pace, label = ("seconds", "Seconds a letter") if seconds else ("repetitions", "Mean repetitions a letter")
    for own, fixed, early in zip(
        axes, ("letter_accuracy", "bits_per_minute"), ("accuracy", "bits_per_minute"), strict=False
    ):
        repetitions, values = curve(metrics[fixed])
        own.plot(seconds or repetitions, values, "o-", color=BLUE, label="fixed repetitions, forced")
        points = np.array([(point[pace], point[early]) for point in metrics["stopping"]])
        own.plot(*points.T, "s--", color=ORANGE, label="early stopping")
    accuracy_axes(axes[0], metrics["chance"], label)
    axes[0].legend()
    if seconds:
        axes[1].set(xlabel=label, ylabel="Bits a minute", ylim=(0, None))
    return figure


def _learning_curve(history: list[dict[str, float]], key: str) -> np.ndarray:
    """Return one measure of a training history as x and y, where x counts flashes or epochs."""
    points = [(point.get("flashes", point.get("epoch", epoch)), point[key]) for epoch, point in enumerate(history, 1)]
    untrained = [(0, history[0][INITIAL + key])] if INITIAL + key in history[0] else []
    return np.transpose([*untrained, *points])


def describe_curves(kind: ExampleKind) -> str:
    """Return the sentence, to follow another, on what the learning curves' examples are."""
    return {
        ExampleKind.FLASH: " Each example is a single flash.",
        ExampleKind.AVERAGE: " Each example is an average of flashes, so the accuracy is above that of single ones.",
        ExampleKind.PICTURE: " Each example is one of the pictures.",
    }[kind]


@apply_style()
def learning_figure(histories: dict[str, list[dict[str, float]]], kind: ExampleKind) -> Figure:
    """Draw loss and accuracy by epoch for each named training: solid on training letters, dashed on test letters."""
    figure, both = panels(2)
    for axes, measure, label in zip(both, ("loss", "accuracy"), ("Loss", "Balanced accuracy"), strict=True):
        for number, (name, history) in enumerate(histories.items()):
            for prefix, side, dash in (("", "training", "-"), ("test_", "test", "--")):
                if prefix + measure in history[0]:
                    colour = COLOURS[(number if name else len(prefix) > 0) % len(COLOURS)]
                    shown = side if not name else None if prefix else name
                    axes.plot(
                        *_learning_curve(history, prefix + measure),
                        dash,
                        marker=MARKERS[number % 10],
                        markersize=3,
                        color=colour,
                        label=shown,
                    )
        axes.set(
            xlabel="Training flashes" if "flashes" in history[0] else "Epoch",
            ylabel=label + " of averages" * (kind is ExampleKind.AVERAGE),
        )
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    figure.subplots_adjust(right=0.86)
    both[1].axhline(0.5, color=GREY, linestyle=":", label="chance")
    if any(histories):  # the colours then tell the trainings apart, and the dashes the sides
        for side, dash in (("training", "-"), ("test", "--")):
            both[1].plot([], [], dash, color="black", label=side)
    both[1].set_ylim(min(0.4, both[1].get_ylim()[0]), 1.03)
    both[1].legend(fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    both[1].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure


@apply_style()
def reliability_figure(bands: Sequence[dict[str, float]]) -> Figure:
    """Draw how often letters were right, against the probability that they were given."""
    figure, (axes,) = panels()
    figure.subplots_adjust(left=0.28, right=0.72)
    axes.plot([0, 1], [0, 1], ":", color=GREY, label="ideal")
    given, right, sizes = np.array([[band[key] for key in ("probability", "right", "decisions")] for band in bands]).T
    axes.plot(given, right, color=BLUE, linewidth=1)
    axes.scatter(given, right, 12 + 150 * sizes / sizes.max(), BLUE, label="test letters")
    axes.set(xlabel="Probability given to the winning symbol", ylabel="Share that was right")
    axes.legend(loc="upper left", markerscale=0.6)
    return figure


@apply_style()
def averages_figure(X: np.ndarray, y: np.ndarray, sfreq: float, channels: Sequence[str], unit: str) -> Figure:
    """Draw the mean target and non-target waveform of each channel."""
    columns = min(len(channels), 4 if len(channels) <= 8 else 5 if len(channels) <= 20 else 8)
    rows = -(-len(channels) // columns)
    height = 1.0 + rows * (1.5 if columns < 8 else 1.0)
    figure = Figure(figsize=(8.6, height))
    figure.subplots_adjust(left=0.09, right=0.98, bottom=0.6 / height, top=1 - 0.55 / height, wspace=0.1, hspace=0.35)
    times = 1000 * np.arange(X.shape[-1]) / sfreq
    means = [X[y == label].mean(axis=0) for label in (1, 0)]
    top = 1.1 * np.abs(means).max() or 1
    for channel, name in enumerate(channels):
        axes = figure.add_subplot(rows, columns, channel + 1, xlim=(0, times[-1]), ylim=(-top, top))
        axes.axhline(0, color="#cccccc", linewidth=0.6)
        axes.plot(times, means[0][channel], color=ORANGE, label="target")
        axes.plot(times, means[1][channel], "--", color=BLUE, label="non-target")
        axes.set_title(name, fontsize=9, y=0.95)
        axes.xaxis.set_major_locator(MaxNLocator(3, prune="upper"))
        axes.tick_params(labelsize=8)
        if channel % columns:
            axes.set_yticks([])
        if channel < len(channels) - columns:
            axes.set_xticks([])
    figure.legend(*axes.get_legend_handles_labels(), loc="upper right", ncols=2, borderaxespad=0)
    figure.supxlabel("Time after the flash (ms)", fontsize=10)
    figure.supylabel(unit, fontsize=10, x=0.01)
    return figure
