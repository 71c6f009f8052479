"""The examples that a method trains on, and all else that its `_fit` is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..preprocessing.averaging import repetition_sets, runs_of

_USUAL_REPETITIONS = 10


def blocks_of(units: Any, most: int) -> np.ndarray:
    """Number the examples by up to `most` blocks, each of about as many whole `units`, in the order of those."""
    places = np.unique(units, return_inverse=True)[1]
    total = int(places.max()) + 1
    return places * min(most, total) // total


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
        has_letters = self.trials is not None and len(set(self.trials)) > 1
        return blocks_of(self.trials if has_letters else np.arange(len(self.y)), most)

    @property
    def are_pooled(self) -> bool:
        """Whether the flashes are from several people, or several recordings."""
        return self.groups is not None and len(set(self.groups)) > 1

    def splits(self, most: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return masks of each fold's training and held-out flashes; none if a fold leaves too few to train on."""
        return self._splits_of(self.folds(most))

    def splits_for_scaling(self, most: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return the splits for a probability scaling. They leave out whole people, so it holds for a stranger."""
        by_person = self._splits_of(blocks_of(self.groups, most)) if self.are_pooled else []
        return by_person or self.splits(most)

    def _splits_of(self, folds: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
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
