"""The quiet start of TensorFlow with the settings that suit these nets, and the reason if it cannot start."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

from ..core.errors import summarise_error
from ..core.stopwatch import start_up
from ..core.threads import usable_cores


@cache
def start_tensorflow() -> str:
    """Import TensorFlow and Keras, and return why they cannot be used; empty if they can.

    It is tried once, since a second import of a package that has half loaded fails for another reason.
    """
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # TensorFlow leaves oneDNN off on many processors where it doubles the speed.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
    # Each of our operations fills every core, so running two at once only makes them fight over the cache.
    os.environ.setdefault("TF_NUM_INTEROP_THREADS", "1")
    # By itself it takes no notice of a container's quota.
    os.environ.setdefault("TF_NUM_INTRAOP_THREADS", str(usable_cores()))
    try:
        # Keras reads its backend once, as it loads. The user's own choice is put back for the programs that they start.
        with start_up, _hide_start_up_messages(), patch.dict(os.environ, KERAS_BACKEND="tensorflow"):
            import tensorflow as tf  # isort: skip
            import keras

            tf.config.list_physical_devices()
    except Exception as error:  # a plug-in that does not match raises TensorFlow's own errors
        return (
            f"TensorFlow fails to load ({_describe(error)}). "
            "Install it again, and remove any plug-in that does not match it, such as tensorflow-metal."
        )
    tf.get_logger().setLevel("ERROR")
    if keras.backend.backend() != "tensorflow":
        return (
            f"Keras is already running on {keras.backend.backend()}, and plotcnn's nets need TensorFlow. "
            "Use them in a process of their own, or set KERAS_BACKEND=tensorflow."
        )
    return ""


def _describe(error: BaseException) -> str:
    """Return the cause in a line. TensorFlow wraps a native library's error in one whose text is a whole traceback."""
    is_wrapped = str(error).startswith("Traceback")
    return summarise_error(error.__context__ if is_wrapped and error.__context__ else error)


@contextmanager
def _hide_start_up_messages() -> Iterator[None]:
    """Hide what TensorFlow's native code logs to descriptor 2 before it has read its log level."""
    if os.environ["TF_CPP_MIN_LOG_LEVEL"] != "3" or sys.__stderr__ is None:
        yield
        return
    sys.__stderr__.flush()
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as sink:
            os.dup2(sink.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
