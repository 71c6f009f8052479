"""The figures of a comparison, from its jobs' tests: the rows, each method's means, and its distance from the best."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .jobs import Result
from .statistics import holm, mean_interval, paired_p, proportion_interval

_PLACE = ("arch", "person", "seed", "fold", "own_letters", "from_others")  # the fields that say which test one is
_MEASURES = ("auc", "balanced_accuracy", "fit_seconds", "parameters", "test_letters")
Summary = dict[str, Any]


def rows_of(tests: Sequence[Result]) -> pd.DataFrame:
    """Return `results.csv`, which has a row for each test and each number of repetitions."""
    return pd.DataFrame(
        {name: test[name] for name in _PLACE if name in test}
        | {"repetitions": int(n), "accuracy": accuracy}
        | {"bits_per_minute": (test["bits_per_minute"] or {}).get(n, np.nan)}
        | {name: test[name] for name in _MEASURES}
        for test in tests
        for n, accuracy in (test["letter_accuracy"] or test["accuracy_by_averaged"] or {"1": np.nan}).items()
    )


def summary_of(tests: Sequence[Result]) -> Summary:
    """Summarise one method's tests, by averaging over seeds and folds within a person, and then over people.

    Only numbers of repetitions that everyone has are kept.
    """
    rows = rows_of(tests)
    each_test = rows[rows["repetitions"] == 1]
    by_person = {name: _mean_by(each_test, name, "person") for name in ("auc", "balanced_accuracy", "fit_seconds")}
    accuracy, bits = (
        _mean_by(rows, name, "repetitions", "person").unstack().dropna().sort_index()
        for name in ("accuracy", "bits_per_minute")
    )
    letters = int(each_test["test_letters"].sum() / each_test["seed"].nunique())
    return {
        "auc": float(by_person["auc"].mean()),
        "auc_interval": _clip_interval(mean_interval(by_person["auc"])),
        "auc_by_person": by_person["auc"].to_dict(),
        "balanced_accuracy": float(by_person["balanced_accuracy"].mean()),
        "accuracy": {str(n): float(row.mean()) for n, row in accuracy.iterrows()},
        "accuracy_interval": {str(n): _share_interval(row, letters) for n, row in accuracy.iterrows()},
        "bits_per_minute": {str(n): float(row.mean()) for n, row in bits.iterrows()} or None,
        "fit_seconds": float(by_person["fit_seconds"].mean()),
        **_letters_right(rows, letters),
    }


def _letters_right(rows: pd.DataFrame, letters: int) -> Summary:
    """Return the fields for the letters right from all of each person's repetitions; None for an oddball task."""
    if not letters:
        return dict.fromkeys(("letter_accuracy", "letter_accuracy_interval", "letter_accuracy_by_person"))
    last = rows.groupby([name for name in _PLACE if name in rows], sort=False).tail(1)
    by_person = _mean_by(last, "accuracy", "person").dropna()
    return {
        "letter_accuracy": float(by_person.mean()) if len(by_person) else None,
        "letter_accuracy_interval": _share_interval(by_person, letters) if len(by_person) else None,
        "letter_accuracy_by_person": by_person.to_dict(),
    }


def _mean_by(rows: pd.DataFrame, measure: str, *keys: str) -> pd.Series:
    """Return a measure's mean for each value of the keys. A fold counts for as many letters as it has."""
    weights = rows["test_letters"].clip(lower=1).where(rows[measure].notna())
    groups = [rows[key] for key in keys]
    return (rows[measure] * weights).groupby(groups, sort=False).sum() / weights.groupby(groups, sort=False).sum()


def _share_interval(by_person: pd.Series, letters: int) -> tuple[float, float] | None:
    """Return the 95% interval of a share that was right: over people, or over their letters if they do not differ.

    People who all got every letter right would otherwise have an interval of no width.
    """
    if by_person.nunique() > 1:
        return _clip_interval(mean_interval(by_person))
    return proportion_interval(by_person.iloc[0], letters) if letters else None


def _clip_interval(interval: tuple[float, float] | None) -> tuple[float, float] | None:
    return interval and (max(0.0, interval[0]), min(1.0, interval[1]))


def paired_areas(tests: Sequence[Result]) -> np.ndarray:
    """Return one method's AUCs, in an order that is the same for all: each person's, or a lone person's letters'."""
    if len({test["person"] for test in tests}) > 1:
        return np.array(list(summary_of(tests)["auc_by_person"].values()))
    by_seed: dict[int, list[float]] = {}
    for test in tests:
        by_seed.setdefault(test["seed"], []).extend(test["auc_by_letter"])
    return np.mean(list(by_seed.values()), axis=0)


def differences_from_best(rivals: Sequence[Sequence[tuple[Summary, np.ndarray]]]) -> None:
    """Add to each summary its paired difference from the best of its `rivals`, which come with their `paired_areas`.

    The p-values are corrected for all the comparisons, in all the groups of rivals.
    """
    tested = []
    for group in rivals:
        best, best_areas = max(group, key=lambda rival: rival[0]["auc"])
        for summary, areas in group:
            summary |= dict.fromkeys(("difference", "difference_interval", "p_value", "p_corrected"))
            summary["is_best"] = summary is best
            if summary is best or len(areas) != len(best_areas):  # a method's own filters may have lost a letter
                continue
            differences = areas - best_areas
            summary["difference"] = float(differences.mean())
            summary["difference_interval"] = mean_interval(differences)
            summary["p_value"] = paired_p(differences)
            tested += [summary] if summary["p_value"] is not None else []
    for summary, corrected in zip(tested, holm([summary["p_value"] for summary in tested]), strict=True):
        summary["p_corrected"] = corrected
