"""The report of `compare`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.errors import count
from .figures import COLOURS, GREY, MARKERS, accuracy_axes, apply_style, curve, panels
from .page import Page, Section

_SHOWN = ("1", "2", "3", "5", "10")
_ACCURACY = "The letters are forced choices. Grey dots are people; bars and bands are 95% intervals."
_METHOD = (
    "Every method trains and is tested on the same letters. Accuracy at n is over every block of n repetitions: "
    "of letters, or in an oddball task the balanced accuracy of n averaged flashes. "
    "Intervals are 95%: over people, or over letters where there is one person. p is Wilcoxon's paired test of AUC "
    "against the best method, not corrected for the number of methods; it takes six people to reach 0.05."
)


def summary_table(metrics: dict[str, Any]) -> list[list[str]]:
    """Return the comparison's table, with a header and a row for each method."""
    methods = metrics["methods"]
    shown = [n for n in _SHOWN if all(n in summary["accuracy"] for summary in methods.values())]
    header = ["Method", "AUC", "95% interval", "p", *(f"Right at {n}" for n in shown), "Best bits a minute", "Fit (s)"]
    return [header] + [
        [
            arch,
            f"{summary['auc']:.3f}",
            "{:.3f} to {:.3f}".format(*summary["auc_interval"]) if summary["auc_interval"] else "",
            f"{summary['p_value']:.2g}" if summary["p_value"] else "",
            *(f"{summary['accuracy'][n]:.0%}" for n in shown),
            f"{max(summary['bits_per_minute'].values()):.1f}" if summary["bits_per_minute"] else "unknown",
            f"{summary['fit_seconds']:.1f}",
        ]
        for arch, summary in methods.items()
    ]


def comparison_page(metrics: dict[str, Any], chance: float, warnings: Sequence[str]) -> Page:
    """Build the comparison's page: the verdict, the table, the curves and each person's AUC."""
    methods, best, people = metrics["methods"], metrics["best"], metrics["people"]
    verdict = f"{best} has the highest single-flash AUC, {methods[best]['auc']:.3f}, "
    verdict += f"as a mean over {len(people)} people." if len(people) > 1 else "on this one person."
    behind = [arch for arch, summary in methods.items() if (summary["p_value"] or 1) <= 0.05]
    level = [arch for arch in methods if arch not in (best, *behind)]
    verdict += f" It is ahead of {', '.join(behind)} (p <= 0.05)." if behind else ""
    verdict += f" These data cannot tell it from {', '.join(level)}." if level else ""
    by_person = [[name, *(f"{summary['auc_by_person'][name]:.3f}" for summary in methods.values())] for name in people]
    sections = [
        Section("Summary", _METHOD, table=summary_table(metrics)),
        Section("Accuracy", _ACCURACY, _figure(methods, chance)),
        Section("AUC by person", table=[["Person", *methods], *by_person]),
    ]
    return Page(f"{count(len(methods), 'method')} side by side", verdict, sections, warnings=warnings)


@apply_style()
def _figure(methods: dict[str, Any], chance: float) -> Figure:
    figure, (left, right) = panels(2, max(3.3, 0.8 + 0.26 * len(methods)))
    figure.subplots_adjust(left=0.12, right=0.82, wspace=0.35)
    for number, (arch, summary) in enumerate(methods.items()):
        style: dict[str, Any] = {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}
        areas = list(summary["auc_by_person"].values())
        left.plot(areas, [number] * len(areas), ".", color=GREY, alpha=0.6)
        left.plot(summary["auc_interval"] or [], [number] * len(summary["auc_interval"] or []), color=style["color"])
        left.plot(summary["auc"], number, markersize=7, **style)
        repetitions, accuracy = curve(summary["accuracy"])
        right.plot(repetitions, accuracy, label=arch, **style)
        low, high = np.reshape(
            [bounds or (np.nan, np.nan) for bounds in summary["accuracy_interval"].values()], (-1, 2)
        ).T
        right.fill_between(repetitions, low, high, color=style["color"], alpha=0.08, linewidth=0)
    left.set_yticks(range(len(methods)), list(methods))
    left.set(xlabel="Single-flash AUC", ylim=(len(methods) - 0.5, -0.5))
    accuracy_axes(right, chance, ylabel="Accuracy")
    right.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return figure
