"""The examples that a method trains on, and all else that its `_fit` is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..preprocessing.averaging import repetition_sets, runs_of

_USUAL_REPETITIONS = 10


@dataclass(frozen=True)
class Examples:
    """Scaled flashes in time order, with labels of 0 or 1, and each one's letter, code and file where known."""

    X: np.ndarray
    y: np.ndarray
    trials: np.ndarray | None = None
    codes: np.ndarray | None = None
    groups: np.ndarray | None = None

    def __getitem__(self, keep: np.ndarray | slice) -> "Examples":
        known = (None if values is None else values[keep] for values in (self.trials, self.codes, self.groups))
        return Examples(self.X[keep], self.y[keep], *known)

    def has_both_classes(self, fewest: int = 2) -> bool:
        """Return whether there are at least `fewest` targets and `fewest` non-targets to learn from."""
        return bool(np.bincount(self.y, minlength=2).min() >= fewest)

    def outside(self, trials: Sequence[int]) -> np.ndarray:
        """Return a mask of the flashes that belong to none of these letters."""
        return np.ones(len(self.y), dtype=bool) if self.trials is None else ~np.isin(self.trials, trials)

    def folds(self, most: int) -> np.ndarray:
        """Number the flashes by up to `most` blocks of time, made of whole letters if there are several."""
        units = np.arange(len(self.y))
        if self.trials is not None and len(set(self.trials)) > 1:
            units = np.unique(self.trials, return_inverse=True)[1]
        total = int(units.max()) + 1
        return units * min(most, total) // total

    def splits(self, most: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return masks of each fold's training and held-out flashes; none if a fold leaves too few to train on."""
        folds = self.folds(most)
        masks = [(folds != fold, folds == fold) for fold in np.unique(folds)]
        return masks if all(np.bincount(self.y[kept], minlength=2).min() >= 2 for kept, _ in masks) else []

    def sets_by_class(self) -> list[np.ndarray]:
        """Return each class's sets of flashes: all repetitions of a code in a letter, or ten in a row without codes."""
        if self.trials is not None and self.codes is not None:
            sets = repetition_sets(self.trials, self.codes, self.codes.max())
            sets = sets[sets[..., 0] >= 0]
            pools = [sets[self.y[sets[:, 0]] == label] for label in (0, 1)]
            if all(map(len, pools)):
                return pools
        return [runs_of(np.flatnonzero(self.y == label), _USUAL_REPETITIONS) for label in (0, 1)]


@dataclass(frozen=True)
class Training:
    """All that a method's `_fit` is given.

    `validation` may be scored for the learning curves, and must change nothing. `start` is a fitted model of the same
    class, for a method that is `tunable`. Without `calibrate`, a method may skip its probability scaling.
    """

    examples: Examples
    validation: Examples | None = None
    start: Any = None
    calibrate: bool = False
