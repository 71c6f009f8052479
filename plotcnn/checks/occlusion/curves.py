"""Where the curve runs in a picture that may also have a title, axes and a ground of any colour.

Flat colour has no outline, so a picture's outlines are those of its curve, its text and its axes. What nearly all
pictures share is no curve. Of the rest, the curves of all pictures together fill a large patch, and text a small one.
"""

from dataclasses import dataclass

import cv2
import numpy as np

_OUTLINE = 0.1  # of the pictures' range of shades: a smaller step is a soft edge or JPEG's noise
_FLAT = 2  # of 255: the step up to which colour is flat
_PLAIN = 0.4  # the share of flat colour below which a picture is a heat map or a photograph
_SHARED = 0.9  # of the pictures
_LARGE = 0.25  # of the largest patch. Panels of one picture are about as large as each other
_GRIDLINE = np.ones((5, 5), np.uint8)  # a gap that this closes is where a curve crosses a ruled line
_NEIGHBOURS = np.ones((3, 3), np.uint8)
_MARGIN = 2  # pixels around a curve, which hold its soft edge


@dataclass(frozen=True)
class Curves:
    """The `patches` (channels, rows, columns) in which a set's curves run, and the `step` that makes an outline."""

    patches: np.ndarray
    step: float

    @classmethod
    def find(cls, pixels: np.ndarray) -> "Curves | None":
        """Survey (pictures, rows, colours, channels, columns) of both classes. Return None if they show no curves."""
        step = _OUTLINE * float(np.ptp(pixels))
        patches = []
        for channel in range(pixels.shape[-2]):
            steps = np.array([_steps(picture) for picture in pixels[..., channel, :]])
            if np.median((steps <= _FLAT).mean(axis=(1, 2))) < _PLAIN:
                return None
            patches.append(_large_patches(steps > step))
        return cls(np.array(patches), step) if np.any(patches) else None

    @property
    def columns(self) -> slice:
        """The pixel columns from the curves' start to their end."""
        crossed = np.flatnonzero(self.patches.any(axis=(0, 1)))
        return slice(int(crossed[0]), int(crossed[-1]) + 1)

    def outside(self, pictures: list[np.ndarray]) -> np.ndarray:
        """Return a (rows, 1, channels, columns) mask of what lies above or below the curves of all these pictures.

        Honest pictures are the same there, whether their curves are lines or filled areas.
        """
        channels, rows, columns = self.patches.shape
        tops, bottoms = np.empty((2, channels, columns))
        for channel, patch in enumerate(self.patches):
            each = np.array([self._extent(picture[..., channel, :], patch) for picture in pictures])
            tops[channel], bottoms[channel] = each[:, 0].min(axis=0), each[:, 1].max(axis=0)
        heights = np.arange(rows)[:, None, None, None]
        is_beside = np.ones(columns, dtype=bool)
        is_beside[self.columns] = False
        return (heights < tops - _MARGIN) | (heights > bottoms + _MARGIN) | is_beside

    def heights(self, picture: np.ndarray) -> np.ndarray:
        """Return the (channels, columns) heights of a picture's curves, from -1 at its bottom to 1 at its top."""
        each = [self._extent(picture[..., channel, :], patch) for channel, patch in enumerate(self.patches)]
        return 1 - 2 * np.mean(each, axis=1) / len(picture)

    def _extent(self, picture: np.ndarray, patch: np.ndarray) -> np.ndarray:
        """Return the curve's top and bottom row in each column. It is carried across gaps, as at a picture's edge."""
        curve = (_steps(picture) > self.step) & patch
        rows, columns = curve.shape
        crossed = np.flatnonzero(curve.any(axis=0))
        if not len(crossed):
            return np.full((2, columns), rows / 2)
        ends = curve.argmax(axis=0), rows - 1 - curve[::-1].argmax(axis=0)
        return np.array([np.interp(np.arange(columns), crossed, end[crossed]) for end in ends])


def _steps(picture: np.ndarray) -> np.ndarray:
    """Return how far the shades around each pixel differ, in a picture of (rows, colours, columns)."""
    planes = (np.ascontiguousarray(plane) for plane in picture.swapaxes(0, 1))
    return np.max([cv2.morphologyEx(plane, cv2.MORPH_GRADIENT, _NEIGHBOURS) for plane in planes], axis=0)


def _large_patches(outlines: np.ndarray) -> np.ndarray:
    """Return a mask of the large patches that the pictures' own outlines fill together."""
    own = outlines & (outlines.mean(axis=0) < _SHARED)
    joined = np.max([cv2.morphologyEx(each.astype(np.uint8), cv2.MORPH_CLOSE, _GRIDLINE) for each in own], axis=0)
    _, numbers, sizes, _ = cv2.connectedComponentsWithStats(joined)
    areas = sizes[1:, cv2.CC_STAT_AREA]
    is_large = np.r_[False, areas >= _LARGE * areas.max(initial=0)]
    # A rare swing may go beyond those surveyed. What lies near a patch is taken to be its own.
    near = cv2.dilate(is_large[numbers].astype(np.uint8), _NEIGHBOURS[:, :1], iterations=_MARGIN) > 0
    return near & (outlines.mean(axis=0) < _SHARED) & (is_large[numbers] | (numbers == 0))
