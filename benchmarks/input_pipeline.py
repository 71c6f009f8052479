"""Does the input pipeline keep Keras busy, and does memory stay level as a set of pictures grows?

`rate` has Keras fit a net on `plot_dataset` and on the same plots as float32 arrays in memory, in turns. One
person's averages are few enough to be held, and their single flashes are unpacked for each batch.
`memory` trains as drawn on the single flashes of one person, and on those of ten.
"""

import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import plotcnn
from plotcnn.models import build_net
from plotcnn.models.backend import keras
from tests.support.nets import manuals_net

from .common import akimpech, epoch_seconds, pool_files, python_cost

BATCH = 16
EPOCHS = 3
ROUNDS = 5


def fit_seconds(model: Any, *data: Any, **how: Any) -> float:
    """Of one epoch."""

    def fit(after_epoch: Any) -> None:
        timing = keras.callbacks.LambdaCallback(on_epoch_end=lambda *_: after_epoch())
        model.fit(*data, epochs=EPOCHS, callbacks=[timing], verbose=0, **how)

    return epoch_seconds(fit)


def plain_cnn(planes: int) -> Any:
    """Between the manual's net and MSV16 in cost: two narrow convolutions, of which the first reads every pixel."""
    layers = [keras.Input((150, 150, planes))]
    for filters in (8, 16):
        layers += [keras.layers.Conv2D(filters, 3, activation="relu"), keras.layers.MaxPooling2D(4)]
    return keras.Sequential([*layers, keras.layers.Flatten(), keras.layers.Dense(1)])


def rate(folder: Path) -> None:
    """The smaller the net, the harder it is to keep up with."""
    plotcnn.render(next(iter(akimpech().values()))[0], folder / "averages")
    plotcnn.render(pool_files()[0], folder / "flashes", single=True)
    # With the most steps in an epoch, which then takes about a second.
    nets: list[tuple[str, Callable[[int], Any], int]] = [
        ("the manual's net", manuals_net, 80),
        ("a plain CNN", plain_cnn, 20),
        ("MSV16", partial(build_net, "msv16"), 3),
    ]
    for name, build, steps in nets:
        for kind in ("averages", "flashes"):
            dataset = plotcnn.plot_dataset(folder / kind, train_letters="all", batch_size=BATCH, balance="duplicate")
            dataset = dataset.take(steps)
            pixels, labels = map(np.concatenate, zip(*dataset.as_numpy_iterator(), strict=True))
            model = build(pixels.shape[-1])
            model.compile("adam", keras.losses.BinaryCrossentropy(from_logits=True))
            times = [
                (fit_seconds(model, pixels, labels, batch_size=BATCH), fit_seconds(model, dataset, shuffle=False))
                for _ in range(ROUNDS)
            ]
            theirs, ours = np.transpose(times)
            low, middle, high = np.quantile(theirs / ours, [0, 0.5, 1])
            ratio = f"{middle:.2f} of that ({low:.2f} to {high:.2f})"
            print(f"{name}, {kind}: {len(labels) / median(theirs):.0f} plots a second from arrays, {ratio}", flush=True)


def memory(folder: Path) -> None:
    """The peak of the whole `train` command, over one epoch."""
    for people in (1, 10):
        plots = plotcnn.render(pool_files()[:people], folder / "plots", single=True, overwrite=True)
        tensors = np.load(folder / "plots" / "tensors.npy", mmap_mode="r")
        manuals_net(tensors.shape[-1]).save(folder / "net.keras")
        command = ["train", "plots", "--net", "net.keras", "--recipe", "as-drawn", "--epochs", 1, "--overwrite"]
        elapsed, peak = python_cost(["-m", "plotcnn", *command], folder)
        print(f"{plots:,} plots, {tensors.nbytes / 1e9:.1f} GB of pixels: {peak:.2f} GB, {elapsed:.0f} s", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for measure in (rate, memory):
        if sys.argv[1:] in ([], [measure.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                measure(Path(scratch))
