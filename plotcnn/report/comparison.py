"""The report of `compare`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..core.errors import count
from ..core.names import capitalised
from ..preprocessing.example_kind import ExampleKind
from .figures import COLOURS, GREY, MARKERS, accuracy_axes, apply_style, curve, panels
from .methods_text import in_a_list
from .page import Page, Section

Summary = dict[str, Any]
_SHOWN = ("1", "2", "3", "5", "10")
_FORCED = "The letters are forced choices. "
_MARKS = "Grey dots are people; bars and bands are 95% intervals."
_CALIBRATION = (
    "Solid: a model of all the other people, which has then learned so many of the person's own letters. Dashed: those "
    "letters alone. Each person's test letters are the same throughout. Bars are 95% intervals."
)
_LETTERS_RIGHT = {  # by whether other people's letters were used
    True: "From other people, its letters right are {} of the person's own.",
    False: "From the person's own alone, they are {}.",
}
_INCH_A_CHARACTER = 0.075  # of a method's name beside an axis
_PAGE_WIDTH = 8.6  # inches


@dataclass(frozen=True)
class Compared:
    """A comparison's `metrics`, with what else its words need. `alpha` is the level of its tests.

    `chance` is None where it differs between the people. `repetitions` are the numbers that their test letters have.
    """

    metrics: dict[str, Any]
    chance: float | None
    spells: bool
    alpha: float
    repetitions: Collection[int] = ()

    @property
    def kind(self) -> ExampleKind:
        """What the AUC ranks."""
        return ExampleKind(self.metrics["test_kind"])

    @property
    def records(self) -> list[Summary]:
        """The records across people; none for any other comparison."""
        return self.metrics.get("across_people", [])

    @property
    def has_accuracy(self) -> bool:
        """Whether there is an accuracy beside the AUC. There is none where spellers are mixed with oddball tasks."""
        return any(summary["accuracy"] for summary in self.metrics["methods"].values())

    @property
    def intervals(self) -> str:
        """A description of the intervals of the means; empty if there are none."""
        if len(self.metrics["people"]) == 1:
            return "A share of letters has Wilson's 95% interval." if self.spells else ""
        ties = ", or Wilson's over the letters where everyone got the same share right" if self.spells else ""
        return f"The 95% intervals are Student's over people{ties}."

    @property
    def tests(self) -> str:
        """A description of the differences, their intervals and their p-values."""
        paired = self.metrics["paired"]
        if not paired["comparisons"]:
            return ""
        rival = "the best one with as many own letters" if len(self.numbers) > 1 else "the best method"
        within = "" if paired["over"] == "people" else ", of the AUC within each, and so for this person alone"
        return (
            f"Each difference in AUC from {rival} is paired over {paired['pairs']} {paired['over']}{within}. It has "
            "Student's 95% interval, and the p of Wilcoxon's two-sided signed-rank test with Holm's correction for "
            f"{count(paired['comparisons'], 'comparison')}. The best was picked by these figures, which flatters it."
        )

    @property
    def numbers(self) -> list[int]:
        """The numbers of own letters that were tried."""
        return sorted({record["own_letters"] for record in self.records})


def comparison_page(compared: Compared, warnings: Sequence[str]) -> Page:
    """Build the comparison's page. Its first section has the summary's table."""
    methods, people = compared.metrics["methods"], compared.metrics["people"]
    sections = [Section("Summary", _explain_table(compared), table=_summary_table(compared))]
    if max(compared.numbers, default=0):
        sections.append(Section("Letters of calibration", _CALIBRATION, calibration_figure(compared)))
    whose = f" These are the models of other people, with {_own(compared.numbers[0])}." if compared.records else ""
    by_person = [[name, *(f"{summary['auc_by_person'][name]:.3f}" for summary in methods.values())] for name in people]
    sections.append(Section("Accuracy", _FORCED * compared.spells + _MARKS + whose, _figure(compared)))
    sections.append(Section("AUC by person", whose.strip(), table=[["Person", *methods], *by_person]))
    title = f"{count(len(methods), 'method')} {'across people' if compared.records else 'side by side'}"
    verdict = " ".join([*_ranking(compared), *_across_people(compared)])
    return Page(title, verdict, sections, warnings=warnings)


def _own(letters: int) -> str:
    return f"{letters or 'none'} of the person's own letters"


def _ranking(compared: Compared) -> list[str]:
    """Return the sentences on which method is best, and on which of the others it is known to beat."""
    metrics = compared.metrics
    methods, best, people = metrics["methods"], metrics["best"], len(metrics["people"])
    over = f"as a mean over {people} people" if people > 1 else "on this one person"
    over += f", each left out in turn and with {_own(compared.numbers[0])}" if compared.records else ""
    sentences = [f"{best} has the highest {compared.kind.auc}, {methods[best]['auc']:.3f}, {over}."]
    rivals = {name: summary["p_corrected"] for name, summary in methods.items() if name != best}
    paired = metrics["paired"]
    if rivals and paired["pairs"] < paired["fewest_pairs"]:
        needed = f"{paired['fewest_pairs']} {paired['over']}"
        return [*sentences, f"No lead can be shown, since that takes {needed} here, and not {paired['pairs']}."]
    groups = {
        f"It is ahead of {{}} (corrected p <= {compared.alpha}).": lambda p: p is not None and p <= compared.alpha,
        "These data cannot tell it from {}.": lambda p: p is not None and p > compared.alpha,
        "No test could be made against {}.": lambda p: p is None,
    }
    for sentence, belongs in groups.items():
        if names := [name for name, p_value in rivals.items() if belongs(p_value)]:
            sentences.append(sentence.format("; ".join(names)))
    return sentences


def _across_people(compared: Compared) -> list[str]:
    """Return the sentences on the letters that the best method gets right, with and without other people."""
    own = [record for record in compared.records if record["method"] == compared.metrics["best"]]
    sentences = []
    for from_others, sentence in _LETTERS_RIGHT.items():
        records = [each for each in own if each["from_others"] == from_others and each["letter_accuracy"] is not None]
        if shares := [f"{record['letter_accuracy']:.0%} with {record['own_letters']}" for record in records]:
            sentences.append(sentence.format(in_a_list(shares)))
    return sentences


def _explain_table(compared: Compared) -> str:
    folds = compared.metrics["folds"]
    same = "letters" if compared.spells else "examples"
    sentences = [
        f"Every method is given the same {same} to train and be tested on" + (f", in {folds} folds." if folds else "."),
        f"The AUC is over {compared.kind.plural}.",
    ]
    if compared.records or compared.metrics["averaged"]:
        sentences += [f"Letters right are from all repetitions{_if_unequal(compared.repetitions)}."] * compared.spells
    elif compared.spells:
        sentences.append("Right at n is the share of letters that are right, over every block of n repetitions.")
    if compared.has_accuracy and not (compared.spells or compared.records):
        sentences.append("Right at n is the balanced accuracy of n examples that are taken together.")
    return " ".join([*sentences, *filter(None, [compared.intervals, compared.tests])])


def _if_unequal(repetitions: Collection[int]) -> str:
    return f", of which people had {min(repetitions)} to {max(repetitions)}" if len(repetitions) > 1 else ""


def _summary_table(compared: Compared) -> list[list[str]]:
    """Return a row for each method, or for each record across people, under a header."""
    methods = compared.metrics["methods"]
    if compared.records:
        labels = [
            {"Method": each["method"], "Own letters": str(each["own_letters"])}
            | {"Other people": "yes" if each["from_others"] else "no"}
            for each in compared.records
        ]
    else:
        labels = [{"Method": name} for name in methods]
    summaries = compared.records or list(methods.values())
    rows = [label | _cells(summary, compared) for label, summary in zip(labels, summaries, strict=True)]
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return [header, *([row[name] for name in header] for row in rows)]


def _cells(summary: Summary, compared: Compared) -> dict[str, str]:
    cells = {"AUC": f"{summary['auc']:.3f}{_between(summary['auc_interval'], '.3f')}"}
    difference, p_value = summary["difference"], summary["p_corrected"]
    over = compared.metrics["paired"]["over"]  # one person's difference is not that of the AUCs beside it
    cells["From the best" + ("" if over == "people" else f", within {over}")] = (
        "" if difference is None else f"{difference:+.3f}{_between(summary['difference_interval'], '+.3f')}"
    )
    cells["Corrected p"] = "" if p_value is None else f"{p_value:.2g}"
    if compared.records or (compared.metrics["averaged"] and compared.spells):
        right, interval = summary["letter_accuracy"], summary["letter_accuracy_interval"]
        cells["Letters right"] = "" if right is None else f"{right:.0%}{_between(interval, '.0%')}"
    elif compared.has_accuracy:
        for n in _SHOWN:
            if all(n in each["accuracy"] for each in compared.metrics["methods"].values()):
                cells[f"Right at {n}"] = f"{summary['accuracy'][n]:.0%}"
        bits = summary["bits_per_minute"]
        cells["Best bits a minute"] = f"{max(bits.values()):.1f}" if bits else "unknown"
    return cells | {"Fit (s)": f"{summary['fit_seconds']:.1f}"}


def _between(interval: Sequence[float] | None, style: str) -> str:
    return f" ({interval[0]:{style}} to {interval[1]:{style}})" if interval else ""


def _style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


def _room_for(names: Sequence[str]) -> float:
    """Return the share of the page's width that these names take beside an axis."""
    return min(0.45, (0.3 + _INCH_A_CHARACTER * max(map(len, names))) / _PAGE_WIDTH)


@apply_style()
def _figure(compared: Compared) -> Figure:
    """Draw each method's AUC, and beside it its accuracy. The marks at its name are the legend of both."""
    methods = compared.metrics["methods"]
    figure, axes = panels(2 if compared.has_accuracy else 1, max(3.3, 0.8 + 0.26 * len(methods)))
    left = axes[0]
    figure.subplots_adjust(left=_room_for(list(methods)), wspace=0.35)
    for number, summary in enumerate(methods.values()):
        _draw_spread(left, number, summary["auc"], summary["auc_interval"], summary["auc_by_person"])
    left.set_yticks(range(len(methods)), list(methods))
    left.set(xlabel=capitalised(compared.kind.auc), ylim=(len(methods) - 0.5, -0.5))
    if not compared.has_accuracy:
        return figure
    if not compared.spells or any(len(summary["accuracy"]) > 1 for summary in methods.values()):
        _draw_curves(axes[1], compared)
    else:
        _draw_letters_right(axes[1], list(methods.values()))
    return figure


def _draw_curves(axes: Any, compared: Compared) -> None:
    for number, summary in enumerate(compared.metrics["methods"].values()):
        _draw_curve(axes, number, summary)
    kind = compared.kind
    labels = (kind.for_each_code, "Letters right") if compared.spells else (kind.together, "Balanced accuracy")
    accuracy_axes(axes, compared.chance, *labels)
    if compared.chance:
        axes.legend(loc="lower right", fontsize=9)


def _draw_letters_right(axes: Any, summaries: Sequence[Summary]) -> None:
    for number, summary in enumerate(summaries):
        if summary["letter_accuracy"] is not None:
            interval, people = summary["letter_accuracy_interval"], summary["letter_accuracy_by_person"]
            _draw_spread(axes, number, summary["letter_accuracy"], interval, people)
    axes.set(xlabel="Letters right", xlim=(-0.02, 1.02), ylim=(len(summaries) - 0.5, -0.5), yticks=[])
    axes.xaxis.set_major_formatter("{x:.0%}")


def _draw_spread(axes: Any, number: int, mean: float, interval: Any, by_person: dict[str, float]) -> None:
    axes.plot(list(by_person.values()), [number] * len(by_person), ".", color=GREY, alpha=0.6)
    axes.plot(interval or [], [number] * len(interval or []), color=_style(number)["color"])
    axes.plot(mean, number, markersize=7, **_style(number))


def _draw_curve(axes: Any, number: int, summary: Summary) -> None:
    repetitions, accuracy = curve(summary["accuracy"])
    axes.plot(repetitions, accuracy, **_style(number))
    low, high = np.reshape([bounds or (np.nan, np.nan) for bounds in summary["accuracy_interval"].values()], (-1, 2)).T
    axes.fill_between(repetitions, low, high, color=_style(number)["color"], alpha=0.08, linewidth=0)


@apply_style()
def calibration_figure(compared: Compared) -> Figure:
    """Draw the letters right against the letters of calibration, with other people's and without."""
    methods = list(compared.metrics["methods"])
    figure, (axes,) = panels(height=3.6)
    figure.subplots_adjust(right=0.94 - _room_for([*methods, "with other people's letters"]))
    step = 0.012 * max(compared.numbers)  # by which the lines are set apart, so that their bars can be seen
    lines = [(number, from_others) for number in range(len(methods)) for from_others in (True, False)]
    for place, (number, from_others) in enumerate(lines):
        records = [r for r in compared.records if (r["method"], r["from_others"]) == (methods[number], from_others)]
        letters = np.array([record["own_letters"] for record in records]) + step * (place - (len(lines) - 1) / 2)
        right = np.array([record["letter_accuracy"] for record in records], dtype=float)
        bounds = np.array([record["letter_accuracy_interval"] or (np.nan, np.nan) for record in records]).T
        axes.vlines(letters, *bounds, color=_style(number)["color"], alpha=0.3)
        filled: dict[str, Any] = {} if from_others else {"markerfacecolor": "white", "linestyle": "--"}
        axes.plot(letters, right, markersize=6, **_style(number), **filled)
    accuracy_axes(axes, compared.chance, "Letters of calibration")
    axes.set_xticks(compared.numbers)
    handles = [Line2D([], [], linestyle="", markersize=6, **_style(number)) for number in range(len(methods))]
    handles += [Line2D([], [], color="black", linestyle=dash) for dash in ("-", "--")]
    chance, of_chance = axes.get_legend_handles_labels()
    names = [*methods, "with other people's letters", "own letters alone", *of_chance]
    axes.legend([*handles, *chance], names, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return figure
