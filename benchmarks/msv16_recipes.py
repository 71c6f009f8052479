"""MSV16's tuned recipe against that of release 0.1, which drew plain averages of random flashes: time and AUC."""

import sys
import time
from collections.abc import Callable

import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn.models import MSV16
from plotcnn.models.examples import Examples
from plotcnn.models.vgg.augmentation import Averages
from plotcnn.models.vgg.recipes import Recipe
from plotcnn.models.vgg.trainer import logits, train_net
from plotcnn.preprocessing.averaging import average, first
from plotcnn.preprocessing.scaling import Scale

from .common import akimpech

_RELEASED = Recipe(plotcnn.PlotSettings("area", "fixed", 3.0), "cross-entropy", 3e-4, 16, 12, whitened=True)
Scorer = Callable[[np.ndarray], np.ndarray]


class RandomAverages(Averages):
    """320 averages an epoch, each of 2 to 8 random flashes of one class."""

    def __init__(self, examples: Examples) -> None:
        super().__init__(examples, "duplicate", np.random.default_rng(0), size=1)

    def __len__(self) -> int:
        return 320

    def epoch(self, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        labels = self._rng.permutation(np.arange(most or len(self)) % 2)
        sets = np.stack([self._rng.choice(self._pools[label][:, 0], 8, replace=False) for label in labels])
        return average(self._X, first(sets, self._rng.integers(2, 9, len(sets)))), labels


def released(examples: Examples) -> Scorer:
    """The same trainer and warm-up, with the earlier plots and examples. It is spared the learning curves."""
    scale = Scale.learn(examples.X)
    shown = RandomAverages(Examples(scale.apply(examples.X, 4), examples.y))
    probes = Averages(
        Examples(scale.apply(examples.X[:12], 4), examples.y[:12]), "prune", np.random.default_rng(), size=1
    )
    net = train_net("msv16", _RELEASED, shown, probes, None, 0, "")[0]
    return lambda X: logits(net, scale.apply(X, 4), _RELEASED.plots)


def tuned(epochs: int | None) -> Callable[[Examples], Scorer]:
    """All of `fit`: the whitening, the calibration and the learning curve too."""
    return lambda e: MSV16(epochs=epochs).fit(e.X, e.y, trials=e.trials, codes=e.codes).decision_function


if __name__ == "__main__":
    recipes, rows = {"released": released, "tuned, 2 epochs": tuned(2), "tuned": tuned(None)}, []
    for number, person in enumerate(sys.argv[1:] or ("FSZ", "JLD")):
        train, test = map(plotcnn.load_flashes, akimpech()[person])
        examples = Examples(
            train.get_data(), *(train.metadata[name].to_numpy() for name in ("target", "trial", "code"))
        )
        if not number:  # TensorFlow starts and numba compiles once, and neither side should pay for that
            tuned(1)(examples[:360])
        for recipe in recipes.values():
            started = time.perf_counter()
            score = recipe(examples)
            rows.append((time.perf_counter() - started, roc_auc_score(test.metadata["target"], score(test.get_data()))))
            del score
    means = np.reshape(rows, (-1, len(recipes), 2)).mean(axis=0)
    for name, (seconds, area) in zip(recipes, means, strict=True):
        print(f"{name}: AUC {area:.3f} in {seconds:.0f} s, {seconds / means[0, 0]:.2f} times the released time")
