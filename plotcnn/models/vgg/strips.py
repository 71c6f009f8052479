"""Plan the convolutions of a batch so that the empty rows of its plots are computed only once.

Most rows of a plot hold no ink, and equal rows in give equal rows out. One row out of a 3 x 3 convolution and a
2 x 2 pooling depends on four rows in. So rows get ids, equal ids meaning equal content, and only the first occurrence
of each four ids is computed. The rows that this needs, from all plots, are stacked into one tall image: the strip.

The strip is laid out as two halves that can be convolved apart. Given a batch of one image, oneDNN falls back on AVX2
processors to a reference kernel that is hundreds of times slower.
"""

from typing import NamedTuple

import numpy as np

MOST_PLOTS = 128  # keeps row ids within the 15 bits that `_strip` packs them into
_ROUND = 16  # oneDNN compiles a kernel for every new shape, so strips come in few heights


class Plan(NamedTuple):
    """What `FastNet` needs to run one batch. In `rows` and `final`, 0 is a row of zeros and k is row k - 1."""

    pixels: np.ndarray  # (rows, 150, planes): the first block's strip
    rows: tuple[np.ndarray, ...]  # for each later block, the rows of the previous block's output that form its strip
    floors: tuple[np.ndarray, ...]  # for each block, added before pooling: hugely negative below a plot's last row
    final: np.ndarray  # (plots, rows): the rows of the last block's output that form each plot's feature map


def plan(plots: np.ndarray, blocks: int) -> Plan:
    """Plan uint8 (plots, 150, 150, planes) through `blocks` of convolution and pooling."""
    n, height = plots.shape[:2]
    inked = plots.max(axis=2).any(axis=-1)
    ids = np.where(inked, np.arange(1, n * height + 1).reshape(n, height), 0)
    strips, floors = [], []
    for _ in range(blocks):
        strip, floor, ids = _strip(ids)
        strips.append(strip)
        floors.append(floor)
    pixels = np.zeros((len(strips[0]), *plots.shape[2:]), dtype=np.uint8)
    drawn = strips[0] > 0
    pixels[drawn] = plots[np.divmod(strips[0][drawn] - 1, height)]
    return Plan(pixels, tuple(strips[1:]), tuple(floors), ids.astype(np.int32))


def _strip(ids: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the (plots, rows) ids going into a block: its strip, its floor, and the ids coming out."""
    n, height = ids.shape
    odd = height % 2
    # With the zero padding in place, output row j reads the pairs of rows j and j + 1.
    pairs = np.pad(ids, ((0, 0), (1, 1 + odd))).astype(np.int64).reshape(n, -1, 2)
    packed = pairs[..., 0] << 15 | pairs[..., 1]
    keys = (packed[:, :-1] << 30 | packed[:, 1:]) << 1
    keys[:, -1] |= odd  # the last window of an odd height pools one row, not two
    _, firsts, inverse = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    plot, row = np.divmod(firsts, keys.shape[1])

    needed = np.zeros(pairs.shape[:2], dtype=bool)
    needed[plot, row] = needed[plot, row + 1] = True
    stacked = pairs[needed]
    shared = len(stacked) // 2  # this pair ends the first half and starts the second
    halves = np.zeros((2, -(-(2 * shared + 3) // _ROUND) * _ROUND), dtype=np.int32)
    for half, content in zip(halves, (stacked[: shared + 1], stacked[shared:]), strict=True):
        half[1 : content.size + 1] = content.ravel()  # one row down, so that pooling windows straddle two pairs

    pooled_row = needed.cumsum().reshape(needed.shape)[plot, row]
    pooled_row[pooled_row > shared] += halves.shape[1] // 2 - shared
    floor = np.zeros(halves.size, dtype=np.float32)
    floor[2 * pooled_row[keys[plot, row] & 1 == 1] + 1] = -1e30
    return halves.ravel(), floor, (pooled_row + 1)[inverse].reshape(keys.shape)
