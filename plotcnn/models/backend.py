"""The one place that imports TensorFlow, so that it starts quietly and with the settings that suit these nets."""

import os
import random
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from ..core.errors import PlotcnnError

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
# TensorFlow leaves oneDNN off on many processors where it doubles the speed.
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
# Each of our operations fills every core, so running two at once only makes them fight over the cache.
os.environ.setdefault("TF_NUM_INTEROP_THREADS", "1")


@contextmanager
def _start_up_messages_hidden() -> Iterator[None]:
    """TensorFlow's native code logs to descriptor 2 before it reads its log level."""
    if os.environ["TF_CPP_MIN_LOG_LEVEL"] != "3" or sys.__stderr__ is None:
        yield
        return
    sys.__stderr__.flush()
    saved = os.dup(2)
    try:
        with tempfile.TemporaryFile() as sink:
            os.dup2(sink.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


# Keras reads its backend once, as it loads. The user's own choice is put back for the programs that they start.
with _start_up_messages_hidden(), patch.dict(os.environ, KERAS_BACKEND="tensorflow"):
    import keras
    import tensorflow as tf

    tf.config.list_physical_devices()
tf.get_logger().setLevel("ERROR")
if keras.backend.backend() != "tensorflow":
    raise PlotcnnError(
        f"Keras is already running on {keras.backend.backend()}, and plotcnn's nets need TensorFlow. "
        "Use them in a process of their own, or set KERAS_BACKEND=tensorflow."
    )


@contextmanager
def usual_settings() -> Iterator[None]:
    """Layers take their axis order and precision from the user's keras.json, unless they are made in here."""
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
    """Keras and PyGAD draw from the global generators, which the user's own program gets back as they were."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def at_least_two(X: np.ndarray) -> np.ndarray:
    """On AVX2 processors, oneDNN convolves a batch of one with a kernel that is hundreds of times slower."""
    return np.repeat(X, 2, axis=0) if len(X) == 1 else X


__all__ = ["at_least_two", "keras", "seeded", "tf", "usual_settings"]
