"""The interface of an engine, and the choice of one. An engine trains and predicts, and knows nothing of recipes."""

import os
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Protocol

import numpy as np

from ...core.errors import PlotcnnError, warn
from ..arguments import check_choice
from ..tensorflow_start import start_tensorflow

ENGINES = ("auto", "keras", "fast")
# Packages through which TensorFlow reaches a GPU that is not NVIDIA's.
_GPU_PLUGINS = ("tensorflow-metal", "tensorflow-rocm", "tensorflow-directml-plugin", "intel-extension-for-tensorflow")

Batch = tuple[np.ndarray, np.ndarray]  # uint8 (plots, size, size, planes), and labels from 0 to 1


@dataclass(frozen=True)
class TrainingPlan:
    """The plan that an engine follows to train a net with Adam.

    `batches` holds `steps` batches of plots of this `shape` for each of the `epochs`, and may be read ahead in another
    thread. `loss` is
    "cross-entropy" or "squared-error", both of the sigmoid output. `rate_at` gives the learning rate when a share of
    the training is done. `validation` gives the batches behind a Keras callback's `val_loss`. `usual` gives a few of
    those that the net trains on, from which its batch normalisation may be set.
    """

    batches: Iterator[Batch]
    shape: tuple[int, ...]
    epochs: int
    steps: int
    loss: str
    rate_at: Callable[[float], float]
    after_step: Callable[[], object] = lambda: None
    after_epoch: Callable[[], object] = lambda: None
    validation: Callable[[], Iterator[Batch]] | None = None
    usual: Callable[[], Iterator[Batch]] | None = None


class Engine(Protocol):
    """An engine, which holds one net, trains it and runs it."""

    def train(self, plan: TrainingPlan) -> None:
        """Train the net by this plan, which changes its weights."""

    def predict(self, plots: np.ndarray) -> np.ndarray:
        """Return the logit of each of uint8 (plots, size, size, planes)."""

    def weights(self) -> list[np.ndarray]:
        """Return the net's arrays, in Keras' order."""


def choose_engine(asked: str, *, callbacks: bool = False) -> str:
    """Return "keras" or "fast" for a net that either can run. Only Keras can call `callbacks`."""
    check_choice("engine", asked, ENGINES)
    if asked == "auto":
        return "keras" if callbacks or sees_gpu() else "fast"
    if asked == "fast" and callbacks:
        raise PlotcnnError('the fast engine cannot call Keras callbacks. Give engine="keras", or no callbacks.')
    return asked


@cache
def sees_gpu() -> bool:
    """Return whether TensorFlow sees a GPU. It takes seconds to start, so it is asked only on some sign of one."""
    if not _may_have_gpu():
        return False
    if fault := start_tensorflow():
        warn(f"the fast engine runs the net on the processor, since {fault}")
        return False
    from ..backend import tf

    return bool(tf.config.get_visible_devices("GPU"))


def _may_have_gpu() -> bool:
    hidden = os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")
    has_driver = Path("/dev/nvidiactl").exists() or shutil.which("nvidia-smi") is not None
    return (has_driver and not hidden) or any(map(_is_installed, _GPU_PLUGINS))


def _is_installed(package: str) -> bool:
    try:
        metadata.version(package)
    except metadata.PackageNotFoundError:
        return False
    return True
