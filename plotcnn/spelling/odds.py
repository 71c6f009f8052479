"""Forced choices, for the accuracy curves: a run's log odds of each symbol, with nothing else weighed."""

from typing import Any, Protocol, Self

import numpy as np

from ..core.layout import Layout
from ..models.base import Classifier
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.setup import Setup
from .target_interval import TargetInterval

ROUNDING = 1e-6  # of the largest score: a net's single-precision sums differ by this much for equal pictures


class TrainedRun(Protocol):
    """The parts of a run that spelling and the reports need."""

    arch: str
    decoder: Classifier
    setup: Setup
    sharpness: float
    seed: int
    recovery: TargetInterval
    no_p300: bool
    metrics: dict[str, Any]

    def with_decoder(self, decoder: Classifier, learned: np.ndarray | None = None) -> Self:
        """Return a copy with a classifier that has also learned these segments."""


def flash_scores(run: TrainedRun, flashes: ExampleSet) -> np.ndarray:
    """Return every flash's score. A rejected flash gets 0, which says nothing."""
    return np.where(flashes.table["rejected"], 0.0, run.decoder.log_odds(flashes.X))


def symbol_odds(
    run: TrainedRun, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
) -> np.ndarray:
    """Return (..., symbols) log odds from (..., codes, repetitions) sets.

    `scores` are the flashes' own, if known already.
    """
    if scores is None and run.decoder.adds_flashes:
        scores = run.decoder.log_odds(X)
    sums = run.decoder.score_codes(X, sets, layout, scores) @ layout.lights
    if run.recovery.separation and run.decoder.adds_flashes and scores is not None:
        sums = sums + run.recovery.correction(scores, sets, layout)
    return run.sharpness * sums


def choices(odds: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return the chance that each symbol is chosen by (..., symbols) log odds. Symbols that tie share it equally.

    None is chosen where the `sets` behind the odds hold no flash.
    """
    best = odds >= odds.max(axis=-1, keepdims=True) - ROUNDING * np.abs(odds).max(axis=-1, keepdims=True)
    has_flashes = (sets >= 0).any(axis=(-1, -2))
    return np.expand_dims(has_flashes, -1) * best / best.sum(axis=-1, keepdims=True).clip(min=1)


def winners(chances: np.ndarray) -> np.ndarray:
    """Return the position of the first chosen symbol among (..., symbols) `choices`, or -1 where all of them tie."""
    return np.where(np.ptp(chances, axis=-1) > 0, chances.argmax(axis=-1), -1)
