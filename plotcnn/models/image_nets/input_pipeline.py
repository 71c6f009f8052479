"""The input pipeline: batches of plots as a `tf.data.Dataset`. A large set is never all in memory."""

from collections.abc import Callable, Iterator
from math import prod

import numpy as np

from ...plots.drawing import make_contiguous
from ..backend import tf
from .engines import Batch

_AHEAD = 2  # batches that are made while the net works on the last
# Bytes of pixels: about 1,400 plots of 8 planes. Making a plot again takes as long as a very small net's step on it.
_MOST_HELD = 256_000_000


def as_input(plots: tf.Tensor, white: int = 1) -> tf.Tensor:
    """Return uint8 pixels as float32 from 0 to `white`, which is what a net takes."""
    return tf.cast(plots, tf.float32) / (255 / white)


def dataset_of(batches: Callable[[], Iterator[Batch]], shape: tuple[int, ...], white: int) -> tf.data.Dataset:
    """Return a dataset of (plots, *shape) pixels from 0 to `white`, with (plots,) labels.

    Each pass over it calls `batches`.
    """

    def packed() -> Iterator[Batch]:
        for plots, labels in batches():
            yield make_contiguous(plots), labels.astype(np.float32)

    signature = (tf.TensorSpec((None, *shape), tf.uint8), tf.TensorSpec((None,), tf.float32))
    dataset = tf.data.Dataset.from_generator(packed, output_signature=signature)
    scaled = tf.autograph.experimental.do_not_convert(lambda plots, labels: (as_input(plots, white), labels))
    return dataset.map(scaled).prefetch(_AHEAD)


def look_up_batches(
    places: tf.data.Dataset,
    pixels_at: Callable[[np.ndarray], np.ndarray],
    labels: np.ndarray,
    most_held: int = _MOST_HELD,
) -> tf.data.Dataset:
    """Return a dataset of the pixels and labels for each batch of `places`.

    The pixels are made once if they take at most `most_held` bytes, and otherwise anew for each batch.
    """
    shape = pixels_at(np.arange(1)).shape[1:]
    is_small = len(labels) * prod(shape) <= most_held
    held = tf.constant(make_contiguous(pixels_at(np.arange(len(labels))))) if is_small else None
    every_label = tf.constant(labels, tf.float32)

    @tf.autograph.experimental.do_not_convert
    def batch_at(batch: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        if is_small:
            plots = tf.gather(held, batch)
        else:
            plots = tf.numpy_function(lambda at: make_contiguous(pixels_at(at)), [batch], tf.uint8)
        return as_input(tf.ensure_shape(plots, (None, *shape))), tf.gather(every_label, batch)

    return places.map(batch_at).prefetch(_AHEAD)
