"""Keras and TensorFlow, as the rest of the product imports them. The import fails with the cause if they do."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..core.errors import PlotcnnError
from .tensorflow_start import start_tensorflow

if _fault := start_tensorflow():
    raise PlotcnnError(_fault)

import keras
import tensorflow as tf


@contextmanager
def usual_settings() -> Iterator[None]:
    """Make Keras use channels last and float32 inside the block.

    Layers that are made elsewhere take their axis order and precision from the user's keras.json.
    """
    before = keras.config.image_data_format(), keras.config.floatx(), keras.config.dtype_policy()
    setters = keras.config.set_image_data_format, keras.config.set_floatx, keras.config.set_dtype_policy
    try:
        for setter, value in zip(setters, ("channels_last", "float32", "float32"), strict=True):
            setter(value)
        yield
    finally:
        for setter, value in zip(setters, before, strict=True):
            setter(value)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed Python's and NumPy's global generators inside the block.

    Keras and PyGAD draw from them. The user's own program gets them back as they were.
    """
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def repeat_lone_example(X: np.ndarray) -> np.ndarray:
    """Return the batch, with its example repeated if it has only one.

    On AVX2 processors, oneDNN convolves a batch of one with a kernel that is hundreds of times slower.
    """
    return np.repeat(X, 2, axis=0) if len(X) == 1 else X


__all__ = ["keras", "repeat_lone_example", "seeded", "tf", "usual_settings"]
