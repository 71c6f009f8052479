"""Does the input pipeline keep Keras busy, and does memory stay level as a set of pictures grows?

`rate` has Keras fit a net on `plot_dataset` and on the same plots as float32 arrays in memory, in turns.
`memory` trains as drawn on the single flashes of one person, and on those of ten.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import plotcnn
from plotcnn.models import build_net
from plotcnn.models.backend import keras

from .common import akimpech, epoch_seconds, pool_files, python_cost
from .small_net import small_net

BATCH = 16
EPOCHS = 4
ROUNDS = 5


def fit_seconds(model: Any, *data: Any, **how: Any) -> float:
    """Of one epoch."""

    def fit(after_epoch: Any) -> None:
        timing = keras.callbacks.LambdaCallback(on_epoch_end=lambda *_: after_epoch())
        model.fit(*data, epochs=EPOCHS, callbacks=[timing], verbose=0, **how)

    return epoch_seconds(fit)


def rate(folder: Path) -> None:
    """The smaller the net, the harder it is to keep up with."""
    recording = next(iter(akimpech().values()))[0]
    plotcnn.render(recording, folder / "plots")
    for name, letters, rounds in (("the manual's small net", "all", ROUNDS), ("MSV16", 4, 3)):
        datasets = {
            kind: plotcnn.plot_dataset(source, train_letters=letters, batch_size=BATCH, balance="duplicate")
            for kind, source in (("a set", folder / "plots"), ("a recording", recording))
        }
        pixels, labels = map(np.concatenate, zip(*datasets["a set"].as_numpy_iterator(), strict=True))
        model = build_net("msv16", pixels.shape[-1]) if name == "MSV16" else small_net(pixels.shape[-1])
        model.compile("adam", keras.losses.BinaryCrossentropy(from_logits=True))
        times: dict[str, list[float]] = {"arrays": [], **{kind: [] for kind in datasets}}
        for _ in range(rounds):
            times["arrays"].append(fit_seconds(model, pixels, labels, batch_size=BATCH))
            for kind, dataset in datasets.items():
                times[kind].append(fit_seconds(model, dataset, shuffle=False))
        for kind, own in times.items():
            low, middle, high = np.quantile(np.divide(times["arrays"], own), [0, 0.5, 1])
            ratio = f"{middle:.2f} of the arrays' rate ({low:.2f} to {high:.2f})"
            print(f"{name}, from {kind}: {len(labels) / median(own):.0f} plots a second, {ratio}", flush=True)


def memory(folder: Path) -> None:
    """The peak of the whole `train` command, over one epoch."""
    for people in (1, 10):
        plots = plotcnn.render(pool_files()[:people], folder / "plots", single=True, overwrite=True)
        tensors = np.load(folder / "plots" / "tensors.npy", mmap_mode="r")
        small_net(tensors.shape[-1]).save(folder / "net.keras")
        command = ["train", "plots", "--net", "net.keras", "--recipe", "as-drawn", "--epochs", 1, "--overwrite"]
        elapsed, peak = python_cost(["-m", "plotcnn", *command], folder)
        print(f"{plots:,} plots, {tensors.nbytes / 1e9:.1f} GB of pixels: {peak:.2f} GB, {elapsed:.0f} s", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for measure in (rate, memory):
        if sys.argv[1:] in ([], [measure.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                measure(Path(scratch))
