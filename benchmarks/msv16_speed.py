"""Images a second through 8-channel MSV16: plotcnn against Keras' `fit` and `predict` with default settings.

Each side runs in processes of its own, in turns, so that neither gets the other's TensorFlow settings.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from plotcnn import draw
from plotcnn.models.vgg.augmentation import Averages, Drugged
from plotcnn.models.vgg.fast.learner import Learner
from plotcnn.models.vgg.fast.net import FastNet
from plotcnn.models.vgg.layers import first_weights
from plotcnn.models.vgg.recipes import recipe_for
from plotcnn.models.vgg.whitening import Teacher, shortening

from .common import seconds, synthetic_examples

TRAINED = 96  # plots
PREDICTED = 288
ROUNDS = 3
# Whose plots, which work, and Keras' batch. It predicts in 32s by default, and is given larger batches too.
CASES = (
    ("tuned", "training", 6),
    ("tuned", "training", 16),
    ("paper", "training", 6),
    ("tuned", "prediction", 32),
    ("paper", "prediction", 32),
    ("tuned", "prediction", 96),
)
Work = Callable[[], object]


def plain(plots: np.ndarray, labels: np.ndarray, task: str, batch: int) -> Work:
    """TensorFlow is started before plotcnn can choose its settings. The images are converted beforehand."""
    import keras
    import tensorflow as tf

    tf.matmul(tf.eye(2), tf.eye(2))
    from plotcnn.models.vgg.layers import with_weights

    model = with_weights("msv16", first_weights("msv16", plots.shape[-1], np.random.default_rng(0)))
    images = np.ascontiguousarray(plots / np.float32(255))
    if task == "prediction":
        return partial(model.predict, images, batch_size=batch, verbose=0)
    model.compile(keras.optimizers.Adam(1e-4), keras.losses.BinaryCrossentropy(from_logits=True))
    return partial(model.fit, images, labels, batch_size=batch, verbose=0)


def fast(plots: np.ndarray, labels: np.ndarray, task: str, batch: int) -> Work:
    """What `train` and `spell` use."""
    rng = np.random.default_rng(0)
    weights = first_weights("msv16", plots.shape[-1], rng)
    if task == "prediction":
        return partial(FastNet(weights).predict, plots)
    learner = Learner(weights, "cross-entropy", rng)
    starts = range(0, len(plots), batch)

    def train() -> None:
        for start in starts:
            learner.train(plots[start : start + batch], labels[start : start + batch], 1e-4)

    return train


def measure(side: str) -> list[float]:
    """The rate for each case."""
    examples, rates, rng = synthetic_examples(), [], np.random.default_rng(0)
    short = examples.X @ shortening(examples.X.shape[-1])
    whitening = Teacher().fit(short, examples.y, calibrate=False).whitening()
    whitened = replace(examples, X=whitening.whiten(whitening.deviations(short)))
    for name, task, batch in CASES:
        recipe = recipe_for("msv16", name)
        shown: Averages | Drugged = Averages(
            whitened if recipe.whitened else examples, "duplicate", rng, rooted=recipe.whitened
        )
        if recipe.whitened and task == "training":
            shown = Drugged(whitened, whitening.response, "duplicate", rng)
        waveforms, labels = (values[: TRAINED if task == "training" else PREDICTED] for values in shown.epoch())
        work = {"plain": plain, "fast": fast}[side](draw(waveforms, recipe.plots), labels, task, batch)
        rates.append(len(labels) / seconds(work, 2))
    return rates


def in_own_process(side: str) -> list[float]:
    """`measure` in a fresh interpreter."""
    return json.loads(
        subprocess.run([sys.executable, "-m", "benchmarks.msv16_speed", side], capture_output=True, check=True).stdout
    )


def main() -> None:
    """Print the median of the rounds, and the range of the ratio."""
    rounds = np.array([[in_own_process("plain"), in_own_process("fast")] for _ in range(ROUNDS)])
    for (name, task, batch), (theirs, ours) in zip(CASES, rounds.T, strict=True):
        rates = f"Keras {median(theirs):.0f}, plotcnn {median(ours):.0f}"
        low, middle, high = np.quantile(ours / theirs, [0, 0.5, 1])
        print(f"{name} plots, {task}, batch {batch}: {rates}: {middle:.2f} times ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1])))
    else:
        main()
