"""What `spell --stop-at` types for the test letters. The report's stopping and idle tables come from the decoder."""

from typing import Any

import numpy as np

from ..core.errors import collect_warnings
from ..core.progress import shown_by, track
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.schedule import intended_symbols
from ..preprocessing.setup import Setup
from ..spelling.bitrate import bits_per_minute
from ..spelling.decoder import KeyDecoder
from ..spelling.letters import Letter
from ..spelling.policy import USUAL_THRESHOLD, Policy
from ..spelling.scorers import ScoreCache
from ..spelling.transcript import spell_flashes
from .metrics import idle_letters, paced_setup, seconds_per_letter
from .run import Run

_THRESHOLDS = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)


def evaluate_stopping(run: Run, test: ExampleSet) -> dict[str, Any]:
    """Return the metrics `stopping`, `idle` and `spelling_warnings`, from test flashes still in their own unit."""
    setup = test.setup
    if not setup.layout.spells or "target" not in test.table:
        return {}
    expected = intended_symbols(test.table, setup.layout)
    idle = idle_letters(test) & test.is_labelled
    paced = paced_setup(test)
    cache = ScoreCache()
    points = []
    metrics: dict[str, Any] = {}
    for threshold in track(_THRESHOLDS, "Stopping early"):
        decoder = KeyDecoder(run, setup, Policy(stop_at=threshold), cache)
        with collect_warnings(quiet=True) as found, shown_by(None):
            spell_flashes(decoder, test)
        if (expected >= 0).any():
            points.append(_threshold_metrics(decoder.letters, expected, threshold, paced))
        if threshold == USUAL_THRESHOLD:
            metrics["spelling_warnings"] = found
            if idle.any() and run.decoder.calibration_:
                metrics["idle"] = _idle_metrics(decoder.letters, expected, idle, test)
    return metrics | {"stopping": points or None}


def _outcomes(letters: list[Letter], expected: np.ndarray, setup: Setup) -> tuple[np.ndarray, np.ndarray]:
    """Return masks of the letters that were typed, and of those that were typed and right."""
    typed = np.array([not letter.unspelled for letter in letters])
    same = np.array([letter.symbol for letter in letters]) == np.array(setup.layout.symbols)[expected]
    return typed, typed & same & (expected >= 0)


def _threshold_metrics(
    letters: list[Letter], expected: np.ndarray, threshold: float, setup: Setup
) -> dict[str, float | None]:
    """Return the accuracy and the speed at one threshold, over the letters whose labels point at a symbol.

    An unspelled letter is not right.
    """
    known = expected >= 0
    typed, right = _outcomes(letters, expected, setup)
    accuracy = float(right[known].mean())
    repetitions = float(np.array([letter.repetitions for letter in letters])[known].mean())
    seconds = seconds_per_letter(repetitions, setup)
    return {
        "stop_at": threshold,
        "accuracy": accuracy,
        "unspelled": float((~typed)[known].mean()),
        "repetitions": repetitions,
        "seconds": seconds,
        "bits_per_minute": seconds and bits_per_minute(accuracy, len(setup.layout.symbols), seconds),
    }


def _idle_metrics(
    letters: list[Letter], expected: np.ndarray, idle: np.ndarray, test: ExampleSet
) -> dict[str, float | None]:
    """Count what was typed in a test that has idle blocks, in which nobody was to choose."""
    setup = test.setup
    typed, right = _outcomes(letters, expected, setup)
    flashes = test.table["trial"].value_counts(sort=False).to_numpy()[idle].sum()
    minutes = (flashes * (setup.interval or 0) + idle.sum() * (setup.pause or 0)) / 60
    return {
        "stop_at": USUAL_THRESHOLD,
        "blocks": int(idle.sum()),
        "left_alone": int((~typed)[idle].sum()),
        "choices": int((expected >= 0).sum()),
        "choices_right": int(right.sum()),
        "false_letters_per_minute": float(typed[idle].sum() / minutes) if setup.interval else None,
    }
