"""Checks that a user's Keras model takes our plots and gives a score. Each fault is named before any training."""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, count, summarise_error, warn
from ..backend import keras, tf

_TRIED = 3  # plots, so that the batch cannot be mistaken for an output's own axis
_OUTPUTS = ((), (1,), (2,), (1, 1, 1), (1, 1, 2))  # the shapes that one plot's may have
_ONLY_RESHAPING = ("Identity", "Reshape", "Squeeze", "ExpandDims", "Cast", "StridedSlice")
_ONE_OUTPUT = 'End it in Dense(1), Dense(1, activation="sigmoid") or Dense(2, activation="softmax").'
_FLIPS = {"horizontal": "runs time backward", "vertical": "turns a rise into a fall"}
_SLIGHT = 10  # degrees of rotation, which move the ends of a trace by under a tenth of the picture


def check_net(model: keras.Model, shape: tuple[int, int, int]) -> None:
    """Refuse a model that cannot be trained on plots of this shape. One that was not built yet, now is."""
    _check_input(model, shape)
    try:
        outputs = model(np.zeros((_TRIED, *shape), np.float32), training=False)
    except Exception as error:  # a layer may raise anything
        raise PlotcnnError(
            f"fails on plots of shape {shape} ({summarise_error(error)}). Start it with a keras.Input of the shape "
            "that it needs, or mend that layer."
        ) from error
    outputs = keras.tree.flatten(outputs)
    if len(outputs) != 1:
        raise PlotcnnError(f"has {len(outputs)} outputs, and one is needed. {_ONE_OUTPUT}")
    if (given := tuple(outputs[0].shape))[:1] != (_TRIED,) or given[1:] not in _OUTPUTS:
        raise PlotcnnError(
            f"gives an output of shape {given[1:]} for each plot, and one or two numbers are needed. {_ONE_OUTPUT}"
        )
    if not model.trainable_weights:
        raise PlotcnnError("has no trainable weights. Unfreeze a layer, or add one.")


def gives_probability(model: keras.Model, shape: tuple[int, int, int]) -> bool:
    """Return whether the model's outputs are probabilities, and not logits. A softmax of one value is refused.

    TensorFlow's graph shows that, however the layers are nested.
    """
    called = tf.function(lambda pixels: model(pixels, training=False), autograph=False)
    last = called.get_concrete_function(tf.TensorSpec((None, *shape))).outputs[0].op
    while last.type in _ONLY_RESHAPING:
        last = last.inputs[0].op
    if last.type == "Softmax" and last.outputs[0].shape[-1] == 1:
        raise PlotcnnError(f"ends in a softmax of one value, which is always 1. {_ONE_OUTPUT}")
    return last.type in ("Sigmoid", "Softmax")


def warn_of_augmentation(model: keras.Model, name: str) -> None:
    """Warn of the layers that suit photographs and spoil a waveform."""
    for layer in model._flatten_layers():
        if isinstance(layer, keras.layers.RandomFlip):
            harms = " and ".join(harm for way, harm in _FLIPS.items() if way in layer.mode)
            warn(f"{name} has a RandomFlip layer, which {harms}. A P300 is known by just that. Take the layer out.")
        if isinstance(layer, keras.layers.RandomRotation) and (turn := 360 * np.abs(layer.factor).max()) > _SLIGHT:
            warn(
                f"{name} has a RandomRotation of up to {turn:.0f} degrees, which mixes time with voltage, so that a "
                "flat trace slopes and a peak moves. Take the layer out."
            )


def own_layers(model: keras.Model) -> dict[str, Any]:
    """Return the classes of the model's layers that are not Keras' own, by their names."""
    classes = {type(layer) for layer in model._flatten_layers()}
    return {keras.saving.get_registered_name(cls): cls for cls in classes if not cls.__module__.startswith("keras.")}


def input_shapes(model: keras.Model) -> list[tuple[int | None, ...]]:
    """Return each input's shape without the batch. A subclassed model, or a Sequential with no Input, has none."""
    return [tuple(tensor.shape[1:]) for tensor in getattr(model, "inputs", None) or ()]


def _check_input(model: keras.Model, wanted: tuple[int, int, int]) -> None:
    fix = f"Start it with keras.Input({wanted})."
    shapes = input_shapes(model)
    if len(shapes) > 1:
        raise PlotcnnError(f"has {count(len(shapes), 'input')}, and gets only the plots. {fix}")
    if not shapes:
        return
    if len(shapes[0]) != 3 or any(size not in (None, needed) for size, needed in zip(shapes[0], wanted, strict=True)):
        raise PlotcnnError(f"takes an input of shape {shapes[0]}, and these plots are {wanted}. {fix}")
    if "float" not in str(model.inputs[0].dtype):
        raise PlotcnnError(f"takes {model.inputs[0].dtype} pixels, and gets floating-point ones. {fix}")
