"""How well a run does on test letters, as forced choices. `stopping` has what the decoder types."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from ..checks.response import auc_error
from ..core.errors import warn
from ..core.layout import ODDBALL
from ..preprocessing.averaging import deviation_ratio, disjoint_runs, first_repetitions
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes
from ..preprocessing.schedule import intended_symbols
from ..preprocessing.setup import Setup
from ..readers.markers.labels import markers_by_class
from ..readers.recording import lit_by_flash
from ..spelling.bitrate import bits_per_minute
from ..spelling.confidence import MOST_REPETITIONS, decisions, reliability
from ..spelling.odds import ROUNDING, choices, flash_scores, symbol_odds, winners
from .run import Run

COPIES = 0.99  # averaging lowers the standard deviation further than this, unless the repetitions are the same
_MOST_AVERAGED = 10  # flashes of an oddball task: about the repetitions of a speller
_DETECTION = ("auc", "balanced_accuracy", "recall", "false_positive_rate", "precision", "f1")
_SPELLING = (
    "letter_accuracy",
    "bits_per_minute",
    "decoded",
    "expected",
    "chance",
    "reliability",
    "stopping",
    "seconds_per_letter",
)
_FOR_CHECKS = ("auc_error", "constant_scores", "people")
_UNTESTED = (*_DETECTION, *_SPELLING, "accuracy_by_averaged", "idle", "spelling_warnings", *_FOR_CHECKS)


def evaluate(run: Run, test: ExampleSet | None, *, every_run: bool = False) -> dict[str, Any]:
    """Return the test fields of `metrics.json`; None for each that cannot be known.

    With `every_run`, accuracy at n repetitions is over every disjoint run of n, and not only each letter's first.
    """
    metrics: dict[str, Any] = dict.fromkeys(_UNTESTED) | {"test_letters": 0}
    if test is None:
        return metrics
    setup, scores, table = test.setup, flash_scores(run, test), test.table
    metrics |= evaluate_scores(table, scores)
    if not setup.layout.spells:
        known_classes = metrics["auc"] is not None and test.is_labelled
        return metrics | {
            "chance": 0.5,
            "accuracy_by_averaged": _accuracy_by_number_averaged(run, test, scores) if known_classes else None,
        }

    layout, sets = setup.layout, test.repetition_sets()
    setup = paced_setup(test)
    repetitions = np.arange(1, sets.shape[-1] + 1)
    questions = first_repetitions(sets[None], repetitions[:, None, None])
    odds_of = partial(symbol_odds, run, test.X, layout=layout, scores=scores)
    odds = odds_of(questions)
    chosen = choices(odds, questions)
    metrics.update(test_letters=len(sets), decoded=layout.text(winners(chosen[-1])), chance=1 / len(layout.symbols))
    if "target" not in table:
        return metrics
    expected = intended_symbols(table, layout)
    known = expected >= 0
    if test.is_labelled and (unclear := (~known & ~idle_letters(test)).sum()):
        warn(f"{test.file_names}: the labels of {unclear} test letters point at no one symbol; they are not counted.")
    if known.any():
        right = chosen[:, np.flatnonzero(known), expected[known]]
        accuracy = {str(n): float(row.mean()) for n, row in zip(repetitions, right, strict=True)}
        whose = table.groupby("trial", sort=False)["person"].first().to_numpy()[known] if metrics["people"] else None
        for record in metrics["people"] or ():
            own = right[-1, whose == record["person"]]
            record["letter_accuracy"] = float(own.mean()) if len(own) else None
        for n in repetitions[: len(repetitions) // 2 if every_run else 0]:
            runs = disjoint_runs(sets[known], n)
            right_in_runs = choices(odds_of(runs), runs)[:, np.arange(known.sum()), expected[known]]
            accuracy[str(n)] = float(right_in_runs[(runs >= 0).any(axis=(-1, -2))].mean())
        metrics["seconds_per_letter"] = (
            {n: seconds_per_letter(int(n), setup) for n in accuracy} if seconds_per_letter(1, setup) else None
        )
        if run.decoder.adds_flashes:
            metrics["reliability"] = reliability(*decisions(odds_of, sets, expected))
        elif run.decoder.calibration_:  # every other run of repetitions would need its own plots
            early = odds[:MOST_REPETITIONS, known]
            metrics["reliability"] = reliability(np.concatenate(early), np.tile(expected[known], len(early)))
        metrics.update(
            expected=layout.text(expected), letter_accuracy=accuracy, bits_per_minute=bit_rates(accuracy, setup)
        )
    return metrics


def evaluate_scores(table: pd.DataFrame, scores: np.ndarray) -> dict[str, Any]:
    """Return the fields that go by the single flashes' scores; none unless there are labelled ones of both classes."""
    counted = ((table.get("target", -1) >= 0) & ~table["rejected"]).to_numpy()
    if not (counted.any() and table["target"][counted].nunique() == 2):
        return {}
    table, scores = table[counted], scores[counted]
    targets = table["target"].to_numpy()
    return {
        **_detection_metrics(targets == 1, scores),
        "auc_error": auc_error(targets),
        "constant_scores": bool(np.ptp(scores) <= ROUNDING * np.abs(scores).max()),
        "people": _each_person(table, scores),
    }


def _each_person(table: pd.DataFrame, scores: np.ndarray) -> list[dict[str, Any]] | None:
    """Return a record of each person's AUC on these labelled flashes; None if they are all one person's."""
    if "person" not in table or table["person"].nunique() < 2:
        return None
    records = []
    for person, rows in table.groupby("person", sort=False).indices.items():
        labels = table["target"].to_numpy()[rows]
        record = {"person": person, "auc": None, "auc_error": None, "letter_accuracy": None}
        if np.ptp(labels):
            record |= {"auc": float(roc_auc_score(labels, scores[rows])), "auc_error": auc_error(labels)}
        records.append(record)
    return records


def idle_letters(test: ExampleSet) -> np.ndarray:
    """Return a mask of the letters that have no target, since nobody was to choose."""
    return ~(test.table["target"] == 1).groupby(test.table["trial"], sort=False).any().to_numpy()


def paced_setup(test: ExampleSet) -> Setup:
    """Return the set-up with an interval that gives a repetition's true time, even if a flash lights several codes."""
    setup = test.setup
    if not (setup.layout.changing and setup.interval):
        return setup
    return replace(setup, interval=setup.interval * len(test) / lit_by_flash(test.table, setup.layout).sum())


def _detection_metrics(targets: np.ndarray, scores: np.ndarray) -> dict[str, float]:
    """Measure how well single flashes are told apart. A flash is called a target where its score is above 0."""
    called = scores > 0
    recall, false_alarms, hits = called[targets].mean(), called[~targets].mean(), (called & targets).sum()
    precision, f1 = hits / max(1, called.sum()), 2 * hits / (called.sum() + targets.sum())
    values = (roc_auc_score(targets, scores), _balanced_accuracy(targets, scores), recall, false_alarms, precision, f1)
    return dict(zip(_DETECTION, map(float, values), strict=True))


def _balanced_accuracy(targets: np.ndarray, scores: np.ndarray) -> float:
    called = scores > 0
    return float((called[targets].mean() + 1 - called[~targets].mean()) / 2)


def _accuracy_by_number_averaged(run: Run, test: ExampleSet, scores: np.ndarray) -> dict[str, float]:
    """Return the balanced accuracy on disjoint sets of n flashes of one class, while the rarer class gives two sets."""
    accuracy, labels = {}, test.targets
    rarer = int(np.bincount(test.without_rejected().table["target"]).min())
    for n in range(1, max(1, min(_MOST_AVERAGED, rarer // 2)) + 1):
        sets = test.repetition_sets(n)[0]
        sets = sets[sets[:, -1] >= 0]
        summed = run.decoder.score_codes(test.X, sets, ODDBALL, scores)
        accuracy[str(n)] = _balanced_accuracy(labels[sets[:, 0]] == 1, summed)
    return accuracy


def seconds_per_letter(repetitions: float, setup: Setup) -> float | None:
    """Return the seconds that a letter takes, for its flashing and the pause after it; None if either is unknown."""
    if setup.interval is None or setup.pause is None:
        return None
    return repetitions * len(setup.layout.groups) * setup.interval + setup.pause


def bit_rates(accuracy: dict[str, float], setup: Setup) -> dict[str, float] | None:
    """Return the bits a minute for each number of repetitions; None if the flash rate or the pause is unknown."""
    seconds = {n: seconds_per_letter(int(n), setup) for n in accuracy}
    return {n: bits_per_minute(accuracy[n], len(setup.layout.symbols), s) for n, s in seconds.items() if s} or None


def describe_training(run: Run, train: ExampleSet, test: ExampleSet | None) -> dict[str, Any]:
    """Return the fields of `metrics.json` that say what went in and what had to be left out."""
    scale, sides = run.decoder.scale_, [train] if test is None else [train, test]
    signals = [side for side in sides if isinstance(side, Flashes)]
    return {
        "train_letters": int(train.table["trial"].nunique()) if run.setup.layout.spells else 0,
        "train_flashes": len(train),
        "averaged": (sides[-1] if run.setup.preprocessing.as_drawn else train).setup.averaged,
        "markers": markers_by_class(train.table),
        "flashes": sum(map(len, sides)),
        "rejected_flashes": sum(int(side.table["rejected"].sum()) for side in sides),
        "clipped_flashes": sum(scale.artefacts(side.without_rejected().X) for side in signals),
        "bad_channels": [name for name, spread in zip(train.setup.channels, scale.spread, strict=True) if not spread],
        "averaging_ratio": averaging_ratio(run, train),
    }


def averaging_ratio(run: Run, train: ExampleSet) -> float | None:
    """Return what `check_averaging` gives for the training flashes; None for pictures, which are not averaged here."""
    if not isinstance(train, Flashes):
        return None
    return check_averaging(run.decoder.scale_.apply(train.X), train.repetition_sets(), train.file_names)


def check_averaging(X: np.ndarray, sets: np.ndarray, name: str) -> float | None:
    """Return the `deviation_ratio`, and warn if averaging did not lower the standard deviation."""
    ratio = deviation_ratio(X, sets)
    if ratio is not None and ratio > COPIES:
        warn(
            f"{name}: averaging did not lower the standard deviation, so the repetitions are copies. Check the export."
        )
    return ratio
