"""Train one net, and score waveforms with it. Plots are drawn a batch at a time and never kept."""

import gc
from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from ...core.progress import track
from ...plots.drawing import PlotSettings, draw
from ..curves import learning_point
from .augmentation import Averages, Drugged
from .fast import FastNet
from .networks import build
from .recipes import Recipe

_BATCH = 96
_PROBES = 64
_last_restored: list[tuple[np.ndarray, FastNet]] = []


def train_net(
    arch: str,
    recipe: Recipe,
    shown: Averages | Drugged,
    real: Averages,
    validation: Averages | None,
    seed: int,
    title: str,
) -> tuple[FastNet, list[dict[str, float]], bool]:
    """Returns the net, a point of the learning curves for each epoch, and whether its output is constant.

    The curves are of `real` averages, whatever the net is `shown`.
    """
    _last_restored.clear()
    gc.collect()  # an earlier net and its optimiser hold hundreds of megabytes in reference cycles
    probes = {"": real.epoch(_PROBES)} | ({"test_": validation.epoch(_PROBES)} if validation else {})
    net = FastNet(build(arch, probes[""][0].shape[1], seed), recipe.loss)
    history: list[dict[str, float]] = []

    def batches() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for _ in range(recipe.epochs):
            waveforms, labels = shown.epoch()
            for start in range(0, len(labels), recipe.batch):
                yield waveforms[start : start + recipe.batch], labels[start : start + recipe.batch]
            history.append({})
            for prefix, (waveforms, labels) in probes.items():
                history[-1] |= learning_point(net.predict(draw(waveforms, recipe.plots)), labels, prefix, recipe.loss)

    steps = recipe.epochs * -(-len(shown) // recipe.batch)
    for step, (waveforms, labels) in enumerate(track(batches(), title, steps)):
        net.train(draw(waveforms, recipe.plots), labels, recipe.rate_at(step / steps))
    return net, history, not np.ptp(expit(logits(net, probes[""][0], recipe.plots))) > 1e-3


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


def logits(net: FastNet, waveforms: np.ndarray, plots: PlotSettings) -> np.ndarray:
    """The logit of the plot of each of (plots, planes, samples)."""
    starts = track(range(0, len(waveforms), _BATCH), "Reading plots")
    return np.concatenate([net.predict(draw(waveforms[start : start + _BATCH], plots)) for start in starts])
