"""Probability scaling by Platt's method (scikit-learn's "sigmoid"), which turns held-out scores into log odds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from .examples import Examples

FOLDS = 4
HALVES = 2  # the folds of a net. Training it on both takes as long again as training it on everything
# With only a letter or two held out, the fit should stay near the scores as they came.
_PULL = 8.0
_FLATTEST = 1e-3
Scorer = Callable[[np.ndarray], np.ndarray]


class PlattScaling(NamedTuple):
    """A probability scaling in which the log odds are `slope` times the score, plus `offset`."""

    slope: float = 1.0
    offset: float = 0.0

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        return self.slope * scores.astype(np.float64) + self.offset

    def to_json(self) -> list[float]:
        """Return the slope and the offset as the list that a run stores."""
        return [self.slope, self.offset]

    @classmethod
    def from_json(cls, content: list[float]) -> "PlattScaling":
        """Read the scaling from the list that `to_json` gives."""
        return cls(slope=content[0], offset=content[1])


def fit_platt(scores: np.ndarray, y: np.ndarray, usual_slope: float = 1.0) -> PlattScaling:
    """Fit the probability scaling by a logistic regression in which both classes count equally.

    The slope stays positive, and near the usual one if the scores are few.
    """
    sizes = np.bincount(y)
    weights, design = 2 * sizes.min() / sizes[y], np.c_[scores, np.ones(len(y))]

    def loss(line: np.ndarray) -> tuple[float, np.ndarray]:
        logits, away = design @ line, line - (usual_slope, 0)
        value = weights @ (np.logaddexp(0, logits) - y * logits) + _PULL / 2 * away @ away
        return value, (weights * (expit(logits) - y)) @ design + _PULL * away

    line = minimize(loss, np.array([usual_slope, 0.0]), jac=True, bounds=[(_FLATTEST, None), (None, None)]).x
    return PlattScaling(*line.tolist())


def cross_validate(
    train: Callable[[Examples], Scorer], examples: Examples, counted: np.ndarray, folds: int
) -> tuple[PlattScaling, np.ndarray] | tuple[None, None]:
    """Return the probability scaling that suits the `counted` flashes, and every flash's held-out log odds.

    Both are None if there are too few flashes.
    """
    scores, splits = np.zeros(len(examples.y)), examples.splits_for_scaling(folds)
    if not (splits and counted.any()):
        return None, None
    for kept, held_out in splits:
        scores[held_out] = train(examples[kept])(examples.X[held_out])
    scaling = fit_platt(scores[counted], examples.y[counted])
    return scaling, scaling(scores)


def cross_validate_without(
    train: Callable[[Examples], Scorer], examples: Examples, counted: np.ndarray, folds: int
) -> tuple[PlattScaling, np.ndarray] | tuple[None, None]:
    """Return what `cross_validate` does, with no fold made of the flashes that are not `counted`.

    A model that is tuned has only a few letters, so a fold might otherwise learn from nothing but a lapse.
    """
    if counted.all() or not counted.any():
        return cross_validate(train, examples, counted, folds)
    scaling, held_out = cross_validate(train, examples[counted], counted[counted], folds)
    if scaling is None or held_out is None:
        return None, None
    scores = scaling(train(examples[counted])(examples.X))
    scores[counted] = held_out
    return scaling, scores
