"""Images a second through 8-channel MSV16: plotcnn against Keras' `fit` and `predict` with default settings.

Each side runs in processes of its own, in turns, so that neither gets the other's TensorFlow settings.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from statistics import median

import numpy as np

from plotcnn import draw
from plotcnn.models.vgg.recipes import Lessons, recipe_for

from .common import seconds, synthetic_examples

IMAGES, ROUNDS = 96, 3
CASES = (("tuned", 6), ("tuned", 16), ("paper", 6))  # whose plots, and the batch size
Work = tuple[Callable[[], object], Callable[[], object]]


def plain(plots: np.ndarray, labels: np.ndarray, batch: int) -> Work:
    """TensorFlow is started before plotcnn can choose its settings. The images are converted beforehand."""
    import keras
    import tensorflow as tf

    tf.matmul(tf.eye(2), tf.eye(2))
    from plotcnn.models.vgg.networks import build

    model, images = build("msv16", plots.shape[-1]), np.ascontiguousarray(plots / np.float32(255))
    model.compile(keras.optimizers.Adam(1e-4), keras.losses.BinaryCrossentropy(from_logits=True))
    return lambda: model.fit(images, labels, batch_size=batch, verbose=0), lambda: model.predict(images, verbose=0)


def fast(plots: np.ndarray, labels: np.ndarray, batch: int) -> Work:
    """What `train` and `spell` use."""
    from plotcnn.models.vgg.fast import FastNet
    from plotcnn.models.vgg.networks import build

    net, starts = FastNet(build("msv16", plots.shape[-1])), range(0, len(plots), batch)
    return (
        lambda: [net.train(plots[s : s + batch], labels[s : s + batch], 1e-4) for s in starts],
        lambda: net.predict(plots),
    )


def measure(side: str) -> list[list[float]]:
    """Training and prediction rates for each case."""
    examples, rates = synthetic_examples(), []
    for name, batch in CASES:
        recipe = recipe_for("msv16", name)
        waveforms, labels = Lessons(
            examples, fresh=recipe.fresh, balance="duplicate", rng=np.random.default_rng(0)
        ).epoch(IMAGES)
        train, predict = {"plain": plain, "fast": fast}[side](draw(waveforms, recipe.plots), labels, batch)
        rates.append([IMAGES / seconds(train, 1), IMAGES / seconds(predict, 3)])
    return rates


def in_own_process(side: str) -> list[list[float]]:
    """`measure` in a fresh interpreter."""
    return json.loads(
        subprocess.run([sys.executable, "-m", "benchmarks.msv16_speed", side], capture_output=True, check=True).stdout
    )


def main() -> None:
    """Print the median of the rounds."""
    rounds = np.array([[in_own_process("plain"), in_own_process("fast")] for _ in range(ROUNDS)])
    for case, (name, batch) in enumerate(CASES):
        for task, label in enumerate((f"training, batch {batch}", "prediction")):
            theirs, ours = rounds[:, :, case, task].T
            rates = f"Keras {median(theirs):.0f}, plotcnn {median(ours):.0f}"
            print(f"{name} plots, {label}: {rates}: {median(ours / theirs):.2f} times")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1])))
    else:
        main()
