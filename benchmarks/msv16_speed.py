"""Plots a second through 8-channel MSV16: the fast engine against the Keras engine, on plots that are drawn already.

Each engine runs in processes of its own, in turns, so that neither's idle threads slow the other.
"""

import json
import subprocess
import sys
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from plotcnn import draw
from plotcnn.models.image_nets.drawers import AverageDrawer, WhitenedDrawer
from plotcnn.models.image_nets.engines import Engine, TrainingPlan
from plotcnn.models.image_nets.layers import build_with_weights, first_weights
from plotcnn.models.image_nets.recipes import Recipe, recipe_for
from plotcnn.models.image_nets.showing import Drawable, plots_for_training
from plotcnn.models.image_nets.whitening import Teacher, shorten

from .common import epoch_seconds, seconds, synthetic_examples

TRAINED = 96  # plots an epoch
EPOCHS = 4
PREDICTED = 192
ROUNDS = 3
CASES = [(recipe, task) for task in ("training", "prediction") for recipe in ("tuned", "as-drawn", "paper")]


def engine_of(side: str, planes: int, dropout: float) -> Engine:
    """With the same first weights on either side."""
    rng = np.random.default_rng(0)
    weights = first_weights("msv16", planes, rng)
    if side == "keras":
        from plotcnn.models.image_nets.keras_engine import KerasEngine

        return KerasEngine(build_with_weights("msv16", weights, dropout))
    from plotcnn.models.image_nets.fast.engine import FastEngine

    return FastEngine(weights, dropout, rng)


def training_seconds(engine: Engine, recipe: Recipe, plots: np.ndarray, labels: np.ndarray) -> float:
    """Of one epoch, at the recipe's batch size."""
    starts = range(0, len(plots), recipe.batch)
    batches = [(plots[start : start + recipe.batch], labels[start : start + recipe.batch]) for start in starts]
    plan = TrainingPlan(iter(batches * EPOCHS), plots.shape[1:], EPOCHS, len(batches), recipe.loss, lambda _: 1e-4)
    return epoch_seconds(lambda after_epoch: engine.train(replace(plan, after_epoch=after_epoch)))


def measure(side: str) -> list[float]:
    """The rate for each case."""
    examples, rates = synthetic_examples(), []
    channels = list(range(examples.X.shape[1]))
    whitening = Teacher().fit(shorten(examples.X, channels), examples.y, calibrate=False).whitening()
    for name, task in CASES:
        recipe = recipe_for("msv16", name)
        drawer = AverageDrawer(channels, recipe.plots)
        if recipe.whitened:
            drawer = WhitenedDrawer(channels, recipe.plots, whitening)
        drawable = Drawable.of(examples, drawer)
        training = plots_for_training(drawable, None, balance="duplicate", seed=0, callbacks=(), single=False)
        shown = training.shown if task == "training" else training.real
        waveforms, labels = (values[: TRAINED if task == "training" else PREDICTED] for values in shown.epoch())
        plots = draw(waveforms, recipe.plots)
        engine = engine_of(side, plots.shape[-1], recipe.dropout)
        if task == "training":
            rates.append(len(plots) / training_seconds(engine, recipe, plots, labels))
        else:
            rates.append(len(plots) / seconds(partial(engine.predict, plots), 3))
    return rates


def in_own_process(side: str) -> list[float]:
    """`measure` in a fresh interpreter."""
    return json.loads(
        subprocess.run([sys.executable, "-m", "benchmarks.msv16_speed", side], capture_output=True, check=True).stdout
    )


def main() -> None:
    """Print the median of the rounds, and the range of the ratio."""
    rounds = np.array([[in_own_process("keras"), in_own_process("fast")] for _ in range(ROUNDS)])
    for (name, task), (theirs, ours) in zip(CASES, rounds.T, strict=True):
        rates = f"Keras {median(theirs):.0f}, fast {median(ours):.0f}"
        low, middle, high = np.quantile(ours / theirs, [0, 0.5, 1])
        print(f"{task}, {name} recipe: {rates}: {middle:.2f} times ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1])))
    else:
        main()
