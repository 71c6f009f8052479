"""Train one net, and score waveforms with it. Plots are drawn a batch at a time and never kept."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from ...core.progress import track
from ...plots.drawing import PlotSettings, draw
from ..curves import INITIAL, learning_point
from .augmentation import Averages, Drugged
from .fast.learner import Learner
from .fast.net import FastNet
from .layers import first_weights
from .recipes import Recipe

_BATCH = 192  # plots that are drawn at once
_PROBES = 64  # plots behind each point of a learning curve
_WEIGHTS_STREAM = 2  # of the seed's random numbers. The examples take 0 and 1


def train_net(
    arch: str,
    recipe: Recipe,
    shown: Averages | Drugged,
    real: Averages,
    validation: Averages | None,
    seed: int,
    title: str,
) -> tuple[list[np.ndarray], list[dict[str, float]], bool]:
    """Returns the weights, a point of the learning curves for each epoch, and whether its output is constant.

    The curves are of `real` averages, whatever the net is `shown`.
    """
    probes = {"": real.epoch(_PROBES)} | ({"test_": validation.epoch(_PROBES)} if validation else {})
    rng = np.random.default_rng([seed, _WEIGHTS_STREAM])
    weights = first_weights(arch, probes[""][0].shape[1], rng)
    learner = Learner(weights, recipe.loss, rng)
    history: list[dict[str, float]] = []

    def point() -> dict[str, float]:
        net = FastNet(weights)
        found: dict[str, float] = {}
        for prefix, (waveforms, labels) in probes.items():
            found |= learning_point(net.predict(draw(waveforms, recipe.plots)), labels, prefix, recipe.loss)
        return found

    # These nets learn most in their first epoch, so a curve that began after it would hide the rise.
    initial = {f"{INITIAL}{name}": value for name, value in point().items()}

    def batches() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for _ in range(recipe.epochs):
            waveforms, labels = shown.epoch()
            for start in range(0, len(labels), recipe.batch):
                yield waveforms[start : start + recipe.batch], labels[start : start + recipe.batch]
            history.append(point() | ({} if history else initial))

    steps = recipe.epochs * -(-len(shown) // recipe.batch)
    for step, (waveforms, labels) in enumerate(track(batches(), title, steps)):
        learner.train(draw(waveforms, recipe.plots), labels, recipe.rate_at(step / steps))
    return weights, history, not np.ptp(expit(logits(FastNet(weights), probes[""][0], recipe.plots))) > 1e-3


def logits(net: FastNet, waveforms: np.ndarray, plots: PlotSettings) -> np.ndarray:
    """The logit of the plot of each of (plots, planes, samples)."""
    starts = track(range(0, len(waveforms), _BATCH), "Reading plots")
    return np.concatenate([net.predict(draw(waveforms[start : start + _BATCH], plots)) for start in starts])
