"""The input pipeline: batches of plots as a `tf.data.Dataset`. Only the next few batches are ever in memory."""

from collections.abc import Callable, Iterator

import numpy as np

from ...plots.drawing import SIZE
from ..backend import tf
from .engines import Batch

_AHEAD = 2  # batches that are made while the net works on the last


def as_input(plots: tf.Tensor) -> tf.Tensor:
    """What a net takes: uint8 pixels as float32 from 0 to 1."""
    return tf.cast(plots, tf.float32) / 255


def dataset_of(batches: Callable[[], Iterator[Batch]], planes: int) -> tf.data.Dataset:
    """(plots, 150, 150, planes) pixels from 0 to 1 with (plots,) labels. Each pass over it calls `batches`."""

    def packed() -> Iterator[Batch]:
        for plots, labels in batches():
            yield np.ascontiguousarray(plots), labels.astype(np.float32)

    signature = (tf.TensorSpec((None, SIZE, SIZE, planes), tf.uint8), tf.TensorSpec((None,), tf.float32))
    dataset = tf.data.Dataset.from_generator(packed, output_signature=signature)
    scaled = tf.autograph.experimental.do_not_convert(lambda plots, labels: (as_input(plots), labels))
    return dataset.map(scaled).prefetch(_AHEAD)
