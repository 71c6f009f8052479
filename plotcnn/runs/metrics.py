"""How well a run does on test letters, as forced choices. `stopping` has what the decoder types."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from ..checks.response import auc_error
from ..core.errors import warn
from ..core.layout import ODDBALL
from ..preprocessing.averaging import deviation_ratio, disjoint_runs
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes
from ..preprocessing.schedule import intended_symbols
from ..preprocessing.setup import Setup
from ..readers.markers.labels import markers_by_class
from ..readers.recording import lit_by_flash
from ..spelling.bitrate import bits_per_minute
from ..spelling.confidence import MOST_REPETITIONS, reliability
from ..spelling.odds import ROUNDING, choices, flash_scores, symbol_odds, winners
from .run import Run

COPIES = 0.99  # averaging lowers the standard deviation further than this, unless the repetitions are the same
_MOST_AVERAGED = 10  # flashes of an oddball task: about the repetitions of a speller
_LETTERS_AVERAGED = 40  # for that check. More, as of many people, would take long and tell no more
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
_FOR_CHECKS = ("auc_error", "constant_scores", "people", "auc_by_letter")
_UNTESTED = (*_DETECTION, *_SPELLING, "accuracy_by_averaged", "idle", "spelling_warnings", *_FOR_CHECKS)


def evaluate(run: Run, test: ExampleSet | None) -> dict[str, Any]:
    """Return the test fields of `metrics.json`; None for each that cannot be known."""
    metrics: dict[str, Any] = dict.fromkeys(_UNTESTED) | {"test_letters": 0}
    if test is None:
        return metrics
    scores = flash_scores(run, test)
    metrics |= evaluate_scores(test.table, scores)
    if test.setup.layout.spells:
        return metrics | _evaluate_letters(run, test, scores, metrics["people"])
    known_classes = metrics["auc"] is not None and test.is_labelled
    return metrics | {
        "chance": 0.5,
        "accuracy_by_averaged": _accuracy_by_number_averaged(run, test, scores) if known_classes else None,
    }


def _evaluate_letters(
    run: Run, test: ExampleSet, scores: np.ndarray, people: list[dict[str, Any]] | None
) -> dict[str, Any]:
    """Return the fields that go by letters, and put each of the `people`'s letters right into their record.

    For the accuracy at n repetitions, each letter's are cut into blocks of n, and every block is decided by itself.
    """
    layout, table, sets = test.setup.layout, test.table, test.repetition_sets()
    odds_of = partial(symbol_odds, run, test.X, layout=layout, scores=scores)
    whole_odds = odds_of(sets)
    chosen = choices(whole_odds, sets)
    metrics = {"test_letters": len(sets), "decoded": layout.text(winners(chosen)), "chance": 1 / len(layout.symbols)}
    if "target" not in table:
        return metrics
    expected = intended_symbols(table, layout)
    known = expected >= 0
    if test.is_labelled and (unclear := (~known & ~idle_letters(test)).sum()):
        warn(f"{test.file_names}: the labels of {unclear} test letters point at no one symbol; they are not counted.")
    if not known.any():
        return metrics

    right = chosen[known, expected[known]]
    for record in people or ():
        own = right[table.groupby("trial", sort=False)["person"].first().to_numpy()[known] == record["person"]]
        record["letter_accuracy"] = float(own.mean()) if len(own) else None
    blocks = [_Blocks.of(odds_of, sets[known], expected[known], n) for n in range(1, sets.shape[-1])]
    accuracy = {str(n): own.accuracy for n, own in enumerate(blocks, 1)} | {str(sets.shape[-1]): float(right.mean())}
    if run.decoder.adds_flashes or run.decoder.has_probability_scaling:
        early = [*blocks, _Blocks(whole_odds[known], expected[known], right)][:MOST_REPETITIONS]
        odds, truth, _ = map(np.concatenate, zip(*early, strict=True))
        metrics["reliability"] = reliability(odds, truth)
    setup = paced_setup(test)
    if seconds_per_letter(1, setup):
        metrics["seconds_per_letter"] = {n: seconds_per_letter(int(n), setup) for n in accuracy}
    return metrics | {
        "expected": layout.text(expected),
        "letter_accuracy": accuracy,
        "bits_per_minute": bit_rates(accuracy, setup),
    }


class _Blocks(NamedTuple):
    """For each block of repetitions: the symbols' log `odds`, the `truth`, and the chance of being `right`."""

    odds: np.ndarray
    truth: np.ndarray
    right: np.ndarray

    @classmethod
    def of(
        cls, odds_of: Callable[[np.ndarray], np.ndarray], sets: np.ndarray, truth: np.ndarray, repetitions: int
    ) -> "_Blocks":
        """Decide each letter's first block of so many repetitions, and each later one in which all its codes flash."""
        runs = disjoint_runs(sets, repetitions)
        lengths = sets.shape[-1] - (sets[..., ::-1] >= 0).argmax(axis=-1)  # of each code, up to its last usable flash
        ends = repetitions * np.arange(1, len(runs) + 1)
        counted = (ends[:, None] <= lengths.min(axis=-1)) & (runs >= 0).any(axis=(-1, -2))
        counted[0] = True
        odds, truth = odds_of(runs)[counted], np.broadcast_to(truth, counted.shape)[counted]
        return cls(odds, truth, choices(odds, runs[counted])[np.arange(len(truth)), truth])

    @property
    def accuracy(self) -> float:
        return float(self.right.mean())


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
        "auc_by_letter": _auc_by_letter(table, scores),
    }


def _auc_by_letter(table: pd.DataFrame, scores: np.ndarray) -> list[float]:
    """Return the AUC within each letter, or each block of an oddball task, that has both classes."""
    letters, is_target = pd.factorize(table["trial"])[0], table["target"].to_numpy() == 1
    ranks = pd.Series(scores).groupby(letters).rank().to_numpy()
    targets, others = np.bincount(letters, is_target), np.bincount(letters, ~is_target)
    wins = np.bincount(letters, ranks * is_target) - targets * (targets + 1) / 2  # Mann and Whitney's U
    has_both = targets * others > 0
    return (wins[has_both] / (targets * others)[has_both]).tolist()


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
        "train_kind": train.kind.value,
        "test_kind": sides[-1].kind.value,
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
    sets = train.repetition_sets()
    sets = sets[:: -(-len(sets) // _LETTERS_AVERAGED)]
    used, places = np.unique(sets.clip(0), return_inverse=True)
    return check_averaging(run.decoder.scale_.apply(train.X[used]), np.where(sets >= 0, places, -1), train.file_names)


def check_averaging(X: np.ndarray, sets: np.ndarray, name: str) -> float | None:
    """Return the `deviation_ratio`, and warn if averaging did not lower the standard deviation."""
    ratio = deviation_ratio(X, sets)
    if ratio is not None and ratio > COPIES:
        warn(
            f"{name}: averaging did not lower the standard deviation, so the repetitions are copies. Check the export."
        )
    return ratio
