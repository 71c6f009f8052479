"""The layers of Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

A net is the list of its arrays in Keras' order: each convolution's kernel and bias, then each dense layer's.
"""

from itertools import pairwise
from math import ceil, prod
from typing import NamedTuple

import numpy as np

from ...plots.drawing import SIZE

DROPOUT = 0.5  # the share of the last feature maps that is dropped in training


class Widths(NamedTuple):
    """The `filters` of each convolution, and the `units` of each dense layer before the logit."""

    filters: tuple[int, ...]
    units: tuple[int, ...]


_SMALL = Widths((32, 64, 128), (512, 256))
WIDTHS = {"vgg16": Widths((32, 64, 128, 128, 256), (1024, 512, 256)), "sv16": _SMALL, "msv16": _SMALL}


def kernel_shapes(arch: str, planes: int) -> list[tuple[int, ...]]:
    """Of each layer in turn."""
    filters, units = WIDTHS[arch]
    side = ceil(SIZE / 2 ** len(filters))
    convolutions = [(3, 3, *pair) for pair in pairwise((planes, *filters))]
    return [*convolutions, *pairwise((side * side * filters[-1], *units, 1))]


def first_weights(arch: str, planes: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Glorot's uniform kernels and biases of zero, as Keras starts a net."""
    weights = []
    for shape in kernel_shapes(arch, planes):
        limit = np.sqrt(6 / (prod(shape[:-2]) * sum(shape[-2:])))
        kernel = rng.random(shape, np.float32)
        kernel -= np.float32(0.5)
        kernel *= np.float32(2 * limit)
        weights += [kernel, np.zeros(shape[-1], np.float32)]
    return weights
