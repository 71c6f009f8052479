"""What an epoch shows the paper's nets: the averages of the training letters, or augmented examples."""

import numpy as np
from scipy.special import expit

from ...plots.pictures import are_pictures
from ...preprocessing.averaging import average, normalised_sum, runs_of
from ..examples import Examples

_PLOTS_AN_EPOCH = 320
_STRENGTH = 2.0  # the spread of the added response, against the noise along it


class Averages:
    """Each code's average in each letter, with as many targets as non-targets. `normalised` is for whitened flashes.

    "duplicate" gets there by showing targets again, "prune" by leaving out non-targets for good. Flashes whose codes
    are not known are averaged `size` at a time. Pictures are not averaged: each is shown as it is.
    """

    def __init__(
        self, examples: Examples, balance: str, rng: np.random.Generator, *, size: int = 0, normalised: bool = False
    ) -> None:
        self._X, self._rng, self._average = examples.X, rng, normalised_sum if normalised else average
        if are_pictures(examples.X):
            self._average = _the_only_one
            size = 1
        self._pools = (
            [runs_of(np.flatnonzero(examples.y == k), size) for k in (0, 1)] if size else examples.sets_by_class()
        )
        self.size = self._pools[0].shape[1]
        if balance == "prune":
            self._pools = [rng.permutation(pool)[: min(map(len, self._pools))] for pool in self._pools]

    def __len__(self) -> int:
        return 2 * max(map(len, self._pools))

    def epoch(self, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """An epoch's (plots, planes, samples) waveforms and their labels, shuffled; or `most` of them."""
        each = min(len(self), most or len(self)) // 2
        sets = np.concatenate([np.resize(self._rng.permutation(pool), (each, self.size)) for pool in self._pools])
        order = self._rng.permutation(2 * each)
        return self._average(self._X, sets[order]), np.repeat([0, 1], each)[order]


def _the_only_one(X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    return X[sets[:, 0]]


class Augmented:
    """The person's own whitened noise with their response added or taken away, at a random strength.

    The noise is a blend of two flashes' residuals, so no example is seen twice. Its label is soft: what the teacher
    makes of the whole example, noise and all (knowledge distillation).
    """

    def __init__(self, examples: Examples, response: np.ndarray, balance: str, rng: np.random.Generator) -> None:
        X, y, self._rng = examples.X, examples.y, rng
        self._noise = X - np.stack([X[y == label].mean(axis=0) for label in (0, 1)])[y]
        if balance == "prune":
            pools = [rng.permutation(np.flatnonzero(y == label))[: np.bincount(y).min()] for label in (0, 1)]
            self._noise = self._noise[np.concatenate(pools)]
        separation = float(np.linalg.norm(response))
        self._direction, self._strength = response / (separation or 1), max(_STRENGTH, 0.75 * separation)

    def __len__(self) -> int:
        return _PLOTS_AN_EPOCH

    def epoch(self) -> tuple[np.ndarray, np.ndarray]:
        """(plots, planes, samples) waveforms, and labels from 0 to 1."""
        rng, shape = self._rng, (len(self), 1, 1)
        angles, (first, second) = rng.uniform(0, 2 * np.pi, shape), rng.choice(self._noise, (2, len(self)))
        # Targets and non-targets take turns, so that every batch is balanced.
        boosts = self._strength * np.abs(rng.standard_normal(shape)) * np.resize([1, -1], shape)
        waveforms = np.cos(angles) * first + np.sin(angles) * second + boosts * self._direction
        return waveforms, expit((waveforms * self._direction).sum(axis=(1, 2)) / self._strength)
