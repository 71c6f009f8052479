"""The one place that imports TensorFlow, so that it starts quietly and with the settings that suit these nets."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

os.environ.setdefault("KERAS_BACKEND", "tensorflow")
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


with _start_up_messages_hidden():
    import keras
    import tensorflow as tf

    tf.config.list_physical_devices()
tf.get_logger().setLevel("ERROR")

__all__ = ["keras", "tf"]
