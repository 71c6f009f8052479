"""Measures of how a channel's pictures were drawn, none of which follows the shape of their curves."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from ..plots.archive import Decoded

_LARGEST = 400  # pixels a side, down to which a larger picture is scaled
_INKED = 0.3  # of the pictures' contrast
_COVERED = 0.6  # the share of a picture in ink, past which it is a heat map or a photograph and no plot
_SOLID = 0.6  # of a picture's darkest ink: fainter pixels are a line's soft edge
_STRAY = 0.02  # the share of the ink whose colour is put down to compression
_RULE = 0.75  # of the height: a stroke so long is a ruled line, and no curve
_BLUR = 0.02  # of the width, which is more than a line is wide
_THINNEST = 0.25  # the quantile of a line's columns at which it is seen alone, and not beside itself
_NARROWEST = 32  # columns, below which a line's strokes run into each other
_FILLED = 0.5  # the share of columns whose ink ends at one row, from which the curves are areas on a baseline


class Measure(NamedTuple):
    """(pictures, values) of one trait, and how far the classes' means may differ before a viewer would notice."""

    trait: str
    values: np.ndarray
    tolerance: float


class Style(NamedTuple):
    """The measures of a channel's pictures, and the traits that could not be told apart from their curves."""

    measures: list[Measure]
    unmeasured: list[str]


def measure_style(files: Iterable[Decoded], targets: np.ndarray) -> Style:
    """Measure the pictures of one channel. `targets` is true for each picture of a target."""
    pictures, sizes, kinds = [], [], []
    for file in files:
        sizes.append(file.pixels.shape[:2])
        kinds.append((file.format, file.mode))
        pictures.append(_fit(file.pixels, sizes[0]))
    measures = [
        Measure("file format", _one_hot([kind[0] for kind in kinds]), 0.3),
        Measure("colour depth", _one_hot([kind[1] for kind in kinds]), 0.3),
        Measure("size", np.array(sizes), 0.5),
    ]
    grounds = np.array([_ground(picture) for picture in pictures])
    ink = np.array([_ink(picture, ground) for picture, ground in zip(pictures, grounds, strict=True)])
    least = _INKED * max(1, np.median(ink.max(axis=(1, 2))))
    inked = ink > least
    if np.median(inked.mean(axis=(1, 2))) > _COVERED:
        return Style(measures, ["colours", "titles and marks"])

    # Axes and anything else that most pictures of both classes share cannot tell them apart.
    shared = np.logical_and(*(inked[targets == label].mean(axis=0) > 0.5 for label in (True, False)))
    own = inked & ~shared
    colours = [_colour_range(picture, each) for picture, each in zip(pictures, ink * own, strict=True)]
    measures += [Measure("background colour", grounds, 4), Measure("colour", np.array(colours), 24)]
    curve = _curve_columns(own)
    marks = _count_marks(inked, own, curve)
    if not curve.any() or np.median(marks[:, curve]) > 0:  # there is no one curve to take out
        return Style(measures, ["line width", "titles and marks"])
    measures.append(Measure("titles or marks", marks, 0.5))
    if _are_filled(own[..., curve]):
        return Style(measures, [])
    if curve.sum() < _NARROWEST:
        return Style(measures, ["line width"])
    weights = np.array([[_line_weight(each, curve)] for each in ink * ~shared])
    return Style([*measures, Measure("line width", np.log(weights), np.log(1.25))], [])


def _fit(pixels: np.ndarray, size: tuple[int, ...]) -> np.ndarray:
    """Return a picture as uint8 RGB with this many rows and columns, or fewer in proportion if that is very large."""
    rows, columns = np.ceil(np.multiply(size, min(1, _LARGEST / max(size)))).astype(int)
    fitted = cv2.resize(pixels.clip(0, 255).astype(np.uint8), (columns, rows), interpolation=cv2.INTER_AREA)
    return fitted if fitted.ndim == 3 else cv2.cvtColor(fitted, cv2.COLOR_GRAY2RGB)


def _one_hot(names: list[str]) -> np.ndarray:
    return (np.array(names)[:, None] == np.unique(names)).astype(float)


def _ground(picture: np.ndarray) -> np.ndarray:
    """Return the usual colour of a picture's top edge, where a curve seldom is."""
    return np.median(picture[0], axis=0)


def _ink(picture: np.ndarray, ground: np.ndarray) -> np.ndarray:
    """Return how far each pixel is from the ground, in the colour in which it is furthest."""
    red, green, blue = cv2.split(cv2.absdiff(picture, np.r_[ground, 0.0]))
    return np.maximum(np.maximum(red, green), blue)


def _colour_range(picture: np.ndarray, ink: np.ndarray) -> np.ndarray:
    """Return the ink's strength and the range of its hues, which do not depend on how much there is of each."""
    solid = picture[ink >= max(1, _SOLID * ink.max())].astype(np.float32)
    if not len(solid):
        return np.full(7, np.nan)
    hues = np.sort(solid - np.roll(solid, 1, axis=1), axis=0)
    stray = int(_STRAY * len(hues))
    return np.r_[ink.max(), hues[stray], hues[-1 - stray]]


def _curve_columns(own: np.ndarray) -> np.ndarray:
    """Return a mask of the columns that the curves run through: those of the largest patch that any of them inks."""
    columns = np.zeros(own.shape[-1], dtype=bool)
    boxes = cv2.connectedComponentsWithStats(np.array(own.any(axis=0), dtype=np.uint8))[2][1:]
    if len(boxes):
        largest = boxes[boxes[:, cv2.CC_STAT_AREA].argmax()]
        columns[largest[cv2.CC_STAT_LEFT] :][: largest[cv2.CC_STAT_WIDTH]] = True
    return columns


def _count_marks(inked: np.ndarray, own: np.ndarray, curve: np.ndarray) -> np.ndarray:
    """Return (pictures, columns): how many strokes with ink of the picture's own a column has, besides the curve's."""
    starts = inked.copy()
    starts[:, 1:] &= ~inked[:, :-1]
    strokes = starts.cumsum(axis=1, dtype=np.uint8)
    latest = np.maximum.accumulate(strokes * own, axis=1)
    counts = (latest[:, 0] > 0) + np.count_nonzero(latest[:, 1:] > latest[:, :-1], axis=1)
    is_ruled = own.mean(axis=1) > _RULE
    return (counts - curve).clip(min=0) + is_ruled * (not _are_filled(own[..., curve]))


def _are_filled(inked: np.ndarray) -> bool:
    """Return whether the curves are areas: in most columns, the ink ends at one and the same row."""
    if not inked.size:
        return False
    ends = (inked[:, 1:] ^ inked[:, :-1]).mean(axis=(0, 2))
    return bool(ends.max() > _FILLED)


def _line_weight(ink: np.ndarray, curve: np.ndarray) -> float:
    """Return the height of the ridge that the line leaves when it is blurred, which goes by its width at any slope."""
    ridge = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), max(2, _BLUR * curve.sum())).max(axis=0)
    return max(1e-3, float(np.quantile(ridge[curve], _THINNEST)))
