"""Have an engine train a net on what a recipe shows. Plots are made a batch at a time and never kept."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...core.errors import PlotcnnError
from ...core.progress import counting, track
from ..curves import INITIAL, learning_point
from .augmentation import Augmented, Averages
from .engines import Batch, Engine, TrainingPlan
from .recipes import Recipe

_READ_AT_ONCE = 192  # plots. Their pixels take 35 MB with 8 planes
_PROBES = 64  # plots behind each point of a learning curve
_KEPT = 2  # plots of each class, for the report
_CONSTANT = 1e-3  # a net whose probabilities differ by less than this has collapsed

Drawer = Callable[[np.ndarray], np.ndarray]  # from what an epoch holds to uint8 (plots, 150, 150, planes)


@dataclass(frozen=True)
class TrainingPlots:
    """The net learns from what is `shown`, and its curves are of the `real` plots and of those that are `tested`.

    The `validation` plots are of training letters that it is not shown. A Keras callback may act on their loss.
    """

    shown: Averages | Augmented
    real: Averages
    tested: Averages | None
    validation: Averages | None
    draw: Drawer


class Outcome(NamedTuple):
    """The learning curves, whether the net's output is constant, and a few of the plots that it was shown."""

    history: list[dict[str, float]]
    collapsed: bool
    shown: Batch


def train_net(engine: Engine, recipe: Recipe, training: TrainingPlots, title: str) -> Outcome:
    """Train the engine's net."""
    probes = {"": training.real.epoch(_PROBES)}
    if training.tested:
        probes["test_"] = training.tested.epoch(_PROBES)
    trained_on = training.draw(probes[""][0])

    def point() -> dict[str, float]:
        found: dict[str, float] = {}
        for prefix, (plots, labels) in probes.items():
            found |= learning_point(engine.predict(training.draw(plots)), labels, prefix, recipe.loss)
        return found

    def in_batches(plots: np.ndarray, labels: np.ndarray) -> Iterator[Batch]:
        for start in range(0, len(labels), recipe.batch):
            yield training.draw(plots[start : start + recipe.batch]), labels[start : start + recipe.batch]

    # These nets learn most in their first epoch, so a curve that began after it would hide the rise.
    initial = {f"{INITIAL}{name}": value for name, value in point().items()}
    history: list[dict[str, float]] = []
    validation = training.validation.epoch() if training.validation else None
    steps = -(-len(training.shown) // recipe.batch)
    first = training.shown.epoch()
    epochs = chain([first], (training.shown.epoch() for _ in range(recipe.epochs - 1)))
    with counting(title, recipe.epochs * steps) as count_step:
        plan = TrainingPlan(
            batches=(batch for epoch in epochs for batch in in_batches(*epoch)),
            planes=trained_on.shape[-1],
            epochs=recipe.epochs,
            steps=steps,
            loss=recipe.loss,
            rate_at=recipe.rate_at,
            after_step=count_step,
            after_epoch=lambda: history.append(point()),
            validation=(lambda: in_batches(*validation)) if validation else None,
        )
        engine.train(plan)
    history[0] |= initial
    outputs = expit(engine.predict(trained_on))
    if np.isnan(outputs).any():
        raise PlotcnnError(
            "the trained net gives NaN. Lower --learning-rate, or look for a layer that divides by zero."
        )
    return Outcome(history, bool(np.ptp(outputs) <= _CONSTANT), _a_few(*first, training.draw))


def _a_few(plots: np.ndarray, labels: np.ndarray, draw: Drawer) -> Batch:
    chosen = np.r_[np.flatnonzero(labels > 0.5)[:_KEPT], np.flatnonzero(labels <= 0.5)[:_KEPT]]
    return draw(plots[chosen]), labels[chosen]


def logits(engine: Engine, plots: np.ndarray, draw: Drawer) -> np.ndarray:
    """The logit of each plot."""
    starts = track(range(0, len(plots), _READ_AT_ONCE), "Reading plots")
    return np.concatenate([engine.predict(draw(plots[start : start + _READ_AT_ONCE])) for start in starts])
