"""A later block: a 3 x 3 convolution, a 2 x 2 pooling and a ReLU, by Winograd's F(2 x 2, 3 x 3) (Lavin and Gray 2016).

A 4 x 4 tile d of inputs gives the 2 x 2 outputs of one pooling window as Aᵀ [(G g Gᵀ) ∘ (Bᵀ d B)] A, where g is the
kernel. That takes 16 products for each pair of channels in place of 36, and those are 16 matrix products.
"""

from typing import NamedTuple

import numpy as np

from .compiled import compiled
from .edges import winner
from .maps import add_by_row

_A = np.array([[1, 1, 1, 0], [0, 1, -1, -1]], np.float32)
_B = np.array([[1, 0, -1, 0], [0, 1, 1, 0], [0, -1, 1, 0], [0, 1, 0, -1]], np.float32)
_G = np.array([[1, 0, 0], [0.5, 0.5, 0.5], [0.5, -0.5, 0.5], [0, 0, 1]], np.float32)
# Each as it acts on a square that has been flattened.
_TO_WINDOW = np.kron(_A, _A)
_FROM_TILE = np.kron(_B, _B)
_FROM_KERNEL = np.kron(_G, _G)
# Each row of that for a tile has only four entries that are not zero.
_TERMS = np.nonzero(_FROM_TILE)[1].reshape(16, 4).copy()
_SIGNS = np.take_along_axis(_FROM_TILE, _TERMS, axis=1)
_BELOW = 9  # the input at the centre of a window's lower row. It is padding where a map's height is odd
_BESIDE = 6  # likewise for the right column
_TILES_A_PASS = 120  # about what the processor's cache holds


class Kept(NamedTuple):
    """The arrays that `backward` needs from a block's forward pass."""

    inputs: np.ndarray
    tiles: np.ndarray
    winners: np.ndarray


def transform_kernel(kernel: np.ndarray) -> np.ndarray:
    """Return G g Gᵀ, which is Keras' (3, 3, inputs, filters) kernel as (16, inputs, filters)."""
    return _multiply(_FROM_KERNEL, kernel.reshape(9, *kernel.shape[2:]))


def forward(
    inputs: np.ndarray, tiles: np.ndarray, kernel: np.ndarray, bias: np.ndarray, *, learning: bool
) -> tuple[np.ndarray, Kept]:
    """Return the next table of values and what `backward` needs, from the `inputs` and a transformed kernel."""
    values = np.empty((1 + len(tiles), len(bias)), np.float32)
    values[0] = 0
    winners = np.empty((len(tiles) if learning else 0, len(bias)), np.uint8)
    for start in range(0, len(tiles), _TILES_A_PASS):
        some = slice(start, start + _TILES_A_PASS)
        _pool(_transform_tiles(inputs, tiles[some]) @ kernel, tiles[some], bias, values[1:][some], winners[some])
    return values, Kept(inputs, tiles, winners)


def backward(kept: Kept, kernel: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the gradients of Keras' kernel and of the inputs, from that of the pooled values before the ReLU."""
    of_kernel = np.zeros_like(kernel)
    of_inputs = np.zeros_like(kept.inputs)
    transposed = np.ascontiguousarray(kernel.swapaxes(1, 2))
    for start in range(0, len(kept.tiles), _TILES_A_PASS):
        some = slice(start, start + _TILES_A_PASS)
        tiles = kept.tiles[some]
        of_products = _unpool(gradient[1:][some], kept.winners[some], _TO_WINDOW)
        of_kernel += _transform_tiles(kept.inputs, tiles).swapaxes(1, 2) @ of_products
        of_tiles = _multiply(_FROM_TILE.T, of_products @ transposed)
        add_by_row(of_inputs, tiles.T.ravel(), of_tiles.reshape(-1, kernel.shape[1]))
    return _multiply(_FROM_KERNEL.T, of_kernel).reshape(3, 3, *kernel.shape[1:]), of_inputs


def _multiply(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Multiply `points` by the matrix along their first axis."""
    return (matrix @ points.reshape(len(points), -1)).reshape(len(matrix), *points.shape[1:])


def _transform_tiles(inputs: np.ndarray, tiles: np.ndarray) -> np.ndarray:
    """Return Bᵀ d B for each tile d, as (16, tiles, channels)."""
    spread = np.empty((16, len(tiles), inputs.shape[1]), np.float32)
    _add_terms(inputs, tiles, _TERMS, _SIGNS, spread)
    return spread


@compiled
def _add_terms(inputs: np.ndarray, tiles: np.ndarray, terms: np.ndarray, signs: np.ndarray, spread: np.ndarray) -> None:
    for point in range(16):
        first, second, third, fourth = signs[point, 0], signs[point, 1], signs[point, 2], signs[point, 3]
        for t in range(len(tiles)):
            a = inputs[tiles[t, terms[point, 0]]]
            b = inputs[tiles[t, terms[point, 1]]]
            c = inputs[tiles[t, terms[point, 2]]]
            d = inputs[tiles[t, terms[point, 3]]]
            target = spread[point, t]
            for k in range(inputs.shape[1]):
                target[k] = first * a[k] + second * b[k] + third * c[k] + fourth * d[k]


@compiled
def _pool(products: np.ndarray, tiles: np.ndarray, bias: np.ndarray, values: np.ndarray, winners: np.ndarray) -> None:
    """Turn (16, tiles, filters) products into each window's four values, and pass the largest through bias and ReLU."""
    rows = np.empty((8, len(bias)), np.float32)
    window = np.empty((4, len(bias)), np.float32)
    for t in range(len(tiles)):
        for row in range(4):
            a, b, c, d = (
                products[4 * row, t],
                products[4 * row + 1, t],
                products[4 * row + 2, t],
                products[4 * row + 3, t],
            )
            _reduce_four_to_two(a, b, c, d, rows[2 * row], rows[2 * row + 1])
        for side in range(2):
            _reduce_four_to_two(
                rows[side], rows[2 + side], rows[4 + side], rows[6 + side], window[side], window[2 + side]
            )
        # A place outside the map repeats one inside it, and so never wins.
        right = 1 if tiles[t, _BESIDE] else 0
        below = 2 if tiles[t, _BELOW] else 0
        first, second, third, fourth = window[0], window[right], window[below], window[below + right]
        for k in range(len(bias)):
            largest = max(max(first[k], second[k]), max(third[k], fourth[k]))
            values[t, k] = max(largest + bias[k], np.float32(0))
        for k in range(len(bias) if len(winners) else 0):
            winners[t, k] = winner(first[k], second[k], third[k], fourth[k])


@compiled
def _reduce_four_to_two(
    a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, first: np.ndarray, second: np.ndarray
) -> None:
    """Apply Aᵀ along one side of a square, which turns four values into two."""
    for k in range(len(first)):
        first[k] = a[k] + b[k] + c[k]
    for k in range(len(second)):
        second[k] = b[k] - c[k] - d[k]


@compiled
def _unpool(gradient: np.ndarray, winners: np.ndarray, to_window: np.ndarray) -> np.ndarray:
    """Return the gradient of the (16, tiles, filters) products. Each window's goes back from its winner alone."""
    of_products = np.empty((16, *gradient.shape), np.float32)
    slopes, places = gradient.reshape(-1), winners.reshape(-1)
    for point in range(16):
        first, second, third, fourth = (
            to_window[0, point],
            to_window[1, point],
            to_window[2, point],
            to_window[3, point],
        )
        target = of_products[point].reshape(-1)
        for at in range(len(slopes)):
            upper = first if places[at] == 0 else second
            lower = third if places[at] == 2 else fourth
            target[at] = slopes[at] * (upper if places[at] < 2 else lower)
    return of_products
