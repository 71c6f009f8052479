"""The report of `validate occlusion`: the map of what a method reads, on a grid, on the waveforms and on the head."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..checks.occlusion.evidence_map import EVIDENCE, EvidenceMap
from .figures import BLUE, ORANGE, ShownFigure, apply_style
from .page import Section
from .scalp import AGAINST_TO_FOR, has_places, scalp_map

_PALEST_SCALE = 0.05  # of evidence, below which the colours are not stretched, so that a flat map looks flat
_MOST_WAVEFORMS = 16
_MOST_LABELS = 32  # of channels, that fit beside a map
_ACROSS = 4  # panels in a row
_MAP = (
    "Each cell is one channel in one window. Its evidence is how far a target's EEG there, in the place of a "
    "non-target's, raises the score: its part of R² between the score and the class. Orange is for the "
    "target. Blue is against it, as where a channel is taken away to cancel the others' noise. The bars "
    "are for whole windows and whole channels."
)
_WAVEFORMS = "The same evidence, painted between the mean target and the mean non-target of the test."
_PARTS = (
    "A part is hidden by putting in that of another example. The drop is the AUC that this costs, and is small where "
    "other parts can stand in. Alone is the AUC when all but this part comes from another example, where 0.5 is chance."
)


def occlusion_sections(mean: EvidenceMap, maps: Mapping[str, EvidenceMap], metrics: Mapping[str, Any]) -> list[Section]:
    """Return the sections of the mean map, and with several people those of each one's own."""
    people = metrics["people"]
    doubt = "" if metrics["peak_channel"] else " This model is no better than chance, so its map means nothing."
    intervals = " Lines are 95% intervals over people." * (metrics["channels"][0]["evidence_interval"] is not None)
    examples = f"the test's {people[0]['examples']}" if len(people) == 1 else "each person's test"
    parts = (
        f"{_PARTS} Both are measured on a sample of {examples}, whose AUC with nothing hidden is {mean.whole_auc:.3f}."
    )
    sections = [
        Section("Where and when", _MAP + intervals + doubt, map_figure(mean, metrics)),
        Section("On the waveforms", _WAVEFORMS, _waveforms_figure(mean)),
        Section("Each channel and each window", parts, table=parts_table(metrics)),
    ]
    if len(people) > 1:
        text = "Each person has a model and a map of their own, and the colours are the same for all."
        sections.append(Section("Each person", text, _people_figure(maps), people_table(people)))
    return sections


def parts_table(metrics: Mapping[str, Any]) -> list[list[str]]:
    """Return a row for each channel and each window, under a header row."""

    def cell(record: Mapping[str, Any], name: str) -> str:
        interval = record.get(f"{name}_interval")
        return f"{record[name]:z.3f}" + (f" ({interval[0]:z.3f} to {interval[1]:z.3f})" if interval else "")

    parts = [(record["channel"], record) for record in metrics["channels"]]
    for record in metrics["windows"]:
        start, stop = record["milliseconds"] or record["percent"]
        parts.append((f"{start:g} to {stop:g}{' ms' if record['milliseconds'] else '%'}", record))
    if len(metrics["people"]) == 1 and metrics["people"][0]["outside"]:
        parts.append(("outside the curve", metrics["people"][0]["outside"]))
    rows = [[name, cell(own, "auc_drop"), cell(own, "auc_alone"), f"{own['share']:z.0%}"] for name, own in parts]
    return [["Part", "Drop in AUC", "AUC alone", "Share of the evidence"], *rows]


def people_table(people: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """Return each person's AUC and the peak of their evidence, under a header row."""
    rows = [["Person", "AUC", "Peak channel", "Peak", "Depends on gaze"]]
    for person in people:
        peak = f"{person['peak_percent']}%"
        if person["peak_percent"] is None:
            peak = f"{person['peak_milliseconds']} ms"
        gaze = {True: "probably", False: "no sign", None: "unknown"}[person["depends_on_gaze"]]
        found = [person["peak_channel"], peak, gaze] if person["beats_chance"] else ["at chance", "", ""]
        rows.append([person["person"], f"{person['auc']:.3f}", *found])
    return rows


def _time_label(found: EvidenceMap) -> str:
    return "Time after the flash (ms)" if found.timed else "Along the curve (%)"


def _colours(maps: Sequence[EvidenceMap]) -> ScalarMappable:
    top = max(_PALEST_SCALE, *(np.abs(found.cells).max() for found in maps))
    return ScalarMappable(Normalize(-top, top), AGAINST_TO_FOR)


def _draw_cells(axes: Axes, found: EvidenceMap, colours: ScalarMappable) -> None:
    rows = len(found.channels)
    axes.pcolormesh(found.edges, np.arange(rows + 1) - 0.5, colours.to_rgba(found.cells))
    named = range(0, rows, -(-rows // _MOST_LABELS))
    axes.set_yticks(named, [found.channels[row][:12] for row in named], fontsize=8 if rows <= 16 else 6)
    axes.set_ylim(rows - 0.5, -0.5)


def _bar_style(records: Sequence[Mapping[str, Any]]) -> tuple[np.ndarray, list[str], np.ndarray | None]:
    """Return the parts' evidence, its colours, and half the width of its intervals if there are any."""
    evidence = np.array([record["evidence"] for record in records])
    errors = np.array([np.ptp(record["evidence_interval"] or 0) / 2 for record in records])
    return evidence, [ORANGE if value > 0 else BLUE for value in evidence], errors if errors.any() else None


@apply_style()
def map_figure(found: EvidenceMap, metrics: Mapping[str, Any]) -> Figure:
    """Draw the channel-by-time map, with bars for the windows and the channels, and the channels on a head."""
    figure, colours = ShownFigure(figsize=(8.6, 5.2)), _colours([found])
    cells = figure.add_axes((0.1, 0.1, 0.56, 0.56), xlabel=_time_label(found))
    _draw_cells(cells, found, colours)
    figure.colorbar(colours, figure.add_axes((0.89, 0.1, 0.014, 0.56)), label="Evidence").ax.tick_params(labelsize=8)

    above = figure.add_axes((0.1, 0.7, 0.56, 0.26), sharex=cells, ylabel="Evidence")
    evidence, shades, errors = _bar_style(metrics["windows"])
    above.bar(found.edges[:-1] + found.width / 2, evidence, 0.8 * found.width, color=shades, yerr=errors)
    above.axhline(0, color="black", linewidth=0.6)
    above.tick_params(labelbottom=False, labelsize=8)
    above.set(xlim=found.edges[[0, -1]], ylim=(None, max(above.get_ylim()[1], 4 * _PALEST_SCALE)))

    beside = figure.add_axes((0.7, 0.1, 0.16, 0.56), sharey=cells, xlabel="Evidence")
    evidence, shades, errors = _bar_style(metrics["channels"])
    beside.barh(range(len(evidence)), evidence, color=shades, xerr=errors)
    beside.axvline(0, color="black", linewidth=0.6)
    beside.tick_params(labelleft=False, labelsize=8)
    beside.set_xlim(None, max(beside.get_xlim()[1], 4 * _PALEST_SCALE))
    if has_places(found.channels):
        head = figure.add_axes((0.68, 0.68, 0.18, 0.31))
        scalp_map(head, found.by_channel[:, EVIDENCE], found.channels, least_top=4 * _PALEST_SCALE)
    return figure


def _grid(panels: int, height: float, found: EvidenceMap, *, gap: float) -> tuple[Figure, list[Axes]]:
    """Return a page-wide figure with so many panels of this height in inches, over a label for their time."""
    columns = min(panels, _ACROSS)
    rows = -(-panels // columns)
    inches = 1.0 + rows * height
    figure = Figure(figsize=(8.6, inches))
    figure.subplots_adjust(left=0.09, right=0.98, bottom=0.6 / inches, top=1 - 0.55 / inches, wspace=gap, hspace=0.4)
    figure.supxlabel(_time_label(found), fontsize=10)
    each = [figure.add_subplot(rows, columns, number + 1) for number in range(panels)]
    for axes in each:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 5], prune="upper"))
        axes.tick_params(labelsize=8)
    return figure, each


@apply_style()
def _waveforms_figure(found: EvidenceMap) -> Figure:
    """Draw the strongest channels' mean waveforms, with each window's evidence between and behind them."""
    shown = np.sort(np.argsort(-found.channel_shares, kind="stable")[:_MOST_WAVEFORMS])
    figure, panels = _grid(len(shown), 1.6, found, gap=0.1)
    colours = _colours([found])
    times = (np.arange(found.waveforms.shape[-1]) + 0.5) * found.edges[-1] / found.waveforms.shape[-1]
    top = 1.1 * np.abs(found.waveforms[:, shown]).max() or 1
    extent = (0, found.edges[-1], -top, top)
    for number, (axes, channel) in enumerate(zip(panels, shown, strict=True)):
        other, target = found.waveforms[:, channel]
        painted = colours.to_rgba(found.cells[channel])[None]
        axes.imshow(painted, extent=extent, aspect="auto", alpha=0.25, interpolation="nearest")
        (between,) = axes.fill(np.r_[times, times[::-1]], np.r_[target, other[::-1]], facecolor="none")
        axes.imshow(painted, extent=extent, aspect="auto", interpolation="nearest").set_clip_path(between)
        axes.plot(times, target, color="black", linewidth=1.2, label="target")
        axes.plot(times, other, "--", color="black", linewidth=0.8, label="non-target")
        axes.set_title(found.channels[channel][:16], fontsize=9, y=0.96)
        if number % _ACROSS:
            axes.set_yticks([])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper right", ncols=2, borderaxespad=0)
    figure.supylabel(found.unit, fontsize=10, x=0.01)
    return figure


@apply_style()
def _people_figure(maps: Mapping[str, EvidenceMap]) -> Figure:
    each = list(maps.values())
    figure, panels = _grid(len(maps), 2.0, each[0], gap=0.3)
    colours = _colours(each)
    for axes, (person, found) in zip(panels, maps.items(), strict=True):
        _draw_cells(axes, found, colours)
        axes.set_title(person[-24:], fontsize=9)
    return figure
