"""The two ways of training the paper's layers: which plots each epoch shows, and with what settings."""

from dataclasses import dataclass

import numpy as np

from ...plots.drawing import PlotSettings
from ...preprocessing.averaging import average, first
from ..examples import Examples

RECIPES = ("tuned", "paper")
BALANCES = ("duplicate", "prune")
_FEWEST, _MOST = 2, 8
_PLOTS_AN_EPOCH = 320


@dataclass(frozen=True)
class Recipe:
    """With `fresh`, every epoch averages new random sets of flashes, and the learning rate warms up and cools down."""

    plots: PlotSettings
    loss: str
    learning_rate: float
    batch: int
    epochs: int
    fresh: bool

    def rate_at(self, progress: float) -> float:
        """The learning rate when this share of the training is done."""
        return self.learning_rate * (min(1, 0.05 + 20 * progress, 2 * (1 - progress)) if self.fresh else 1)


# The paper gives no plot scale, and no number of epochs for VGG16. A span of 3.75 is 20 pixels a standard deviation.
_PAPER_PLOTS = PlotSettings("line", "zscore", 3.75)
_PAPER = {
    "vgg16": Recipe(_PAPER_PLOTS, "squared-error", 5e-4, 20, 20, fresh=False),
    "sv16": Recipe(_PAPER_PLOTS, "squared-error", 5e-4, 20, 7, fresh=False),
    "msv16": Recipe(_PAPER_PLOTS, "squared-error", 3e-3, 6, 7, fresh=False),
}
TUNED = Recipe(PlotSettings("area", "fixed", 3.0), "cross-entropy", 3e-4, 16, 12, fresh=True)


def recipe_for(arch: str, name: str) -> Recipe:
    """The "paper" or "tuned" recipe of a net."""
    return _PAPER[arch] if name == "paper" else TUNED


class Augmentation:
    """The averaged waveforms that a net trains on, with as many targets as non-targets.

    "duplicate" gets there by showing targets again, "prune" by leaving out non-targets for good.
    """

    def __init__(self, examples: Examples, *, fresh: bool, balance: str, rng: np.random.Generator) -> None:
        self._X, self._fresh, self._rng = examples.X, fresh, rng
        # A fresh recipe draws from single flashes; the paper's has fixed sets.
        self._pools = [np.flatnonzero(examples.y == k) for k in (0, 1)] if fresh else examples.sets_by_class()
        sizes = [len(pool) for pool in self._pools]
        if balance == "prune":
            self._pools = [rng.permutation(pool)[: min(sizes)] for pool in self._pools]
        self._each = _PLOTS_AN_EPOCH // 2 if fresh else max(map(len, self._pools))

    def __len__(self) -> int:
        return 2 * self._each

    def epoch(self, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """An epoch's (plots, channels, samples) waveforms and their labels, shuffled; or `most` of them."""
        each = min(self._each, (most or len(self)) // 2)
        sets = np.concatenate([self._sets(pool, each) for pool in self._pools])
        order = self._rng.permutation(2 * each)
        return average(self._X, sets[order]), np.repeat([0, 1], each)[order]

    def _sets(self, pool: np.ndarray, number: int) -> np.ndarray:
        if not self._fresh:
            return np.resize(self._rng.permutation(pool), (number, pool.shape[1]))
        drawn = np.stack([self._rng.choice(pool, _MOST, replace=len(pool) < _MOST) for _ in range(number)])
        return first(drawn, self._rng.integers(_FEWEST, _MOST + 1, number))
