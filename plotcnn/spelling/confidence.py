"""Make a letter's probability mean what it says, and measure whether it does."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from ..preprocessing.averaging import disjoint_runs

MOST_REPETITIONS = 6  # with more, nearly every letter is sure and right, which says nothing of the probabilities
_USUAL = 0.9  # the inverse temperature that a few letters should stay near
_PULL = 20.0  # the precision of that prior
_MISLABELLED = 0.01  # so that one letter at which the person never looked cannot flatten all the others
_BINS = (0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.95, 0.99, 1.0001)


def decisions(
    odds: Callable[[np.ndarray], np.ndarray], sets: np.ndarray, truth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (decisions, symbols) `odds` and the right symbols, for each disjoint stretch of 1 to 6 repetitions."""
    sets, truth = sets[truth >= 0], truth[truth >= 0]
    runs = [disjoint_runs(sets, n) for n in range(1, min(sets.shape[-1], MOST_REPETITIONS) + 1)]
    sums = np.concatenate([odds(run) for run in runs])
    present = np.concatenate([(run >= 0).any(axis=(-1, -2)) for run in runs])
    return sums[present], np.broadcast_to(truth, present.shape)[present]


def fit_inverse_temperature(sums: np.ndarray, truth: np.ndarray) -> float:
    """Return the factor on summed scores under which the right symbols are likeliest. This is temperature scaling.

    It is below 1 where flashes err together, as when attention lapses or a neighbouring row distracts.
    """

    def loss(factor: float) -> float:
        right = softmax(factor * sums, axis=-1)[np.arange(len(truth)), truth]
        right = np.log((1 - _MISLABELLED) * right + _MISLABELLED / sums.shape[-1])
        return -right.sum() / 2 + _PULL / 2 * (factor - _USUAL) ** 2  # halved, since the runs share flashes

    return float(minimize_scalar(loss, bounds=(0.02, 1.5)).x)


def reliability(sums: np.ndarray, truth: np.ndarray) -> list[dict[str, float]]:
    """Return, for each band of the winning symbol's probability, its mean, how often it was right, and the count."""
    probability, right = softmax(sums, axis=-1).max(axis=-1), sums.argmax(axis=-1) == truth
    bands = np.digitize(probability, _BINS)
    return [
        {"probability": float(probability[b].mean()), "right": float(right[b].mean()), "decisions": int(b.sum())}
        for b in (bands == band for band in np.unique(bands))
    ]
