"""The layers of Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

`build_net` is their definition. A run stores a net as the list of its arrays in Keras' order: each convolution's kernel
and bias, then each dense layer's. Either engine starts from such a list and gives one back.
"""

from itertools import pairwise
from math import ceil, prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...plots.drawing import SIZE
from ..arguments import check_choice

if TYPE_CHECKING:
    import keras

DROPOUT = 0.5  # the share of the last feature maps that is dropped in training


class Widths(NamedTuple):
    """The `filters` of each convolution, and the `units` of each dense layer before the logit."""

    filters: tuple[int, ...]
    units: tuple[int, ...]


WIDTHS = {
    "vgg16": Widths(filters=(32, 64, 128, 128, 256), units=(1024, 512, 256)),
    "sv16": Widths(filters=(32, 64, 128), units=(512, 256)),
    "msv16": Widths(filters=(32, 64, 128), units=(512, 256)),
}


def build_net(arch: str, planes: int, size: int = SIZE) -> "keras.Sequential":
    """Build one of the paper's nets as a new, untrained Keras model, to read or to change.

    Parameters
    ----------
    arch : {"vgg16", "sv16", "msv16"}
        Which net.
    planes : int
        How many channels it reads, each in a plane of the picture.
    size : int
        The picture's pixels a side.

    Returns
    -------
    keras.Sequential
        From (size, size, planes) pixels in 0 to 1, to one logit. The paper's closing sigmoid is left to the loss.

    Examples
    --------
    >>> build_net("msv16", 8).count_params()
    23885281
    """
    from ..backend import keras, usual_settings

    check_choice("arch", arch, tuple(WIDTHS))
    filters, units = WIDTHS[arch]
    with usual_settings():
        layers = [keras.Input((size, size, planes))]
        for width in filters:
            layers.append(keras.layers.Conv2D(width, 3, padding="same", activation="relu"))
            layers.append(keras.layers.MaxPooling2D(2, padding="same"))
        layers.append(keras.layers.Dropout(DROPOUT))
        layers.append(keras.layers.Flatten())
        for width in units:
            layers.append(keras.layers.Dense(width, activation="relu"))
        layers.append(keras.layers.Dense(1))
        return keras.Sequential(layers, name=arch)


def build_with_weights(
    arch: str, weights: list[np.ndarray], dropout: float = DROPOUT, seed: int = 0, size: int = SIZE
) -> "keras.Sequential":
    """Build one of the paper's nets in Keras, holding these arrays. The seed decides which values are dropped."""
    from ..backend import keras, seeded

    with seeded(seed):
        model = build_net(arch, weights[0].shape[2], size)
    model.set_weights(weights)
    for layer in model.layers:
        if isinstance(layer, keras.layers.Dropout):
            layer.rate = dropout
    return model


def kernel_shapes(arch: str, planes: int, size: int) -> list[tuple[int, ...]]:
    """Return the shape of each layer's kernel, in the order of the layers."""
    filters, units = WIDTHS[arch]
    side = ceil(size / 2 ** len(filters))
    convolutions = [(3, 3, *pair) for pair in pairwise((planes, *filters))]
    return [*convolutions, *pairwise((side * side * filters[-1], *units, 1))]


def first_weights(arch: str, planes: int, rng: np.random.Generator, size: int = SIZE) -> list[np.ndarray]:
    """Return a net's first weights as Keras makes them: Glorot's uniform kernels, and biases of zero."""
    weights = []
    for shape in kernel_shapes(arch, planes, size):
        limit = np.sqrt(6 / (prod(shape[:-2]) * sum(shape[-2:])))
        kernel = rng.random(shape, np.float32)
        kernel -= np.float32(0.5)
        kernel *= np.float32(2 * limit)
        weights += [kernel, np.zeros(shape[-1], np.float32)]
    return weights
