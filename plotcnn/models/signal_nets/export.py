"""A net that reads the signal, as one Keras model that also does its scaling and whitening."""

import numpy as np

from ...preprocessing.scaling import WILD, Scale
from ..backend import keras, usual_settings


@usual_settings()
def build_standalone(net: keras.Model, scale: Scale, clip: float, space: np.ndarray, time: np.ndarray) -> keras.Model:
    """Build one model from (channels, samples) to the logit, with the scaling and the whitening inside it.

    A scaled flash X reaches `net` as the transpose of space @ X @ time.
    """
    ops = keras.ops
    flashes = keras.Input((space.shape[1], len(time)))
    x = flashes - ops.mean(flashes, axis=-1, keepdims=True) if scale.level else flashes
    x = (x - scale.centre[:, None].astype(np.float32)) * scale.gains.astype(np.float32)
    is_sound = ops.less_equal(ops.mean(ops.absolute(x), axis=-1, keepdims=True), WILD)
    x = ops.clip(x * ops.cast(is_sound, "float32"), -clip, clip)
    x = _multiply(x, time, "time")
    x = _multiply(keras.layers.Permute((2, 1))(x), space.T, "space")
    return keras.Model(flashes, keras.models.clone_model(net, clone_function=_strip_penalty)(x))


def _multiply(x: keras.KerasTensor, matrix: np.ndarray, name: str) -> keras.KerasTensor:
    layer = keras.layers.Dense(matrix.shape[1], use_bias=False, trainable=False, name=name)
    product = layer(x)
    layer.set_weights([matrix])
    return product


def _strip_penalty(layer: keras.Layer) -> keras.Layer:
    """Return a layer of Keras' own as it is, and an identity in the place of one of ours.

    A layer of ours only adds to the loss, and could not be loaded where there is no plotcnn.
    """
    return layer if type(layer).__module__.startswith("keras.") else keras.layers.Identity()
