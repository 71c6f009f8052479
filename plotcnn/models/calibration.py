"""Turn scores that a model gave to flashes it had not seen into log odds."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

# With only a letter or two held out, the fit should stay near the scores as they came.
_PULL = 8.0
_FLATTEST = 1e-3


def fit_line(scores: np.ndarray, y: np.ndarray) -> list[float]:
    """The slope and offset of a logistic regression in which both classes count equally. The slope stays positive."""
    sizes = np.bincount(y)
    weights, design = 2 * sizes.min() / sizes[y], np.c_[scores, np.ones(len(y))]

    def loss(line: np.ndarray) -> tuple[float, np.ndarray]:
        logits, away = design @ line, line - (1, 0)
        value = weights @ (np.logaddexp(0, logits) - y * logits) + _PULL / 2 * away @ away
        return value, (weights * (expit(logits) - y)) @ design + _PULL * away

    return minimize(loss, np.array([1.0, 0.0]), jac=True, bounds=[(_FLATTEST, None), (None, None)]).x.tolist()
