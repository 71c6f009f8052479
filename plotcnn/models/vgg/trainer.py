"""Train one net, and score waveforms with it. Plots are drawn a batch at a time and never kept."""

import gc
from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from ...core.progress import track
from ...plots.drawing import PlotSettings, draw
from ...preprocessing.averaging import average
from ..curves import learning_point
from .fast import FastNet
from .networks import build
from .recipes import Augmentation, Recipe

_BATCH = 96
_PROBES = 96
_last_restored: list[tuple[np.ndarray, FastNet]] = []


def train_net(
    arch: str, recipe: Recipe, augmentation: Augmentation, validation: Augmentation | None, seed: int, title: str
) -> tuple[list[np.ndarray], list[dict[str, float]], bool]:
    """Returns the weights, a point of the learning curves for each epoch, and whether the output is constant."""
    _last_restored.clear()
    gc.collect()  # an earlier net and its optimiser hold hundreds of megabytes in reference cycles
    probes = augmentation.epoch(_PROBES)[0]
    net = FastNet(build(arch, probes.shape[1], seed), recipe.loss)
    held_out = None if validation is None else validation.epoch(_PROBES)
    history: list[dict[str, float]] = []

    def batches() -> Iterator[tuple[np.ndarray, np.ndarray, list[np.ndarray]]]:
        for _ in range(recipe.epochs):
            waveforms, labels = augmentation.epoch()
            logits: list[np.ndarray] = []
            for start in range(0, len(labels), recipe.batch):
                yield waveforms[start : start + recipe.batch], labels[start : start + recipe.batch], logits
            point = learning_point(np.concatenate(logits), labels, loss=recipe.loss)
            if held_out is not None:
                point |= learning_point(_logits(net, held_out[0], recipe.plots), held_out[1], "test_", recipe.loss)
            history.append(point)

    steps = recipe.epochs * -(-len(augmentation) // recipe.batch)
    for step, (waveforms, labels, logits) in enumerate(track(batches(), title, steps)):
        logits.append(net.train(draw(waveforms, recipe.plots), labels, recipe.rate_at(step / steps)))
    collapsed = not np.ptp(expit(_logits(net, probes, recipe.plots))) > 1e-3
    return net.model.get_weights(), history, collapsed


def restore(arch: str, weights: list[np.ndarray]) -> FastNet:
    """A net with these weights, until the next call. It is reused, since spelling asks for it at every letter."""
    kept, net = _last_restored.pop() if _last_restored else (weights[0], None)
    if net is None or (net.model.name, kept.shape) != (arch, weights[0].shape):
        net = None
        gc.collect()
        net = FastNet(build(arch, weights[0].shape[2]))
        net.model.set_weights(weights)
    elif kept is not weights[0]:
        net.model.set_weights(weights)
    _last_restored.append((weights[0], net))
    return net


def score_sets(net: FastNet, X: np.ndarray, sets: np.ndarray, plots: PlotSettings) -> np.ndarray:
    """The logit of the plot of each of (sets, repetitions) averages of X."""
    starts = track(range(0, len(sets), _BATCH), "Reading plots")
    return np.concatenate([_logits(net, average(X, sets[start : start + _BATCH]), plots) for start in starts])


def _logits(net: FastNet, waveforms: np.ndarray, plots: PlotSettings) -> np.ndarray:
    return net.predict(draw(waveforms, plots))
