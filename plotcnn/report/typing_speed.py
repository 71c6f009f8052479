"""The figure of `simulate`."""

from matplotlib.figure import Figure

from .figures import BLUE, ORANGE, ShownFigure, apply_style


@apply_style()
def speed_figure(speeds: dict[str, float], chosen: str) -> Figure:
    """Draw the typing speed of each named setting as a bar. The `chosen` one stands out."""
    figure = ShownFigure(figsize=(8.6, 0.8 + 0.35 * len(speeds)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(list(speeds), list(speeds.values()), color=[ORANGE if name == chosen else BLUE for name in speeds])
    labels = [f"{speed:.1f}" + (" (the chosen setting)" if name == chosen else "") for name, speed in speeds.items()]
    axes.bar_label(bars, labels, padding=4)
    axes.invert_yaxis()
    axes.set(xlabel="Characters a minute, simulated", xlim=(0, 1.45 * max(1, *speeds.values())))
    return figure
