"""The training of a net by an engine, on what a recipe shows. Plots are made a batch at a time and never kept."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...core.errors import PlotcnnError
from ...core.progress import counting, track
from ..curves import INITIAL, learning_point
from .drawers import Drawer
from .engines import Batch, Engine, TrainingPlan
from .recipes import Recipe
from .showing import Averages, Drawable, TrainingPlots
from .streams import Stream

_READ_AT_ONCE = 35_000_000  # bytes of pixels
_BATCHES = (8, 192)  # the fewest and the most plots that are read at once
_USUAL = 128  # plots, which are enough for a mean and a variance
_PROBES = 64  # plots behind each point of a learning curve
_KEPT = 2  # plots of each class, for the report
_CONSTANT = 1e-3  # a net whose probabilities differ by less than this has collapsed
_MATCHED = 384  # plots on which a net's output is brought to its teacher's scale


class Outcome(NamedTuple):
    """The learning curves, whether the net's output is constant, and a few of the plots that it was shown."""

    history: list[dict[str, float]]
    collapsed: bool
    shown: Batch


def train_net(engine: Engine, recipe: Recipe, training: TrainingPlots, title: str) -> Outcome:
    """Train the engine's net."""
    drawer = training.real.drawer
    judged = {"": training.real} | ({"test_": training.tested} if training.tested else {})
    probes = {prefix: averages.epoch(_PROBES) for prefix, averages in judged.items()}
    trained_on = drawer.pixels(probes[""][0])

    def point() -> dict[str, float]:
        found: dict[str, float] = {}
        for prefix, (plots, labels) in probes.items():
            found |= learning_point(engine.predict(judged[prefix].drawer.pixels(plots)), labels, prefix, recipe.loss)
        return found

    def in_batches(plots: np.ndarray, labels: np.ndarray) -> Iterator[Batch]:
        for start in range(0, len(labels), recipe.batch):
            yield drawer.pixels(plots[start : start + recipe.batch]), labels[start : start + recipe.batch]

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
            shape=trained_on.shape[1:],
            epochs=recipe.epochs,
            steps=steps,
            loss=recipe.loss,
            rate_at=recipe.rate_at,
            after_step=count_step,
            after_epoch=lambda: history.append(point()),
            validation=(lambda: in_batches(*validation)) if validation else None,
            usual=lambda: in_batches(first[0][:_USUAL], first[1][:_USUAL]),
        )
        engine.train(plan)
    history[0] |= initial
    outputs = expit(engine.predict(trained_on))
    if np.isnan(outputs).any():
        raise PlotcnnError(
            "the trained net gives NaN. Lower --learning-rate, or look for a layer that divides by zero."
        )
    return Outcome(history, bool(np.ptp(outputs) <= _CONSTANT), _draw_a_few(drawer, *first))


def _draw_a_few(drawer: Drawer, plots: np.ndarray, labels: np.ndarray) -> Batch:
    chosen = [*_first_distinct(drawer, plots, labels > 0.5), *_first_distinct(drawer, plots, labels <= 0.5)]
    return drawer.pixels(plots[chosen]), labels[chosen]


def _first_distinct(drawer: Drawer, plots: np.ndarray, among: np.ndarray) -> list[int]:
    """Return the places of the first few plots in a mask that differ. An epoch repeats its targets."""
    places: dict[bytes, int] = {}
    for place in np.flatnonzero(among):
        places.setdefault(drawer.pixels(plots[[place]]).tobytes(), int(place))
        if len(places) == _KEPT:
            break
    return list(places.values())


def match_teacher(engine: Engine, whitened: Drawable, seed: int) -> tuple[np.float32, np.float32]:
    """Return the slope and the offset that put the net's logit into its teacher's units.

    The teacher's probability scaling, which was found on held-out letters, then holds for the net.
    """
    plots = Averages(whitened, "duplicate", Stream.MATCHING.rng(seed), size=1).epoch(_MATCHED)[0]
    taught = (plots * whitened.response).sum(axis=(1, 2))
    slope, offset = np.polyfit(logits(engine, whitened.drawer, plots), taught, 1).astype(np.float32)
    return slope, offset


def logits(engine: Engine, drawer: Drawer, plots: np.ndarray) -> np.ndarray:
    """Draw the plots a batch at a time, and return the logit of each."""
    size = int(np.clip(_READ_AT_ONCE // drawer.pixels(plots[:1]).size, *_BATCHES))
    starts = track(range(0, len(plots), size), "Reading plots")
    return np.concatenate([engine.predict(drawer.pixels(plots[start : start + size])) for start in starts])
