"""The drawing of waveforms as images: white ink on black, time to the right, positive up."""

from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral, Real
from typing import Any

import cv2
import numpy as np
from scipy.interpolate import CubicSpline

from ..core.errors import PlotcnnError
from .framing import SIZE, SIZES, Frame, Shape

MIDDLE = SIZE // 2
STYLES = ("line", "area")
SCALES = ("fixed", "zscore")
THICKEST = 15  # pixels
_SUBPIXELS = 16


@dataclass(frozen=True)
class PlotSettings:
    """How a waveform is drawn.

    Parameters
    ----------
    style : {"area", "line"}
        The area between the waveform and zero, or a line.
    scale : {"fixed", "zscore"}
        Draw the values as they come, or standardise each plot on its own.
    span : float
        The value at the top edge.
    size : int
        Pixels a side, from 32 to 512.
    thickness : int
        The line's width in pixels. An area is drawn that much less one taller, half at each end, as if outlined.
    grid : bool
        Draw all the channels in one picture, a panel each and row by row, and not in a plane each.

    Examples
    --------
    >>> import numpy as np
    >>> int(draw(np.zeros((1, 1, 32)), PlotSettings("line")).astype(bool).sum())
    150
    """

    style: str = "area"
    scale: str = "fixed"
    span: float = 4.0
    size: int = SIZE
    thickness: int = 1
    grid: bool = False

    def __post_init__(self) -> None:
        has_span = isinstance(self.span, Real) and 0 < self.span < np.inf
        if self.style not in STYLES or self.scale not in SCALES or not has_span:
            raise PlotcnnError(f"plots need a style from {STYLES}, a scale from {SCALES} and a span above 0: {self}.")
        for flag, value, (least, most) in (
            ("--size", self.size, SIZES),
            ("--thickness", self.thickness, (1, THICKEST)),
        ):
            if not (isinstance(value, Integral) and least <= value <= most):
                raise PlotcnnError(f"{flag} must be a whole number of pixels from {least} to {most}, not {value!r}.")

    @property
    def frame(self) -> Frame:
        """The frame that holds the channels' plots."""
        return Frame(self.size, self.grid)

    def changed(self, **given: Any) -> "PlotSettings":
        """Return the settings with those that a user has given. None is for one that they have not."""
        return replace(self, **{name: value for name, value in given.items() if value is not None})

    def to_json(self) -> dict[str, Any]:
        """Return the settings as a dictionary for JSON, as runs and rendered sets store them.

        The last three are left out where they are the usual ones, as in the releases that had no others.
        """
        later = {"size": int(self.size), "thickness": int(self.thickness), "grid": bool(self.grid)}
        unusual = {name: value for name, value in later.items() if value != getattr(PlotSettings, name)}
        return {"style": self.style, "scale": self.scale, "span": float(self.span), **unusual}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "PlotSettings":
        """Build the settings from the dictionary that `to_json` gives."""
        first = cls(content["style"], content["scale"], content["span"])
        return first.changed(size=content.get("size"), thickness=content.get("thickness"), grid=content.get("grid"))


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
    uint8 array (plots, size, size, channels)
        The size is 150 by default. A grid has one plane.


    Examples
    --------
    >>> import numpy as np
    >>> draw(np.zeros((2, 8, 32))).shape
    (2, 150, 150, 8)
    """
    settings = settings or PlotSettings()
    return settings.frame.fit(draw_panels(waveforms, settings, settings.frame.panel(np.shape(waveforms)[1])))


def draw_panels(waveforms: np.ndarray, settings: PlotSettings, shape: Shape) -> np.ndarray:
    """Draw (plots, channels, samples) with so many rows and columns, as uint8 (plots, rows, columns, channels, 1)."""
    heights = standardise(waveforms, settings) * np.float32(shape[0] // 2 / settings.span)
    return (_draw_areas if settings.style == "area" else _draw_lines)(heights, shape, settings.thickness)[..., None]


def by_column(plots: np.ndarray) -> np.ndarray:
    """Rearrange (plots, size, size, planes) pixels as (plots, columns, planes, rows), with each column side by side.

    Area plots lie that way in memory. OpenCV turns the others far quicker than NumPy does.
    """
    size = plots.shape[1]
    if plots.strides[1] == 1:
        return plots.transpose(0, 2, 3, 1)
    if plots.flags.c_contiguous:
        return _transpose_each(plots.reshape(len(plots), size, -1)).reshape(len(plots), size, -1, size)
    planes = np.moveaxis(plots, -1, 1).reshape(len(plots), -1, size)
    return _transpose_each(planes).reshape(len(plots), size, -1, size)


def make_contiguous(plots: np.ndarray) -> np.ndarray:
    """Make (plots, size, size, planes) pixels contiguous, as `np.ascontiguousarray` does, in a fraction of its time."""
    if plots.flags.c_contiguous:
        return plots
    return _transpose_each(by_column(plots).reshape(len(plots), -1, plots.shape[1])).reshape(plots.shape)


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
def to_columns(samples: int, columns: int = SIZE) -> np.ndarray:
    """Return the (samples, columns) matrix that turns a waveform into one value for each pixel column."""
    if samples > columns:
        return cv2.resize(np.eye(samples, dtype=np.float32), (columns, samples), interpolation=cv2.INTER_AREA)
    spline = CubicSpline(np.arange(samples), np.eye(samples), bc_type="natural")
    return np.ascontiguousarray(spline(np.linspace(0, samples - 1, columns)).T, dtype=np.float32)


@cache
def spread_over_columns(samples: int) -> np.ndarray:
    """Return the (samples, 150) matrix that shares each sample among its pixel columns, so that sums are kept."""
    shares = to_columns(samples).clip(0)
    return shares / shares.sum(axis=1, keepdims=True)


def _draw_lines(heights: np.ndarray, shape: Shape, thickness: int) -> np.ndarray:
    rows, columns = shape
    if heights.shape[-1] > columns:
        heights = heights @ to_columns(heights.shape[-1], columns)
    samples = heights.shape[-1]
    points = np.empty((*heights.shape, 2), dtype=np.int32)
    points[..., 0] = np.rint(np.linspace(0, columns - 1, samples))
    points[..., 1] = np.rint(rows // 2 - heights).clip(0, rows - 1)
    planes = np.zeros((*heights.shape[:-1], *shape), dtype=np.uint8)
    pen = np.ones((thickness, thickness), np.uint8)
    for plane, line in zip(planes.reshape(-1, *shape), points.reshape(-1, samples, 2), strict=True):
        cv2.polylines(plane, [line], False, (255,))
        if thickness > 1:  # OpenCV's own wide lines have only odd widths
            cv2.dilate(plane, pen, plane)
    return np.moveaxis(planes, 1, -1)


def _draw_areas(heights: np.ndarray, shape: Shape, thickness: int) -> np.ndarray:
    # A pixel column of an area plot depends on one height alone, so every possible column is drawn once and copied.
    columns = _every_column(shape[0], thickness).take(_levels(heights, shape).swapaxes(1, 2), axis=0)
    return np.moveaxis(columns, -1, 1)


def _levels(heights: np.ndarray, shape: Shape = (SIZE, SIZE)) -> np.ndarray:
    middle = shape[0] // 2
    # The product is taken plot by plot, so that its rounding does not depend on the batch.
    columns = np.ascontiguousarray(heights) @ to_columns(heights.shape[-1], shape[1])
    return np.rint(columns.clip(-middle, middle) * _SUBPIXELS).astype(np.intp) + middle * _SUBPIXELS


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
def _every_column(rows: int = SIZE, thickness: int = 1) -> np.ndarray:
    """Return (levels, rows): the pixel column, top first, for each height in subpixels from the bottom to the top.

    A thicker outline adds as much at the baseline as at the curve.
    """
    middle, outline = rows // 2, (thickness - 1) / 2
    curve = 2 * middle - np.arange(2 * middle * _SUBPIXELS + 1)[:, None] / _SUBPIXELS
    top, bottom = np.minimum(curve, middle) - outline, np.maximum(curve, middle) + outline
    covered = np.minimum(bottom, np.arange(rows) + 1) - np.maximum(top, np.arange(rows))
    return np.rint(255 * covered.clip(0, 1)).astype(np.uint8)
