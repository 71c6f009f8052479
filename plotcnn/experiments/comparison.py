"""The comparison of methods side by side. It is methods times splits, run as jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ..checks.findings import Finding, Findings
from ..checks.scores import check_scores
from ..core.errors import PlotcnnError, collect_warnings, warn
from ..core.progress import track
from ..models.arguments import check_whole
from ..preprocessing.example_kind import ExampleKind
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from ..readers.recording import ReadOptions
from ..report.comparison import Compared, comparison_page
from ..report.methods_text import all_spell
from ..report.protocols import describe_comparison
from ..runs.checking import check_method
from ..runs.fitting import Files, read_files
from ..runs.people import Person
from ..runs.reading import CANNOT_FILTER
from ..runs.settings import Settings
from ..runs.splitting import TrainLetters
from .across_people import splits_across
from .holdout import checks_of
from .jobs import Job, Result
from .outcome import Outcome
from .separating import separate_people
from .splits import Split, fold_splits, usual_splits
from .statistics import ALPHA, fewest_pairs
from .summaries import Summary, differences_from_best, paired_areas, rows_of, summary_of
from .workspace import Workspace

_Arm = tuple[str, int | None, bool]  # a method, its number of own letters across people, and whether others trained it


@dataclass(frozen=True)
class Design:
    """How the letters are split, as the arguments of `plotcnn.compare` say."""

    train_letters: TrainLetters = None
    folds: int | None = None
    across_people: bool = False
    own_letters: Sequence[int] | None = None
    one_person: bool = False

    def __post_init__(self) -> None:
        if self.folds is not None:
            check_whole("folds", self.folds, least=2)
            for flag, value in (("--train-letters", self.train_letters), ("--across-people", self.across_people)):
                if value:
                    raise PlotcnnError(f"--folds and {flag} each say which letters train. Leave out one of them.")
        if self.across_people and self.one_person:
            raise PlotcnnError("--across-people needs two people or more. Leave out --one-person.")
        if self.own_letters is not None and np.ndim(self.own_letters) != 1:
            raise PlotcnnError(f"--own-letters takes a list of numbers, such as [0, 2, 5], not {self.own_letters!r}.")
        if self.own_letters is not None and not (self.across_people and len(self.own_letters)):
            raise PlotcnnError("--own-letters needs some numbers, and a model of other people. Add --across-people.")
        for letters in () if self.own_letters is None else self.own_letters:
            check_whole("own_letters", letters, least=0)

    def splits(self, people: Mapping[str, Files]) -> Sequence[Split]:
        """Return the splits of these people's files."""
        if not self.one_person:
            people = separate_people(people, may_pool=not (self.across_people or self.folds))
        if self.across_people:
            own_letters = [0] if self.own_letters is None else sorted(set(map(int, self.own_letters)))
            return splits_across(people, self.train_letters, own_letters)
        return fold_splits(people, self.folds) if self.folds else usual_splits(people, self.train_letters)


def compare(
    people: Sequence[Person],
    methods: Sequence[Settings],
    design: Design,
    options: ReadOptions,
    seeds: int,
    workspace: Workspace,
) -> Outcome:
    """Run the comparison and write its folder. Each method gets its own filters, and every method the same letters."""
    options.check_for(len(people))
    named = [settings.name for settings in methods]
    if twice := [name for name in named if named.count(name) > 1]:
        raise PlotcnnError(f"two of the methods are called {twice[0]}. Give one of them another name.")
    with collect_warnings() as found:
        planned, before = _plan(people, methods, design, options, seeds)
    results = workspace.run([job for _, job in planned])
    tests = [place | test for (place, _), result in zip(planned, results, strict=True) for test in result["tests"]]
    tests.sort(key=lambda test: named.index(test["arch"]))

    # A model of other people, or of a letter or two, may well be at chance. That is a result, and no fault.
    judged = [test for test in tests if not design.across_people or test["constant_scores"]]
    scored = [check_scores(test, f"{test['arch']} on {test['person']}") for test in judged]
    with collect_warnings() as later:
        for (place, _), result in zip(planned, results, strict=True):
            for message in result["warnings"]:
                warn(message if place["arch"] in message else f"{place['arch']}: {message}")
        Findings(chain(*scored)).warn()
        tests = _without_mixed_accuracies(tests)
    checks, checked = checks_of(Findings(chain(before, *scored)), tests)
    metrics = _metrics(tests, design) | checks
    facts = [each for result in results for each in result["facts"]]
    chances = {test["chance"] for test in tests}
    chance = chances.pop() if len(chances) == 1 else None
    compared = Compared(metrics, chance, all_spell(facts), ALPHA, {each["repetitions"] for each in facts})
    page = comparison_page(compared, [*found, *later])
    page.sections.extend(checked)
    outcome = Outcome(metrics, rows_of(tests), _table(metrics), page, page.sections[0].table)
    return workspace.publish(outcome, describe_comparison(compared, facts), facts)


def _plan(
    people: Sequence[Person], methods: Sequence[Settings], design: Design, options: ReadOptions, seeds: int
) -> tuple[list[tuple[dict[str, Any], Job]], list[Finding]]:
    """Return each job with the fields that say whose it is, and what the checks find before any training."""
    planned, findings = [], []
    for steps, band in dict.fromkeys((settings.preprocessing, settings.band) for settings in methods):
        chosen = [each for each in methods if (each.preprocessing, each.band) == (steps, band)]
        with collect_warnings() as said:
            files = _read(people, options, steps, band, alike=design.across_people)
        if any(each.is_named_for_band for each in chosen):
            _check_filtered(said)
        splits = design.splits(files)
        _check_one_kind(splits)
        for split in splits:
            findings += split.check()
            for settings in chosen:
                findings += check_method(split.data, settings)
                for seed in range(settings.seed, settings.seed + (seeds if "seed" in settings.arguments else 1)):
                    place = {"arch": settings.name, "person": split.person, "seed": seed}
                    planned.append((place, split.job(replace(settings, seed=seed))))
    return planned, findings


def _read(
    people: Sequence[Person],
    options: ReadOptions,
    wanted: Preprocessing | Setup,
    band: tuple[float, float] | None,
    *,
    alike: bool,
) -> dict[str, Files]:
    """Read each person's files once, for all the methods that want them so. With `alike` they fit one model."""
    files = {}
    for person in track(people, "Reading"):
        files[person.name] = read_files(person.files, person.tests, options, wanted, person=person.name, band=band)
        if alike and not isinstance(wanted, Setup):
            wanted = files[person.name].files[0].setup
    return files


def _check_filtered(warnings: Sequence[str]) -> None:
    """Refuse to name methods for bands that reading has warned it cannot apply."""
    if warning := next((each for each in warnings if CANNOT_FILTER in each), None):
        name = warning.removesuffix(f": {CANNOT_FILTER}")
        raise PlotcnnError(f"{name}: has been filtered already, so --vary cannot change its band. Give the recording.")


def _check_one_kind(splits: Sequence[Split]) -> None:
    """Refuse people whose figures would not measure the same thing, and warn where that is not known."""
    tests = [test for split in splits for test in split.data.tests]
    files = {test.kind: test.file_names for test in reversed(tests)}
    averages = files.pop(ExampleKind.AVERAGE, None)
    if averages and files:
        kind, other = files.popitem()
        raise PlotcnnError(
            f"{averages}: holds averages, and {other} {kind.plural}, so their figures cannot stand side by side. "
            "Compare them one kind at a time, or draw the recordings with `plotcnn render` first."
        )
    if len(files) > 1:
        warn(
            f"{files[ExampleKind.PICTURE]}: its pictures are taken to be of single flashes, like those of "
            f"{files[ExampleKind.FLASH]}. If they are of averages, compare them apart."
        )


def _without_mixed_accuracies(tests: list[Result]) -> list[Result]:
    """Drop the accuracies where some are of letters, and some of an oddball task's flashes."""
    if len({test["facts"]["spells"] for test in tests}) == 1:
        return tests
    warn("some of these files spell letters, and some are oddball tasks, so only their AUCs are compared.")
    return [test | dict.fromkeys(("letter_accuracy", "accuracy_by_averaged", "bits_per_minute")) for test in tests]


def _metrics(tests: Sequence[Result], design: Design) -> dict[str, Any]:
    """Return the fields of `metrics.json` that the tests give. Rivals are those with as many letters of their own."""
    arms: dict[_Arm, list[Result]] = {}
    for test in tests:
        arms.setdefault((test["arch"], test.get("own_letters"), test.get("from_others", False)), []).append(test)
    summaries = {arm: summary_of(own) for arm, own in arms.items()}
    areas = {arm: paired_areas(own) for arm, own in arms.items()}
    numbers = sorted({letters for _, letters, _ in arms}, key=lambda letters: letters or 0)
    differences_from_best([[(summaries[arm], areas[arm]) for arm in arms if arm[1] == letters] for letters in numbers])

    first = (numbers[0], design.across_people)
    methods = {arm[0]: summary for arm, summary in summaries.items() if arm[1:] == first}
    people = list(dict.fromkeys(test["person"] for test in tests))
    comparisons = sum(summary["p_value"] is not None for summary in summaries.values())
    kinds = {test["facts"]["test_kind"] for test in tests}
    kind = ExampleKind(kinds.pop()) if len(kinds) == 1 else ExampleKind.FLASH  # as `_check_one_kind` has warned
    metrics = {
        "people": people,
        "best": max(methods, key=lambda name: methods[name]["auc"]),
        "methods": methods,
        "averaged": kind is ExampleKind.AVERAGE,
        "test_kind": kind.value,
        "folds": design.folds and int(design.folds),
        "paired": {
            "over": "people" if len(people) > 1 else "letters" if tests[0]["facts"]["spells"] else "blocks",
            "pairs": len(next(iter(areas.values()))),
            "comparisons": comparisons,
            "fewest_pairs": fewest_pairs(max(1, comparisons)),
        },
    }
    if design.across_people:
        metrics["across_people"] = [_record(arm, summaries[arm]) for arm in sorted(arms, key=lambda arm: arm[1] or 0)]
    return metrics


def _record(arm: _Arm, summary: Summary) -> dict[str, Any]:
    return dict(zip(("method", "own_letters", "from_others"), arm, strict=True)) | summary


def _table(metrics: dict[str, Any]) -> pd.DataFrame:
    """Return the summary for Python: a row for each method, or for each record across people."""
    if records := metrics.get("across_people"):
        names = ["method", "own_letters", "from_others"]
        index = pd.MultiIndex.from_frame(pd.DataFrame(records, columns=names))
        return pd.DataFrame(map(_row, records), index, dtype=float)
    methods = metrics["methods"]
    return pd.DataFrame(map(_row, methods.values()), pd.Index(methods, name="method"), dtype=float)


def _row(summary: Summary) -> dict[str, float | None]:
    low, high = summary["auc_interval"] or (np.nan, np.nan)
    least, most = summary["difference_interval"] or (np.nan, np.nan)
    return {
        "auc": summary["auc"],
        "auc_low": low,
        "auc_high": high,
        "p_value": summary["p_value"],
        **{f"right_at_{n}": share for n, share in summary["accuracy"].items()},
        "best_bits_per_minute": max((summary["bits_per_minute"] or {}).values(), default=np.nan),
        "fit_seconds": summary["fit_seconds"],
        "letter_accuracy": summary["letter_accuracy"],
        "difference": summary["difference"],
        "difference_low": least,
        "difference_high": most,
        "p_corrected": summary["p_corrected"],
    }
