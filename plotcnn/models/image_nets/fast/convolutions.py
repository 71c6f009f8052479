"""A net's blocks of convolution and pooling, forward and backward, for a few plots at a time."""

from typing import NamedTuple

import numpy as np

from ....plots.drawing import SIZE
from . import edges, winograd
from .maps import Maps, add_by_row, tiles_of

_PLOTS_A_PASS = 4  # the maps of more would not stay in the processor's cache


def split_into_passes(batch: np.ndarray) -> list[np.ndarray]:
    """Split a batch into parts of a few plots. There is an even number of them, which two cores share equally."""
    pairs = -(-len(batch) // (2 * _PLOTS_A_PASS))
    return np.array_split(batch, min(len(batch), 2 * pairs))


def count_blocks(weights: list[np.ndarray]) -> int:
    """Return how many convolutions a net has."""
    return sum(weight.ndim == 4 for weight in weights)


class Pass(NamedTuple):
    """The `maps` after the last block, and what the backward pass needs."""

    maps: Maps
    edges: edges.Edges
    winners: np.ndarray
    kept: list[winograd.Kept]


class Convolutions:
    """A net's blocks of convolution and pooling.

    `weights` are each block's kernel and bias in turn, as Keras has them. Later changes to them are not seen.
    """

    def __init__(self, weights: list[np.ndarray]) -> None:
        self._planes = weights[0].shape[2]
        self._spans = edges.as_spans(weights[0])
        self._kernels = [winograd.transform_kernel(kernel) for kernel in weights[2::2]]
        self._biases = [np.array(bias) for bias in weights[1::2]]

    def forward(self, plots: np.ndarray, *, learning: bool = False) -> Pass:
        """Run uint8 (plots, 150, 150, planes) through every block."""
        found = edges.edges_of(plots)
        (values, rows), winners = edges.forward(found, self._spans, self._biases[0], learning=learning)
        kept = []
        for block, kernel in enumerate(self._kernels, 1):
            tiles, rows = tiles_of(rows, block)
            values, own = winograd.forward(values, tiles, kernel, self._biases[block], learning=learning)
            kept.append(own)
        return Pass(Maps(values, rows), found, winners, kept)

    def of_blank(self) -> np.ndarray:
        """Return the last (height, width, filters) maps of a plot with no ink."""
        values, rows = self.forward(np.zeros((1, SIZE, SIZE, self._planes), np.uint8)).maps
        return values[rows[0]]

    def backward(self, done: Pass, of_features: np.ndarray) -> list[np.ndarray]:
        """Return the weights' gradients, from the (plots, features) gradient of the flattened maps."""
        values = done.maps.values
        gradient = np.zeros_like(values)
        add_by_row(gradient, done.maps.rows.ravel(), of_features.reshape(-1, values.shape[1]))
        gradients: list[np.ndarray] = []
        for kernel, kept in zip(self._kernels[::-1], done.kept[::-1], strict=True):
            gradient *= values > 0
            of_bias = gradient.sum(axis=0)
            of_kernel, gradient = winograd.backward(kept, kernel, gradient)
            gradients = [of_kernel, of_bias, *gradients]
            values = kept.inputs
        gradient *= values > 0
        return [edges.backward(done.edges, done.winners, gradient, self._planes), gradient.sum(axis=0), *gradients]
