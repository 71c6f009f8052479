"""Feature maps that store only what differs from those of a blank plot.

Most of a plot holds no ink, and equal pixels in give equal features out. So a map is a table of feature vectors, and
each position of each plot has the number of its row in that table. Row 0 is the zeros that pad a convolution. The few
rows after it are those of a blank plot, which differ only near its border. Every later row belongs to one position.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ....plots.drawing import SIZE
from .compiled import compiled

TILE = 4  # one output of a 3 x 3 convolution and a 2 x 2 pooling depends on a square of this many inputs a side
FIRST_SIZE = SIZE // 2


class Maps(NamedTuple):
    """Feature maps, as a table of (rows, channels) `values` and the (plots, height, width) `rows` of each position."""

    values: np.ndarray
    rows: np.ndarray


class Blank(NamedTuple):
    """A blank plot after some blocks: its (height, width) `rows`, and the (tiles, 16) rows that made each of them."""

    rows: np.ndarray
    tiles: np.ndarray

    @property
    def shared(self) -> int:
        """The number of rows of the table that are the padding's or the blank plot's."""
        return 1 + len(self.tiles)


@cache
def blank(block: int) -> Blank:
    """Return a blank plot after this block, counted from 0. After the first block it is the same everywhere."""
    if not block:
        return Blank(np.ones((FIRST_SIZE, FIRST_SIZE), np.int32), np.zeros((1, TILE * TILE), np.int32))
    before = blank(block - 1).rows
    padded = np.pad(before, (1, 1 + len(before) % 2))
    windows = np.lib.stride_tricks.sliding_window_view(padded, (TILE, TILE))[::2, ::2]
    tiles, rows = np.unique(windows.reshape(-1, TILE * TILE), axis=0, return_inverse=True)
    return Blank((rows.reshape(windows.shape[:2]) + 1).astype(np.int32), tiles)


def join_maps(parts: list[Maps], shared: int) -> Maps:
    """Join several passes' maps into one. The first `shared` rows are the same in all of them."""
    offsets = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
    rows = [np.where(part.rows < shared, part.rows, part.rows + at) for part, at in zip(parts, offsets, strict=True)]
    return Maps(np.concatenate([part.values for part in parts]), np.concatenate(rows))


def tiles_of(rows: np.ndarray, block: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the (tiles, 16) rows that a block must compute from, and the rows coming out, for the `rows` going in.

    Tile t becomes row t + 1. The blank plot's tiles come first.
    """
    own = blank(block)
    padded = np.zeros((len(rows), rows.shape[1] + 3, rows.shape[2] + 3), np.int32)
    padded[:, 1:-2, 1:-2] = rows
    rows_out = np.tile(own.rows, (len(rows), 1, 1))
    tiles = np.empty((len(own.tiles) + rows_out.size, TILE * TILE), np.int32)
    tiles[: len(own.tiles)] = own.tiles
    return tiles[: _add_inked_tiles(padded, blank(block - 1).shared, tiles, len(own.tiles), rows_out)], rows_out


@compiled
def _add_inked_tiles(padded: np.ndarray, shared: int, tiles: np.ndarray, count: int, rows_out: np.ndarray) -> int:
    for plot in range(len(rows_out)):
        for y in range(rows_out.shape[1]):
            for x in range(rows_out.shape[2]):
                highest = 0
                for i in range(TILE):
                    for j in range(TILE):
                        row = padded[plot, 2 * y + i, 2 * x + j]
                        tiles[count, TILE * i + j] = row
                        highest = max(highest, row)
                if highest >= shared:
                    count += 1
                    rows_out[plot, y, x] = count
    return count


@compiled
def add_by_row(table: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    """Add each of (n, channels) `values` to its row of the table: the gradient of looking rows up."""
    for number in range(len(rows)):
        row = table[rows[number]]
        for channel in range(values.shape[1]):
            row[channel] += values[number, channel]
