"""The figures and tables of the `validate` experiments, and of `reproduce`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..core.names import capitalised
from .figures import BLUE, COLOURS, GREY, MARKERS, ORANGE, accuracy_axes, apply_style, curve, panels


@apply_style()
def permutation_figure(
    real: dict[str, float],
    shuffled: Sequence[dict[str, float]],
    chance: float,
    score: float,
    rivals: Sequence[float],
    measure: str,
    counted: str,
) -> Figure:
    """Draw every training's accuracy by what is `counted`, and the real one's `measure` among the shuffled ones."""
    figure, (left, right) = panels(2)
    for number, accuracy in enumerate(shuffled):
        left.plot(*curve(accuracy), color=BLUE, alpha=0.3, linewidth=0.8, label=None if number else "shuffled labels")
    left.plot(*curve(real), "o-", color=ORANGE, label="real labels")
    accuracy_axes(left, chance, counted, "Accuracy")
    figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    right.hist(rivals, np.linspace(-0.025, 1.025, 22).tolist(), color=BLUE)
    right.axvline(score, color=ORANGE, linewidth=2)
    right.axvline(chance, color=GREY, linestyle=":")
    right.set(xlabel=capitalised(measure), ylabel="Shuffled runs")
    right.xaxis.set_major_formatter(PercentFormatter(1))
    right.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


@apply_style()
def boost_figure(rows: pd.DataFrame, chance: float) -> Figure:
    """Draw accuracy against boost, and against repetitions at each boost.

    `rows` has the columns boost, repetitions, accuracy, low and high.
    """
    figure, (left, right) = panels(2)
    figure.subplots_adjust(right=0.82)
    full = rows[rows["repetitions"] == rows["repetitions"].max()]
    errors = np.abs(full[["low", "high"]].to_numpy().T - full["accuracy"].to_numpy())
    left.errorbar(full["boost"], full["accuracy"], errors, fmt="o-", color=BLUE, capsize=3)
    accuracy_axes(left, chance, "Boost", "Letters right at all repetitions")
    left.xaxis.set_major_locator(MaxNLocator(5))
    for number, (level, own) in enumerate(rows.groupby("boost")):
        colour, marker = COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]
        right.plot(own["repetitions"], own["accuracy"], marker=marker, color=colour, label=f"boost {level:g}")
        right.fill_between(own["repetitions"], own["low"], own["high"], color=colour, alpha=0.1, linewidth=0)
    accuracy_axes(right, chance)
    right.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return figure


@apply_style()
def shuffled_figure(real: dict[str, float], shuffled: dict[str, float], chance: float) -> Figure:
    """Draw accuracy by repetitions after training on the real labels, and on random ones."""
    figure, (axes,) = panels(height=2.8)
    axes.plot(*curve(real), "o-", color=ORANGE, label="real labels")
    axes.plot(*curve(shuffled), "s--", color=BLUE, label="random labels")
    accuracy_axes(axes, chance)
    axes.legend()
    return figure


@apply_style()
def people_figure(methods: dict[str, dict[int, dict[str, float]]], chance: float) -> Figure:
    """Draw a panel for each method, with each person's accuracy by repetitions."""
    columns = min(len(methods), 2)
    rows = -(-len(methods) // columns)
    figure = Figure(figsize=(8.6, 0.8 + 2.2 * rows), layout="constrained")
    for place, (name, people) in enumerate(methods.items(), 1):
        axes = figure.add_subplot(rows, columns, place, title=name)
        for person, accuracy in people.items():
            style: dict[str, Any] = {"color": COLOURS[person % 6], "marker": MARKERS[person % len(MARKERS)]}
            axes.plot(*curve(accuracy), linewidth=0.8, label=f"person {person}", **style)
        axes.plot(*curve(pd.DataFrame(people.values()).mean().to_dict()), color="black", linewidth=2, label="mean")
        accuracy_axes(axes, chance)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5, fontsize=9)
    return figure


def people_table(people: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """Return a row for each person of a pooled test, under a header row. It has the columns that any of them fills."""
    columns = {"auc": ("AUC", ".3f"), "letter_accuracy": ("Letters right", ".0%"), "p_value": ("p", ".2g")}
    filled = {name: how for name, how in columns.items() if any(person.get(name) is not None for person in people)}
    rows = [["Person", *(heading for heading, _ in filled.values())]]
    for person in people:
        cells = (
            "unknown" if person[name] is None else format(person[name], form) for name, (_, form) in filled.items()
        )
        rows.append([person["person"], *cells])
    return rows
