"""The flashes that an epoch shows a net: as many targets as non-targets, made in one of the papers' ways or in ours."""

from collections.abc import Callable

import numpy as np

from ...preprocessing.averaging import average, first_repetitions

Epoch = tuple[np.ndarray, np.ndarray]
Augmentation = Callable[[np.ndarray, np.ndarray, np.random.Generator], Epoch]
_FRESH_FLASHES, _MOST_FRESH = 2560, 8192
_NOISE = 0.5


def replicate_rare(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> Epoch:
    """Return an epoch in which the flashes of the rarer class are repeated until the classes are level."""
    chosen = np.concatenate([np.resize(np.flatnonzero(y == label), np.bincount(y).max()) for label in (0, 1)])
    return X[chosen], y[chosen]


def bootstrap_targets(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> Epoch:
    """Return an epoch of all the non-targets, and as many targets drawn with replacement."""
    chosen = np.r_[np.flatnonzero(y == 0), rng.choice(np.flatnonzero(y == 1), (y == 0).sum())]
    return X[chosen], y[chosen]


def add_averages(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> Epoch:
    """Return an epoch in which averages of two to six targets are added as new targets."""
    lacking = max(1, (y == 0).sum() - y.sum())
    sets = first_repetitions(rng.choice(np.flatnonzero(y == 1), (lacking, 6)), rng.integers(2, 7, lacking))
    return np.concatenate([X, average(X, sets)]), np.r_[y, np.ones(lacking, dtype=int)]


def remix_noise(X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> Epoch:
    """Return an epoch of new flashes: a class's average, plus a blend of two flashes' noise and a little white noise.

    The blend is at full strength. No flash is ever seen twice, so there is none to learn by heart; and unlike a plain
    average, a new target is as noisy as a real one.
    """
    means, size = (
        np.stack([X[y == label].mean(axis=0) for label in (0, 1)]),
        np.clip(len(y), _FRESH_FLASHES, _MOST_FRESH),
    )
    labels, angles = np.arange(size) % 2, rng.uniform(0, 2 * np.pi, (size, 1, 1)).astype(np.float32)
    fresh = means[labels] + _NOISE * rng.standard_normal((size, *X.shape[1:]), dtype=np.float32)
    for share, donors in zip((np.cos(angles), np.sin(angles)), rng.integers(len(y), size=(2, size)), strict=True):
        fresh += share * (X[donors] - means[y[donors]])
    return fresh, labels
