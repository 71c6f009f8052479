"""Plots a second: `plotcnn.draw` against one reused matplotlib figure."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from plotcnn import PlotSettings, draw

from .common import seconds, synthetic_examples


def with_matplotlib(waveforms: np.ndarray, style: str) -> None:
    """No axes, no new artists: only the data change between plots."""
    figure = Figure(figsize=(1.5, 1.5), dpi=100, facecolor="black")
    canvas, times = FigureCanvasAgg(figure), np.arange(waveforms.shape[-1])
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, times[-1]), ylim=(-4, 4))
    axes.set_axis_off()
    outline = np.r_[0, times, times[-1]]
    line = axes.plot(times, times, color="white", linewidth=0.72, visible=style == "line")[0]
    area = axes.fill(outline, outline, color="white", visible=style == "area")[0]
    for waveform in waveforms.reshape(-1, len(times)):
        if style == "line":
            line.set_ydata(waveform)
        else:
            area.set_xy(np.c_[outline, np.r_[0, waveform, 0]])
        canvas.draw()
        np.asarray(canvas.buffer_rgba())[..., 0].copy()


def compare(waveforms: np.ndarray, style: str) -> None:
    """Both draw the same waveforms; ours in batches of 16, as in training."""
    plots = waveforms[..., 0].size
    theirs = plots / seconds(lambda: with_matplotlib(waveforms, style), 3)
    ours = plots / seconds(lambda: [draw(batch, PlotSettings(style)).shape for batch in np.split(waveforms, 16)])
    print(f"{style}: matplotlib {theirs:,.0f} a second, plotcnn {ours:,.0f}: {ours / theirs:.0f} times")


if __name__ == "__main__":
    for name in ("line", "area"):
        compare(synthetic_examples().X[:256], name)
