"""Checks that a user's Keras model takes our plots and gives one score. Each fault is named before any training."""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, count, summarise_error, warn
from ...plots.drawing import SIZE
from ..backend import keras, tf

_TRIED = 2  # plots, so that the batch cannot be mistaken for an output's own axis
_ONLY_RESHAPING = ("Identity", "Reshape", "Squeeze", "ExpandDims", "Cast", "StridedSlice")
_ONE_OUTPUT = 'End it in Dense(1), or Dense(1, activation="sigmoid").'


def planes_of(model: keras.Model) -> int | None:
    """Return how many planes the model takes; None if it does not say."""
    shapes = _input_shapes(model)
    return shapes[0][-1] if shapes else None


def check_net(model: keras.Model, planes: int) -> None:
    """Refuse a model that cannot be trained on plots with this many planes. One that was not built yet, now is."""
    _check_input(model, planes)
    try:
        outputs = model(np.zeros((_TRIED, SIZE, SIZE, planes), np.float32), training=False)
    except Exception as error:  # a layer may raise anything
        raise PlotcnnError(
            f"fails on plots of shape {(SIZE, SIZE, planes)} ({summarise_error(error)}). Mend that layer."
        ) from error
    outputs = keras.tree.flatten(outputs)
    if len(outputs) != 1:
        raise PlotcnnError(f"has {len(outputs)} outputs, and one is needed. {_ONE_OUTPUT}")
    if tuple(outputs[0].shape) not in ((_TRIED,), (_TRIED, 1), (_TRIED, 1, 1, 1)):
        shape = tuple(outputs[0].shape[1:])
        raise PlotcnnError(f"gives an output of shape {shape} for each plot, and one number is needed. {_ONE_OUTPUT}")
    last = _last_operation(model, planes)
    if last.type == "Softmax" and last.outputs[0].shape[-1] == 1:
        raise PlotcnnError(f"ends in a softmax of one value, which is always 1. {_ONE_OUTPUT}")
    if not model.trainable_weights:
        raise PlotcnnError("has no trainable weights. Unfreeze a layer, or add one.")
    for layer in model.layers[:2]:
        if isinstance(layer, keras.layers.Rescaling) and np.allclose(layer.scale, 1 / 255):
            warn("the net divides its pixels by 255, and they are from 0 to 1 already. Take that Rescaling layer out.")


def gives_probability(model: keras.Model, planes: int) -> bool:
    """Return whether the model's output is a probability, and not a logit.

    TensorFlow's graph shows that, however the layers are nested.
    """
    return _last_operation(model, planes).type in ("Sigmoid", "Softmax")


def own_layers(model: keras.Model) -> dict[str, Any]:
    """Return the classes of the model's layers that are not Keras' own, by their names."""
    classes = {type(layer) for layer in model._flatten_layers()}
    return {keras.saving.get_registered_name(cls): cls for cls in classes if not cls.__module__.startswith("keras.")}


def _input_shapes(model: keras.Model) -> list[tuple[int | None, ...]]:
    """Return each input's shape without the batch. A subclassed model, or a Sequential with no Input, has none."""
    return [tuple(tensor.shape[1:]) for tensor in getattr(model, "inputs", None) or ()]


def _check_input(model: keras.Model, planes: int) -> None:
    wanted = (SIZE, SIZE, planes)
    fix = f"Start it with keras.Input({wanted})."
    shapes = _input_shapes(model)
    if len(shapes) > 1:
        raise PlotcnnError(f"has {count(len(shapes), 'input')}, and gets only the plots. {fix}")
    if not shapes:
        return
    if len(shapes[0]) != 3 or any(size not in (None, needed) for size, needed in zip(shapes[0], wanted, strict=True)):
        raise PlotcnnError(f"takes an input of shape {shapes[0]}, and these plots are {wanted}. {fix}")
    if "float" not in str(model.inputs[0].dtype):
        raise PlotcnnError(f"takes {model.inputs[0].dtype} pixels, and gets fractions from 0 to 1. {fix}")


def _last_operation(model: keras.Model, planes: int) -> tf.Operation:
    called = tf.function(lambda pixels: model(pixels, training=False), autograph=False)
    operation = called.get_concrete_function(tf.TensorSpec((None, SIZE, SIZE, planes))).outputs[0].op
    while operation.type in _ONLY_RESHAPING:
        operation = operation.inputs[0].op
    return operation
