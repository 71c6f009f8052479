"""The tracing of pictures back to waveforms: for each pixel column, the row that the waveform passes through.

A picture here is `ink`: (rows, columns) from 0 for the background to 1. Heights are in pixels, and positive is up.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..core.errors import PlotcnnError

_INKED = 0.35
_STRAY = 0.02  # the share of columns that may hold a speck, or a break in the line
NEAR = 2  # rows: an outline moves an area's edge by this much
_CORNER = 2  # columns from a notch to the tip of its corner, in a line that is up to about five pixels wide
_FITS = 1.0  # pixels of misfit a column, past which a line is not a thin one
_NARROW = 32  # columns: such a picture has long strokes, and can afford more candidates
_COLUMNS_A_BATCH = 8192
EXPORT = "Export the waveform alone, with no axes, grid or text; or train on its pixels, with --recipe as-drawn."


def strokes(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the row where each column's stroke starts, and the row after its end; both are 0 in an empty column."""
    inked = ink > _INKED * min(1, ink.max())
    inked[1:-1] |= inked[:-2] & inked[2:]  # JPEG leaves pinholes
    starts, stops = inked.argmax(axis=0), len(ink) - inked[::-1].argmax(axis=0)
    used = inked.sum(axis=0) > 0
    broken = used & (inked.sum(axis=0) < stops - starts)
    if broken.any():
        broken &= ~_are_notches(inked, starts, stops)
    if broken.sum() > _STRAY * len(used):
        raise PlotcnnError(f"has more than one stroke in {broken.sum()} of its {len(used)} columns. {EXPORT}")
    return starts * (used & ~broken), stops * (used & ~broken)


def _are_notches(inked: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Return a mask of the columns whose gaps have ink beside them all the way.

    A wide line has those at its sharp corners, where its two arms pass the same column.
    """
    rows = np.arange(len(inked))[:, None]
    beside = maximum_filter1d(inked, 2 * _CORNER + 1, axis=1)
    return (beside | (rows < starts) | (rows >= stops)).all(axis=0)


def remove_specks(ink: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Keep only the `strokes` and their soft edges, without the ripples that JPEG leaves in and around them."""
    rows = np.arange(len(ink))[:, None]
    return np.where((rows > starts) & (rows < stops - 1), 1, ink * ((rows >= starts - 1) & (rows <= stops)))


def baseline(starts: np.ndarray, stops: np.ndarray, rows: int) -> int | None:
    """Return the row at which every stroke starts or ends, as an area's do; None if there is none."""
    starts, stops = starts[stops > 0], stops[stops > 0]
    ends = np.bincount(np.r_[starts, stops], minlength=rows + 1)
    votes = ends + np.convolve(ends, np.ones(2 * NEAR + 1), "full")[NEAR:-NEAR]
    best = int((votes - np.abs(np.arange(rows + 1) - rows / 2) / rows).argmax())
    touching = np.minimum(np.abs(starts - best), np.abs(stops - best)) <= NEAR
    return best if len(starts) and touching.mean() > 0.9 else None


def trace_area(ink: np.ndarray, zero: int) -> np.ndarray:
    """Return each column's height: the ink above the row `zero`, less the ink below it.

    Grey edges give fractions of a pixel.
    """
    return ink[:zero].sum(axis=0) - ink[zero:].sum(axis=0)


def line_strokes(ink: np.ndarray) -> np.ndarray:
    """Return the top, bottom and centre rows of a line's stroke as (3, columns), without the blank margins."""
    starts, stops = strokes(ink)
    used = np.flatnonzero(stops)
    columns = np.arange(used[0], used[-1] + 1) if len(used) else used
    if len(used) < max(4, (1 - 3 * _STRAY) * len(columns), ink.shape[1] / 2):
        raise PlotcnnError(f"shows no line from one side to the other. {EXPORT}")
    for edge, inner in (used[[0, 3]], used[[-1, -4]]):
        beyond = min(starts[inner] - starts[edge], stops[edge] - stops[inner])
        if stops[edge] - starts[edge] > 0.7 * len(ink) and beyond > 0.05 * len(ink):
            raise PlotcnnError(f"has an axis at its side. {EXPORT}")
    rows, own = np.arange(len(ink))[:, None], remove_specks(ink, starts, stops)[:, used]
    found = (starts[used], stops[used] - 1, (own * rows).sum(axis=0) / own.sum(axis=0))
    return np.array([np.interp(columns, used, values) for values in found])


def trace_lines(lines: np.ndarray) -> np.ndarray:
    """Return the (pictures, columns) rows that lines pass through, from their (pictures, 3, columns) `line_strokes`.

    The centre of a stroke is right for a thick or gentle line, and blunts the peaks of a thin and steep one. There a
    column's stroke runs from halfway to the previous value, through its own, to halfway to the next; so the values
    that best explain all strokes are found by the Viterbi algorithm, first coarsely and then closer.
    """
    result = lines[:, 2].copy()
    steep = np.flatnonzero((lines[:, 1] - lines[:, 0]).max(axis=1) > 2)
    for batch in np.array_split(steep, 1 + len(steep) * lines.shape[-1] // _COLUMNS_A_BATCH):
        tops, bottoms, centres = lines[batch].astype(np.float32).transpose(1, 0, 2)
        rows, reach = (tops + bottoms) / 2, (bottoms - tops) / 2
        size = 15 if lines.shape[-1] <= _NARROW else 7
        for closeness in (1, 3, 9):
            candidates = rows[..., None] + reach[..., None] / closeness * np.linspace(-1, 1, size, dtype="f4")
            rows, misfit = _viterbi(candidates.clip(tops[..., None], bottoms[..., None]), tops, bottoms)
        result[batch] = np.where(
            misfit[:, None] < _FITS + np.square(reach / 8).mean(axis=1, keepdims=True), rows, centres
        )
    return result


def _viterbi(candidates: np.ndarray, tops: np.ndarray, bottoms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the best of (pictures, columns, candidates) for each column, and each picture's mean squared misfit."""
    pictures, columns, size = candidates.shape
    # A state is the choice in this column and the next. At either end, a column is its own neighbour.
    cost, back = np.where(np.eye(size), 0, np.inf).astype(np.float32) * np.ones((pictures, 1, 1), np.float32), []
    for column in range(columns):
        own = candidates[:, column, None, :, None]
        left = (candidates[:, max(column - 1, 0), :, None, None] + own) / 2
        right = (candidates[:, min(column + 1, columns - 1), None, None, :] + own) / 2
        top, bottom = tops[:, column, None, None, None], bottoms[:, column, None, None, None]
        total = cost[..., None] + (np.minimum(np.minimum(left + 0.25, own), right + 0.25) - top) ** 2
        total += (np.maximum(np.maximum(left - 0.25, own), right - 0.25) - bottom) ** 2
        total += 0.02 * (left - right) ** 2 * (bottom - top < 3) + 0.002 * (2 * own - left - right) ** 2
        back.append(total.argmin(axis=1))
        cost = total.min(axis=1)
    each, last = np.arange(pictures), cost.diagonal(axis1=1, axis2=2)
    path = [last.argmin(axis=1)] * 2
    for pointers in back[:0:-1]:
        path.append(pointers[each, path[-1], path[-2]])
    chosen = np.stack(path[:0:-1], axis=1)
    return np.take_along_axis(candidates, chosen[..., None], axis=2)[..., 0], last.min(axis=1) / columns
