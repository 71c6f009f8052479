"""Whether a user's net expects white to be 1 or 255.

A net does not say, and what rescales its pixels may be a layer at any depth, or plain arithmetic. So it is shown black
and white, and the values that reach its first weights are measured.
"""

import numpy as np

from ...core.errors import warn
from ...core.progress import say
from ..backend import keras, tf

_FAINT = 1 / 16  # a contrast below this is nearer to the usual one when it is 255 times as large
_DOUBT = 2  # the factor around that, within which neither range is plainly right
_SETTLE = "--pixel-range settles it."


def find_pixel_range(model: keras.Model, shape: tuple[int, int, int], name: str) -> int:
    """Return the value of white that the model expects, and warn if that is in doubt."""
    contrast = _contrast(model, shape)
    before, after = _augmentations_for_255(model)
    white = 255 if contrast < _FAINT or before else 1
    if _FAINT / _DOUBT < contrast < _FAINT * _DOUBT:
        warn(f"{name} may expect pixels from 0 to 1 or from 0 to 255, and gets them up to {white}. {_SETTLE}")
    elif contrast * 255 < _FAINT:
        warn(f"{name} scales its pixels down twice, so even those up to 255 are faint to it. Take one Rescaling out.")
    elif white == 255:
        say(f"{name} expects pixels from 0 to 255, and gets them so.")
    if after and contrast < _FAINT:
        warn(
            f"{name} has a {after[0]} layer for pixels up to 255, after they have been rescaled. That drowns the "
            "curve. Give the layer their value_range, or put it first."
        )
    return white


def _contrast(model: keras.Model, shape: tuple[int, int, int]) -> float:
    """Return how far a white of 1 is from black at the first weights, against black's own size if that is over 1."""
    pictures = np.zeros((3, *shape), np.float32)
    pictures[1] = pictures[2, : shape[0] // 2] = 1
    values = _first_weighted_values(model)(pictures).numpy()
    if len(values) != len(pictures):  # the net has folded the batch into another axis
        return float(np.ptp(values))
    return float(np.ptp(values, axis=0).max() / max(1, np.abs(values[0]).max()))


def _first_weighted_values(model: keras.Model) -> tf.types.experimental.PolymorphicFunction:
    """Return a function that gives what the pixels have become, when they first meet one of the model's weights."""

    @tf.function(autograph=False)
    def values(pixels: tf.Tensor) -> tf.Tensor:
        model(pixels, training=False)
        of_pixels, of_weights = {pixels.op}, set()
        for operation in pixels.graph.get_operations():  # in the order in which they were made
            data = [tensor for tensor in operation.inputs if tensor.op in of_pixels]
            is_weighted = any(tensor.op in of_weights for tensor in operation.inputs)
            if data and is_weighted:
                return tf.cast(data[0], tf.float32)
            if data:
                of_pixels.add(operation)
            elif is_weighted or operation.type == "ReadVariableOp":
                of_weights.add(operation)
        return pixels

    return values


def _augmentations_for_255(model: keras.Model) -> tuple[list[str], list[str]]:
    """Return the kinds of layer that change pixels as if white were 255: before any Rescaling, and after one.

    They work only in training, so probing does not show them. RandomContrast only clips at that value.
    """
    before: list[str] = []
    after: list[str] = []
    found = before
    for layer in model._flatten_layers():
        if isinstance(layer, keras.layers.Rescaling):
            found = after
        elif max(getattr(layer, "value_range", None) or (1,)) > 1 and not isinstance(
            layer, keras.layers.RandomContrast
        ):
            found.append(type(layer).__name__)
    return before, after
