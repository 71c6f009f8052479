"""The drawing of waveforms as 150 x 150 images: white ink on black, time to the right, positive up."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from scipy.interpolate import CubicSpline

from ..core.errors import PlotcnnError

SIZE = 150
MIDDLE = SIZE // 2
STYLES = ("line", "area")
SCALES = ("fixed", "zscore")
_SUBPIXELS = 16


@dataclass(frozen=True)
class PlotSettings:
    """How a waveform is drawn.

    Parameters
    ----------
    style : {"area", "line"}
        The area between the waveform and zero, or a line one pixel wide.
    scale : {"fixed", "zscore"}
        Draw the values as they come, or standardise each plot on its own.
    span : float
        The value at the top edge.

    Examples
    --------
    >>> import numpy as np
    >>> int(draw(np.zeros((1, 1, 32)), PlotSettings("line")).astype(bool).sum())
    150
    """

    style: str = "area"
    scale: str = "fixed"
    span: float = 4.0

    def __post_init__(self) -> None:
        if self.style not in STYLES or self.scale not in SCALES or not self.span > 0:
            raise PlotcnnError(f"plots need a style from {STYLES}, a scale from {SCALES} and a span above 0: {self}.")

    def to_json(self) -> dict[str, Any]:
        """Return the settings as a dictionary for JSON, as runs and rendered sets store them."""
        return {"style": self.style, "scale": self.scale, "span": self.span}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "PlotSettings":
        """Build the settings from the dictionary that `to_json` gives."""
        return cls(content["style"], content["scale"], content["span"])


# How `render` draws an average. The flashes are first clipped at so many robust standard deviations.
AVERAGES = PlotSettings("area", "fixed", 3.0)
AVERAGES_CLIP = 4.0


def draw(waveforms: np.ndarray, settings: PlotSettings | None = None) -> np.ndarray:
    """Draw waveforms as white ink on black, with time to the right and positive up.

    Parameters
    ----------
    waveforms : array (plots, channels, samples)
        Values past the span stay on the edge.
    settings : PlotSettings, optional
        By default filled, from -4 to 4.

    Returns
    -------
    uint8 array (plots, 150, 150, channels)


    Examples
    --------
    >>> import numpy as np
    >>> draw(np.zeros((2, 8, 32))).shape
    (2, 150, 150, 8)
    """
    settings = settings or PlotSettings()
    heights = standardise(waveforms, settings) * np.float32(MIDDLE / settings.span)
    return _draw_areas(heights) if settings.style == "area" else _draw_lines(heights)


def by_column(plots: np.ndarray) -> np.ndarray:
    """Rearrange (plots, 150, 150, planes) pixels as (plots, columns, planes, rows), with each column side by side.

    Area plots lie that way in memory. OpenCV turns the others far quicker than NumPy does.
    """
    if plots.strides[1] == 1:
        return plots.transpose(0, 2, 3, 1)
    if plots.flags.c_contiguous:
        return _transpose_each(plots.reshape(len(plots), SIZE, -1)).reshape(len(plots), SIZE, -1, SIZE)
    planes = np.moveaxis(plots, -1, 1).reshape(len(plots), -1, SIZE)
    return _transpose_each(planes).reshape(len(plots), SIZE, -1, SIZE)


def make_contiguous(plots: np.ndarray) -> np.ndarray:
    """Make (plots, 150, 150, planes) pixels contiguous, as `np.ascontiguousarray` does, in a fraction of its time."""
    if plots.flags.c_contiguous:
        return plots
    return _transpose_each(by_column(plots).reshape(len(plots), -1, SIZE)).reshape(plots.shape)


def _transpose_each(matrices: np.ndarray) -> np.ndarray:
    transposed = np.empty((len(matrices), *matrices.shape[:0:-1]), matrices.dtype)
    for matrix, target in zip(np.ascontiguousarray(matrices), transposed, strict=True):
        cv2.transpose(matrix, target)
    return transposed


def standardise(waveforms: np.ndarray, settings: PlotSettings) -> np.ndarray:
    """Return the values that `draw` puts on the vertical axis. A flat waveform has no z-score, and is drawn as zero."""
    values = np.nan_to_num(np.asarray(waveforms, dtype=np.float32), posinf=0, neginf=0)
    if settings.scale == "fixed":
        return values
    centred = values - values.mean(axis=-1, keepdims=True, dtype=np.float64)
    spread = centred.std(axis=-1, keepdims=True)
    return np.divide(centred, spread, out=np.zeros_like(centred), where=spread > 0).astype(np.float32)


@cache
def to_columns(samples: int) -> np.ndarray:
    """Return the (samples, 150) matrix that turns a waveform into one value for each pixel column."""
    if samples > SIZE:
        return cv2.resize(np.eye(samples, dtype=np.float32), (SIZE, samples), interpolation=cv2.INTER_AREA)
    spline = CubicSpline(np.arange(samples), np.eye(samples), bc_type="natural")
    return np.ascontiguousarray(spline(np.linspace(0, samples - 1, SIZE)).T, dtype=np.float32)


@cache
def spread_over_columns(samples: int) -> np.ndarray:
    """Return the (samples, 150) matrix that shares each sample among its pixel columns, so that sums are kept."""
    shares = to_columns(samples).clip(0)
    return shares / shares.sum(axis=1, keepdims=True)


def _draw_lines(heights: np.ndarray) -> np.ndarray:
    if heights.shape[-1] > SIZE:
        heights = heights @ to_columns(heights.shape[-1])
    samples = heights.shape[-1]
    points = np.empty((*heights.shape, 2), dtype=np.int32)
    points[..., 0] = np.rint(np.linspace(0, SIZE - 1, samples))
    points[..., 1] = np.rint(MIDDLE - heights).clip(0, SIZE - 1)
    planes = np.zeros((*heights.shape[:-1], SIZE, SIZE), dtype=np.uint8)
    for plane, line in zip(planes.reshape(-1, SIZE, SIZE), points.reshape(-1, samples, 2), strict=True):
        cv2.polylines(plane, [line], False, (255,))
    return np.moveaxis(planes, 1, -1)


def _draw_areas(heights: np.ndarray) -> np.ndarray:
    # A pixel column of an area plot depends on one height alone, so every possible column is drawn once and copied.
    columns = _every_column().take(_levels(heights).swapaxes(1, 2), axis=0)
    return np.moveaxis(columns, -1, 1)


def _levels(heights: np.ndarray) -> np.ndarray:
    # The product is taken plot by plot, so that its rounding does not depend on the batch.
    columns = np.ascontiguousarray(heights) @ to_columns(heights.shape[-1])
    return np.rint(columns.clip(-MIDDLE, MIDDLE) * _SUBPIXELS).astype(np.intp) + MIDDLE * _SUBPIXELS


def draw_pooled(waveforms: np.ndarray, settings: PlotSettings, columns: int, bands: int) -> np.ndarray:
    """Draw area plots after average pooling, as uint8 (plots, channels, columns, bands). It never holds every pixel."""
    levels = _levels(standardise(waveforms, settings) * np.float32(MIDDLE / settings.span))
    width = SIZE // columns
    sums = sum(_every_pooled_column(bands).take(levels[..., offset::width], axis=0) for offset in range(width))
    return np.rint(sums * np.float32(1 / (width * SIZE // bands))).astype(np.uint8)


@cache
def _every_pooled_column(bands: int) -> np.ndarray:
    return _every_column().reshape(-1, bands, SIZE // bands).sum(axis=-1, dtype=np.float32)


@cache
def _every_column() -> np.ndarray:
    """Return (levels, 150): the pixel column, top first, for each height in subpixels from the bottom to the top."""
    fine, middle = SIZE * _SUBPIXELS, MIDDLE * _SUBPIXELS
    canvas = np.zeros((fine + 1, fine), dtype=np.uint8)
    for level in range(fine + 1):
        start, stop = sorted((middle, fine - level))
        if start < stop:
            cv2.line(canvas, (start, level), (stop - 1, level), 255)
    return cv2.resize(canvas, (SIZE, fine + 1), interpolation=cv2.INTER_AREA)
