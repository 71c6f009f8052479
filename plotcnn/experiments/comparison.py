"""The comparison of methods side by side, on the same letters of the same people."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ..checks.findings import Findings
from ..checks.scores import check_scores
from ..core.errors import PlotcnnError, collect_warnings
from ..core.progress import track
from ..readers.recording import ReadOptions
from ..report.comparison import comparison_page, summary_table
from ..runs.checking import check_method, checked_split
from ..runs.fitting import prepare
from ..runs.people import Person
from ..runs.settings import Settings
from ..runs.splitting import TrainLetters
from .holdout import checks_of, require_test, train_and_test, warnings_of
from .jobs import Job, Result
from .outcome import Outcome
from .statistics import mean_interval, paired_p, proportion_interval
from .workspace import Workspace


def compare(
    people: Sequence[Person],
    methods: Sequence[Settings],
    train_letters: TrainLetters,
    options: ReadOptions,
    seeds: int,
    workspace: Workspace,
) -> Outcome:
    """Run the comparison and write its folder. Each method gets its own filters, and every method the same letters."""
    options.check_for(len(people))
    named = [settings.name for settings in methods]
    if twice := [name for name in named if named.count(name) > 1]:
        raise PlotcnnError(f"two of the methods are called {twice[0]}. Give one of them another name.")
    jobs, before = {}, []
    with collect_warnings() as found:
        for person in track(people, "Reading"):
            for steps in dict.fromkeys(settings.preprocessing for settings in methods):
                data = prepare(
                    person.files, person.tests, train_letters, options, steps, person=person.name, band=methods[0].band
                )
                require_test(data)
                before += checked_split(data)
                for settings in (settings for settings in methods if settings.preprocessing == steps):
                    before += check_method(data, settings)
                    for seed in range(settings.seed, settings.seed + (seeds if "seed" in settings.arguments else 1)):
                        job = Job(train_and_test, (data, replace(settings, seed=seed), False, True))
                        jobs[settings.name, person.name, seed] = job
    results = dict(zip(jobs, workspace.run(list(jobs.values())), strict=True))

    rows = pd.DataFrame(row for key, result in results.items() for row in _rows(*key, result))
    summaries = {settings.name: _summary(rows[rows["arch"] == settings.name]) for settings in methods}
    best = max(summaries, key=lambda arch: summaries[arch]["auc"])
    for arch, summary in summaries.items():
        pair = (list(summaries[name]["auc_by_person"].values()) for name in (best, arch))
        summary["p_value"] = None if arch == best else paired_p(*pair)
    scored = [check_scores(result, f"{name} on {person}") for (name, person, _), result in results.items()]
    with collect_warnings() as later:
        Findings(chain(*scored)).warn()
    checks, checked = checks_of(Findings(chain(before, *scored)), results.values())
    metrics = {"people": [person.name for person in people], "best": best, "methods": summaries, **checks}
    warnings = [*found, *warnings_of(results.values()), *later]
    page = comparison_page(metrics, next(iter(results.values()))["chance"], warnings)
    page.sections.extend(checked)
    return workspace.publish(Outcome(metrics, rows, _table(summaries), page, summary_table(metrics)))


def _table(summaries: dict[str, dict[str, Any]]) -> pd.DataFrame:
    rows = {}
    for name, summary in summaries.items():
        low, high = summary["auc_interval"] or (np.nan, np.nan)
        rows[name] = {
            "auc": summary["auc"],
            "auc_low": low,
            "auc_high": high,
            "p_value": summary["p_value"],
            **{f"right_at_{n}": share for n, share in summary["accuracy"].items()},
            "best_bits_per_minute": max((summary["bits_per_minute"] or {}).values(), default=np.nan),
            "fit_seconds": summary["fit_seconds"],
        }
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("method")


def _rows(arch: str, person: str, seed: int, result: Result) -> list[dict[str, Any]]:
    shared = {name: result[name] for name in ("auc", "balanced_accuracy", "fit_seconds", "parameters", "test_letters")}
    return [
        {"arch": arch, "person": person, "seed": seed, "repetitions": int(n), "accuracy": accuracy}
        | {"bits_per_minute": (result["bits_per_minute"] or {}).get(n, np.nan), **shared}
        for n, accuracy in (result["letter_accuracy"] or result["accuracy_by_averaged"] or {"1": np.nan}).items()
    ]


def _summary(rows: pd.DataFrame) -> dict[str, Any]:
    """Summarise one method's rows, by averaging over seeds within a person and then over people.

    Only numbers of repetitions that everyone has are kept.
    """
    by_person = rows.groupby("person", sort=False)[["auc", "balanced_accuracy", "fit_seconds", "test_letters"]].mean()
    accuracy, bits = (
        rows.groupby(["repetitions", "person"])[column].mean().unstack().dropna()
        for column in ("accuracy", "bits_per_minute")
    )
    letters = int(by_person["test_letters"].iloc[0])
    return {
        "auc": float(by_person["auc"].mean()),
        "auc_interval": _clip_interval(mean_interval(by_person["auc"])),
        "auc_by_person": by_person["auc"].to_dict(),
        "balanced_accuracy": float(by_person["balanced_accuracy"].mean()),
        "accuracy": {str(n): float(row.mean()) for n, row in accuracy.iterrows()},
        "accuracy_interval": {
            str(n): _clip_interval(mean_interval(row))
            or (proportion_interval(row.iloc[0], letters) if letters else None)
            for n, row in accuracy.iterrows()
        },
        "bits_per_minute": {str(n): float(row.mean()) for n, row in bits.iterrows()} or None,
        "fit_seconds": float(by_person["fit_seconds"].mean()),
    }


def _clip_interval(interval: tuple[float, float] | None) -> tuple[float, float] | None:
    return interval and (max(0.0, interval[0]), min(1.0, interval[1]))
