"""A stock image net on a grid of the channels, beside MSV16. Name the parts to run only those.

letters: both learn the ALS pictures as they are drawn, for seven epochs, from each person's first 15 letters. The
stock net is MobileNetV3Small at 224 pixels, from random weights.
memory: the peak of a training at 224 pixels, on one person's pictures and on eight times as many.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import plotcnn
from benchmarks.common import python_cost
from plotcnn.models.backend import keras
from tests.support.data import DATA

PEOPLE = sorted((DATA / "plots" / "als").glob("*.zip"))
SHAPE = (224, 224, 3)
EPOCHS = 7  # MSV16's own number


def mobilenet() -> Any:
    """The net as Keras ships it, with two classes."""
    return keras.applications.MobileNetV3Small(SHAPE, weights=None, classes=2)


def letters() -> None:
    """Print each net's letters right and AUC, for each person and as a mean."""
    for name, method in (("MobileNetV3Small", {"archs": [], "nets": [mobilenet]}), ("MSV16", {"archs": ["msv16"]})):
        arguments: dict[str, Any] = {"recipe": "as-drawn", "epochs": EPOCHS, "train_letters": 15, **method}
        found = plotcnn.compare(PEOPLE, **arguments)
        (summary,) = found.metrics["methods"].values()
        low, high = summary["accuracy_interval"]["1"]
        print(f"{name}: {found.rows['accuracy'].round(2).tolist()}")
        print(f"  letters {summary['accuracy']['1']:.0%} ({low:.0%} to {high:.0%}), AUC {summary['auc']:.3f}")
        print(f"  balanced accuracy {summary['balanced_accuracy']:.2f}, {summary['fit_seconds']:.0f} s", flush=True)


def memory() -> None:
    """Print the gigabytes of `train`. The net is small, so that the pictures' share would show."""
    pooled = [keras.layers.AveragePooling2D(8), keras.layers.Flatten(), keras.layers.Dense(1)]
    with tempfile.TemporaryDirectory() as folder:
        keras.Sequential([keras.Input(SHAPE), *pooled]).save(Path(folder, "small.keras"))
        for people in (PEOPLE[:1], PEOPLE):
            flags = ["--net", "small.keras", "--recipe", "as-drawn", "--epochs", 1, "--out", f"run{len(people)}"]
            peak = python_cost(["-m", "plotcnn", "train", *people, *flags], Path(folder))[1]
            print(f"{420 * len(people):,} plots of 8 channels: {peak:.2f} GB", flush=True)


def main() -> None:
    """Run the parts that are named, or both."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for name in sys.argv[1:] or ("letters", "memory"):
        {"letters": letters, "memory": memory}[name]()


if __name__ == "__main__":
    main()
