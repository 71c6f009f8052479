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
    """What `backward` needs of a block's forward pass."""

    inputs: np.ndarray
    tiles: np.ndarray
    winners: np.ndarray


def transformed(kernel: np.ndarray) -> np.ndarray:
    """G g Gᵀ: Keras' (3, 3, inputs, filters) kernel as (16, inputs, filters)."""
    return _times(_FROM_KERNEL, kernel.reshape(9, *kernel.shape[2:]))


def forward(
    inputs: np.ndarray, tiles: np.ndarray, kernel: np.ndarray, bias: np.ndarray, *, learning: bool
) -> tuple[np.ndarray, Kept]:
    """The next table of values, from this one's `inputs` and a `transformed` kernel."""
    values = np.empty((1 + len(tiles), len(bias)), np.float32)
    values[0] = 0
    winners = np.empty((len(tiles) if learning else 0, len(bias)), np.uint8)
    for start in range(0, len(tiles), _TILES_A_PASS):
        some = slice(start, start + _TILES_A_PASS)
        windows = _times(_TO_WINDOW, _spread(inputs, tiles[some]) @ kernel)
        _pool(windows, tiles[some], bias, values[1:][some], winners[some])
    return values, Kept(inputs, tiles, winners)


def backward(kept: Kept, kernel: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gradients of Keras' kernel and of the inputs, from that of the pooled values before the ReLU."""
    of_kernel = np.zeros_like(kernel)
    of_inputs = np.zeros_like(kept.inputs)
    transposed = np.ascontiguousarray(kernel.swapaxes(1, 2))
    places = np.arange(4, dtype=np.uint8)[:, None, None]
    for start in range(0, len(kept.tiles), _TILES_A_PASS):
        some = slice(start, start + _TILES_A_PASS)
        tiles = kept.tiles[some]
        of_products = _times(_TO_WINDOW.T, gradient[1:][some] * (kept.winners[some] == places))
        of_kernel += _spread(kept.inputs, tiles).swapaxes(1, 2) @ of_products
        of_tiles = _times(_FROM_TILE.T, of_products @ transposed)
        add_by_row(of_inputs, tiles.T.ravel(), of_tiles.reshape(-1, kernel.shape[1]))
    return _times(_FROM_KERNEL.T, of_kernel).reshape(3, 3, *kernel.shape[1:]), of_inputs


def _times(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Along the first axis."""
    return (matrix @ points.reshape(len(points), -1)).reshape(len(matrix), *points.shape[1:])


def _spread(inputs: np.ndarray, tiles: np.ndarray) -> np.ndarray:
    """Bᵀ d B, as (16, tiles, channels)."""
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
def _pool(windows: np.ndarray, tiles: np.ndarray, bias: np.ndarray, values: np.ndarray, winners: np.ndarray) -> None:
    """The largest of each window's four values, through the bias and the ReLU."""
    for t in range(len(tiles)):
        # A place outside the map repeats one inside it, and so never wins.
        right = 1 if tiles[t, _BESIDE] else 0
        below = 2 if tiles[t, _BELOW] else 0
        first, second, third, fourth = windows[0, t], windows[right, t], windows[below, t], windows[below + right, t]
        for k in range(len(bias)):
            largest = max(max(first[k], second[k]), max(third[k], fourth[k]))
            values[t, k] = max(largest + bias[k], np.float32(0))
        for k in range(len(bias) if len(winners) else 0):
            winners[t, k] = winner(first[k], second[k], third[k], fourth[k])
