"""The paper's nets as Keras models. These give the pixels' gradients, and `FastNet` is tested against them."""

import numpy as np

from ...plots.drawing import SIZE
from ..backend import keras, usual_settings
from .layers import DROPOUT, WIDTHS


@usual_settings()
def build(arch: str, weights: list[np.ndarray]) -> keras.Sequential:
    """A net from (150, 150, planes) pixels in 0..1 to one logit; the paper's closing sigmoid is left to the loss."""
    filters, units = WIDTHS[arch]
    layers = keras.layers
    stack = [keras.Input((SIZE, SIZE, weights[0].shape[2]))]
    for width in filters:
        stack.append(layers.Conv2D(width, 3, padding="same", activation="relu", kernel_initializer="zeros"))
        stack.append(layers.MaxPooling2D(2, padding="same"))
    stack += [layers.Dropout(DROPOUT), layers.Flatten()]
    stack += [layers.Dense(width, activation="relu", kernel_initializer="zeros") for width in units]
    model = keras.Sequential([*stack, layers.Dense(1)], name=arch)
    model.set_weights(weights)
    return model
