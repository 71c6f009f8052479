"""The boost check: with no P300 a method must be at chance, and with a stronger one it must do better."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import combinations

import pandas as pd

from ..checks.findings import Finding, Findings, Kind, problem, ruled_out
from ..core.errors import PlotcnnError, count
from ..preprocessing.example_kind import ExampleKind
from ..readers.recording import ReadOptions
from ..report.checks import boost_figure
from ..report.figures import describe_curves, learning_figure
from ..report.methods_text import describe_split, in_a_list
from ..report.page import Page, Section
from ..runs.checking import check_method
from ..runs.fitting import read_files
from ..runs.settings import Settings
from .drugged import DruggingInputs
from .holdout import checks_of, final_accuracy, train_and_test, warnings_of
from .jobs import Job, Result
from .outcome import Outcome
from .statistics import ALPHA, p_above_chance, p_greater, proportion_interval
from .workspace import Workspace

LEVELS = (0, 0.5, 1, 2, 4)
_TRAINING_SHARE = 15 / 35  # as in the ALS set
_ALARM = 0.01


def _job(inputs: DruggingInputs, settings: Settings, level: float) -> Result:
    raw = inputs.drugged(level)
    letters = int(raw.get_data(["Trial stim"]).max())
    if letters < 2:
        raise PlotcnnError("one letter cannot both train and test. Give a longer --text, or longer basal EEG.")
    read = read_files([raw], [], ReadOptions(), settings.preprocessing)
    named = replace(read, files=[flashes.with_columns(file="the drugged recording") for flashes in read.files])
    data = named.split(max(1, round(_TRAINING_SHARE * letters)))
    findings = [*data.findings, *check_method(data, settings)]
    return train_and_test(data, settings, curves=True) | {"findings": list(map(asdict, findings))}


def _check_levels(accuracy: Sequence[float], letters: int, chance: float) -> list[Finding]:
    """Judge the letter accuracy at each boost, from 0 upward."""
    at_zero = ruled_out(Kind.BEATS_CHANCE_WITHOUT_P300, "letters that are right with no P300")
    if p_above_chance(accuracy[0], letters, chance) < _ALARM:
        at_zero = problem(at_zero.kind, "With no P300 it still beats chance, so something leaks the answers.")
    rise = ruled_out(Kind.NO_RISE_WITH_BOOST, "an accuracy that does not follow the P300")
    if p_greater(accuracy[-1], accuracy[0], letters) > ALPHA:
        rise = problem(rise.kind, "Accuracy does not clearly rise with the boost.")
    elif any(p_greater(weaker, stronger, letters) < _ALARM for weaker, stronger in combinations(accuracy, 2)):
        rise = problem(rise.kind, "Accuracy clearly falls at a higher boost.")
    return [at_zero, rise]


def boost(inputs: DruggingInputs, settings: Settings, levels: Sequence[float], workspace: Workspace) -> Outcome:
    """Run the boost check and write its folder."""
    levels = sorted(set(map(float, levels)))
    if len(levels) < 2 or levels[0] != 0 or not all(level <= 1000 for level in levels):
        raise PlotcnnError("--levels needs 0 and at least one boost above it, up to 1000, as in 0,0.5,1,2,4.")
    results = workspace.run([Job(_job, (inputs, settings, level)) for level in levels])
    accuracy, letters, chance = list(map(final_accuracy, results)), results[0]["test_letters"], results[0]["chance"]
    in_data = (Finding.from_json(finding) for result in results for finding in result["findings"])
    findings = Findings([*in_data, *_check_levels(accuracy, letters, chance)])
    checks, checked = checks_of(findings, results)

    verdict = "PASSED: boost 0 is at chance, and accuracy rises with boost." if findings.passed else "FAILED."
    verdict += f" {findings.summary()}"
    verdict += (
        f" Of {count(letters, 'test letter')}, {accuracy[0]:.0%} are right at boost 0 (chance is {chance:.1%}) "
        f"and {accuracy[-1]:.0%} at boost {levels[-1]:g}."
    )

    intervals = [proportion_interval(value, letters) for value in accuracy]
    metrics = {
        "arch": settings.arch,
        "levels": levels,
        "letter_accuracy": accuracy,
        "intervals": intervals,
        "auc": [result["auc"] for result in results],
        "chance": chance,
        "passed": findings.passed,
        "test_letters": letters,
        **checks,
    }
    rows = pd.DataFrame(
        [
            (level, int(n), value, *proportion_interval(value, letters), result["auc"])
            for level, result in zip(levels, results, strict=True)
            for n, value in result["letter_accuracy"].items()
        ],
        columns=["boost", "repetitions", "accuracy", "low", "high", "auc"],
    )
    table = [["Boost", "Letters right", "95% interval", "Single-flash AUC"]]
    for level, value, (low, high), result in zip(levels, accuracy, intervals, results, strict=True):
        table.append([f"{level:g}", f"{value:.0%}", f"{low:.0%} to {high:.0%}", f"{result['auc']:.3f}"])
    basal = "synthetic" if inputs.basal is None else "recorded"
    text = (
        f"The same {basal} basal EEG and flashes at every level; only the P300 changes. Bars and bands: 95% intervals."
    )
    sections = [Section("Accuracy against boost and repetitions", text, boost_figure(rows, chance), table)]
    if results[0]["history"]:
        histories = {f"boost {level:g}": result["history"] for level, result in zip(levels, results, strict=True)}
        text = (
            "Solid: training letters. Dashed: test letters. At boost 0 a method can learn the first by heart, but it "
            "must stay near 50% on the second."
        )
        kind = ExampleKind(results[0]["kind_in_curves"])
        sections.append(Section("Learning curves", text + describe_curves(kind), learning_figure(histories, kind)))
    sections += checked
    method = settings.name + ("" if settings.recipe == "tuned" else f", with the {settings.recipe} recipe,")
    page = Page(f"Boost check of {method} on drugged EEG", verdict, sections, findings.passed, warnings_of(results))
    summary = rows[rows["repetitions"] == rows["repetitions"].max()].drop(columns="repetitions").set_index("boost")
    facts = [result["facts"] for result in results]
    protocol = (
        f"They were simulated: a {'synthetic' if inputs.template is None else 'recorded'} P300 was added to {basal} "
        f"basal EEG at boosts of {in_a_list(f'{level:g}' for level in levels)}, with the seed {inputs.settings.seed} "
        f"and the same flashes at each. {describe_split(facts)} The share of letters that were right has Wilson's 95% "
        "interval. It was tested against chance with a binomial test at boost 0, and between boosts with Fisher's."
    )
    return workspace.publish(Outcome(metrics, rows, summary, page, table), protocol, facts)
