"""The first block: a 3 x 3 convolution of the pixels, a 2 x 2 pooling and a ReLU, computed from the ink's edges alone.

Down a pixel column, a plot changes its value only two or three times. A convolution is linear, so it is applied to
those few changes, and a running sum down the column then gives the convolution of the pixels themselves.
"""

from typing import NamedTuple

import numpy as np

from ....plots.drawing import SIZE, by_column
from .compiled import compiled
from .maps import FIRST_SIZE, Maps, blank

FILTERS = 32  # in all three nets. Loops of a known length compile to far quicker code
_SPAN = 3 * FILTERS  # a change reaches three rows of the output
_HEIGHT = SIZE + 1  # of a column, with a blank pixel after its last
_SHARED = blank(0).shared


class Edges(NamedTuple):
    """The changes down the plots' pixel columns, each with its `row`, `plane` and `size`.

    They are listed column by column, and those of column c begin at `starts[c]`. `bands` are (plots, 75, 2): the first
    pooled row that ink reaches in each pooled column, and the one after the last.
    """

    row: np.ndarray
    plane: np.ndarray
    size: np.ndarray
    starts: np.ndarray
    bands: np.ndarray


def edges_of(plots: np.ndarray) -> Edges:
    """Find the changes down each pixel column of uint8 (plots, 150, 150, planes)."""
    planes = plots.shape[-1]
    pixels = np.zeros(1 + len(plots) * SIZE * planes * _HEIGHT, np.uint8)
    pixels[1:].reshape(len(plots), SIZE, planes, _HEIGHT)[..., :SIZE] = by_column(plots)
    changes = np.flatnonzero(pixels[1:] != pixels[:-1])
    return Edges(*_describe_changes(pixels, changes, len(plots), planes))


@compiled
def _describe_changes(pixels: np.ndarray, changes: np.ndarray, plots: int, planes: int) -> tuple[np.ndarray, ...]:
    row = np.empty(len(changes), np.uint32)
    plane = np.empty(len(changes), np.uint32)
    size = np.empty(len(changes), np.float32)
    starts = np.empty(plots * SIZE + 1, np.uint32)
    bands = np.zeros((plots, FIRST_SIZE, 2), np.int32)
    bands[..., 0] = FIRST_SIZE
    edge = 0
    for column in range(plots * SIZE):
        starts[column] = edge
        first = column * planes * _HEIGHT
        top, bottom = SIZE, -1
        while edge < len(changes) and changes[edge] < first + planes * _HEIGHT:
            at = changes[edge]
            plane[edge] = (at - first) // _HEIGHT
            row[edge] = (at - first) % _HEIGHT
            size[edge] = (np.float32(pixels[at + 1]) - np.float32(pixels[at])) / np.float32(255)
            top = min(top, (at - first) % _HEIGHT)
            bottom = max(bottom, (at - first) % _HEIGHT)
            edge += 1
        plot, x = divmod(column, SIZE)
        for pooled in range(max(x - 1, 0) // 2, min(x + 1, SIZE - 1) // 2 + 1 if bottom >= 0 else 0):
            bands[plot, pooled, 0] = min(bands[plot, pooled, 0], max(top - 1, 0) // 2)
            bands[plot, pooled, 1] = max(bands[plot, pooled, 1], min(bottom // 2 + 1, FIRST_SIZE))
    starts[plots * SIZE] = edge
    return row, plane, size, starts, bands


def as_spans(kernel: np.ndarray) -> np.ndarray:
    """Return Keras' (3, 3, planes, 32) kernel as (columns, planes, 96): what a change adds to the 3 rows around it."""
    return np.ascontiguousarray(kernel[::-1].transpose(1, 2, 0, 3)).reshape(3, -1, _SPAN)


def forward(edges: Edges, spans: np.ndarray, bias: np.ndarray, *, learning: bool) -> tuple[Maps, np.ndarray]:
    """Return the first block's maps; and if `learning`, which of each pooling window's four values was the largest."""
    count = _SHARED + int(np.diff(edges.bands).clip(0).sum())
    values = np.empty((count, FILTERS), np.float32)
    values[0] = 0
    values[1] = bias.clip(0)
    winners = np.zeros((count if learning else 0, FILTERS), np.uint8)
    rows = np.ones((len(edges.bands), FIRST_SIZE, FIRST_SIZE), np.int32)
    _forward(*edges, spans, bias, values, winners, rows)
    return Maps(values, rows), winners


def backward(edges: Edges, winners: np.ndarray, gradient: np.ndarray, planes: int) -> np.ndarray:
    """Return the kernel's gradient, from that of the pooled values before the ReLU."""
    spans = np.zeros((3, planes, _SPAN), np.float32)
    _backward(*edges, winners, gradient, spans)
    return spans.reshape(3, planes, 3, FILTERS).transpose(2, 0, 1, 3)[::-1]


@compiled
def _forward(
    row: np.ndarray,
    plane: np.ndarray,
    size: np.ndarray,
    starts: np.ndarray,
    bands: np.ndarray,
    spans: np.ndarray,
    bias: np.ndarray,
    values: np.ndarray,
    winners: np.ndarray,
    rows: np.ndarray,
) -> None:
    # Two columns of the convolution. Pixel row r is at r + 1, so that a change in row 0 has a row above it.
    sums = np.zeros((2, (SIZE + 3) * FILTERS), np.float32)
    out = _SHARED
    for plot in range(len(bands)):
        for pooled in range(FIRST_SIZE):
            top, bottom = bands[plot, pooled]
            if top >= bottom:
                continue
            for side in range(2):
                column = sums[side]
                column[2 * top * FILTERS : (2 * bottom + 3) * FILTERS] = 0
                x = 2 * pooled + side
                for source in range(max(x - 1, 0), min(x + 2, SIZE)):
                    for edge in range(starts[plot * SIZE + source], starts[plot * SIZE + source + 1]):
                        _add_span(column[row[edge] * FILTERS :], spans[source - x + 1, plane[edge]], size[edge])
                for y in range(2 * top, 2 * bottom):
                    _add_row(column[(y + 1) * FILTERS :], column[y * FILTERS :])
            for y in range(top, bottom):
                left = sums[0, (2 * y + 1) * FILTERS :]
                right = sums[1, (2 * y + 1) * FILTERS :]
                _pool(left, right, bias, values[out])
                if len(winners):
                    _name_winners(left, right, winners[out])
                rows[plot, y, pooled] = out
                out += 1


@compiled
def _add_span(target: np.ndarray, span: np.ndarray, size: np.float32) -> None:
    for at in range(_SPAN):
        target[at] += size * span[at]


@compiled
def _add_row(target: np.ndarray, source: np.ndarray) -> None:
    for at in range(FILTERS):
        target[at] += source[at]


@compiled
def _pool(left: np.ndarray, right: np.ndarray, bias: np.ndarray, values: np.ndarray) -> None:
    for at in range(FILTERS):
        largest = max(max(left[at], right[at]), max(left[FILTERS + at], right[FILTERS + at]))
        values[at] = max(largest + bias[at], np.float32(0))


@compiled
def _name_winners(left: np.ndarray, right: np.ndarray, winners: np.ndarray) -> None:
    for at in range(FILTERS):
        winners[at] = winner(left[at], right[at], left[FILTERS + at], right[FILTERS + at])


@compiled
def winner(first: float, second: float, third: float, fourth: float) -> int:
    """Return the place of the largest value of a pooling window, row by row. Of equals it is the first."""
    if max(first, second) >= max(third, fourth):
        return 0 if first >= second else 1
    return 2 if third >= fourth else 3


@compiled
def _backward(
    row: np.ndarray,
    plane: np.ndarray,
    size: np.ndarray,
    starts: np.ndarray,
    bands: np.ndarray,
    winners: np.ndarray,
    gradient: np.ndarray,
    spans: np.ndarray,
) -> None:
    """Run `_forward` in reverse: each gradient goes to its winner, and the running sum goes up the column."""
    column = np.zeros((SIZE + 3) * FILTERS, np.float32)
    first = _SHARED
    for plot in range(len(bands)):
        for pooled in range(FIRST_SIZE):
            top, bottom = bands[plot, pooled]
            if top >= bottom:
                continue
            for side in range(2):
                column[2 * top * FILTERS : (2 * bottom + 3) * FILTERS] = 0
                for y in range(2 * top, 2 * bottom):
                    out = first + y // 2 - top
                    _unpool(column[(y + 1) * FILTERS :], gradient[out], winners[out], 2 * (y % 2) + side)
                for y in range(2 * bottom - 1, 2 * top - 1, -1):
                    _add_row(column[y * FILTERS :], column[(y + 1) * FILTERS :])
                x = 2 * pooled + side
                for source in range(max(x - 1, 0), min(x + 2, SIZE)):
                    for edge in range(starts[plot * SIZE + source], starts[plot * SIZE + source + 1]):
                        _add_span(spans[source - x + 1, plane[edge]], column[row[edge] * FILTERS :], size[edge])
            first += bottom - top


@compiled
def _unpool(target: np.ndarray, gradient: np.ndarray, winners: np.ndarray, place: int) -> None:
    for at in range(FILTERS):
        target[at] = gradient[at] * np.float32(winners[at] == place)
