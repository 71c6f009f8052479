"""The sets of pictures that `render` writes, and reading them back."""

import io
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import prod
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from ..core.errors import PlotcnnError, about, warn
from ..core.progress import track
from ..preprocessing.scaling import CLIP, Scale
from . import tracing
from .archive import Archive
from .drawing import AVERAGES, AVERAGES_CLIP, PlotSettings, draw_panels, to_columns
from .framing import Frame
from .origin import Drawing, Origin
from .pictures import Picture, Spool, as_array, as_shades, unit_scale
from .rendered_listing import Rendered, picture_names

TENSORS, UNWHITENING = "tensors.npy", "unwhitening.npy"
_SURVEYED = 6  # plots, whose usual shade is the set's ground


def write_pictures(
    folder: Path, waveforms: np.ndarray, planes: Sequence[str], settings: PlotSettings, frame: Frame
) -> None:
    """Draw (plots, planes, samples) as PNG files, and as one array of them in a net's `frame`."""
    (folder / "plots").mkdir()
    with (folder / TENSORS).open("wb") as tensors:
        shape = (len(waveforms), *frame.shape(len(planes)))
        np.lib.format.write_array_header_1_0(tensors, {"descr": "|u1", "fortran_order": False, "shape": shape})
        for row, waveform in enumerate(track(waveforms, "Drawing plots")):
            panels = draw_panels(waveform[None], settings, settings.frame.panel(len(planes)))
            tensors.write(frame.fit(panels).tobytes())
            pictures = np.moveaxis(settings.frame.fit(panels)[0], -1, 0)
            for name, picture in zip(picture_names(row, planes, grid=settings.grid), pictures, strict=True):
                Image.fromarray(np.ascontiguousarray(picture)).save(folder / name, compress_level=1)


def undraw(pictures: np.ndarray, samples: int, settings: PlotSettings) -> np.ndarray:
    """Trace (pictures, rows, columns) ink back to the (pictures, samples) that `draw` was given.

    The result is within a pixel, if it was not clipped and a line is thin.
    """
    middle, columns = pictures.shape[1] // 2, pictures.shape[2]
    to_samples = _columns_to_samples_matrix(samples, columns)
    if settings.style == "area":
        heights = np.array([tracing.trace_area(ink, middle) for ink in pictures]) @ to_samples
    else:
        lines = np.array([_whole_line(_thin(ink, settings.thickness)) for ink in pictures])
        corners = _corners(samples, columns)
        heights = (middle - tracing.trace_lines(lines)) @ _columns_to_corners_matrix(samples, columns)
        # A corner lies on a whole pixel, and where it is a peak, on the end of its column's stroke.
        tops, bottoms = middle - lines[:, :2, corners.astype(int)].transpose(1, 0, 2)
        for end in (tops, bottoms):
            heights = np.where((np.abs(heights - end) < 1) & (tops - bottoms > 1), end, heights)
        heights = heights if samples <= columns else heights @ to_samples
    return heights * settings.span / middle


def trace_pictures(pictures: np.ndarray) -> np.ndarray:
    """Trace plain pictures that `render` drew to (plots, channels, samples), in the recording's unit."""
    drawing = pictures[0].drawing
    inks = (np.moveaxis(picture.pixels(1)[..., 0], -1, 0) / 255 for picture in pictures)
    scaled = np.array([undraw(ink, drawing.samples, drawing.origin.plots) for ink in inks])
    return scaled * drawing.scale.spread[list(pictures[0].channels), None]


@cache
def _columns_to_samples_matrix(samples: int, columns: int) -> np.ndarray:
    return np.linalg.pinv(to_columns(samples, columns))


def _corners(samples: int, columns: int) -> np.ndarray:
    """Return the pixel columns at which a line plot bends."""
    return np.rint(np.linspace(0, columns - 1, min(samples, columns)))


@cache
def _columns_to_corners_matrix(samples: int, columns: int) -> np.ndarray:
    corners = _corners(samples, columns)
    return np.linalg.pinv([np.interp(np.arange(columns), corners, one) for one in np.eye(len(corners))])


def _thin(ink: np.ndarray, thickness: int) -> np.ndarray:
    """Return the places of the pen that drew a thick line. A narrow valley that it filled stays filled."""
    if thickness == 1:
        return ink
    anchor = (thickness - 1) // 2
    return cv2.erode(np.ascontiguousarray(ink), np.ones((thickness, thickness), np.uint8), anchor=(anchor, anchor))


def _whole_line(ink: np.ndarray) -> np.ndarray:
    starts, stops = tracing.strokes(ink)
    if not stops.all():
        raise PlotcnnError("has a break in its line. Render the set again.")
    return np.array([starts, stops - 1, (starts + stops - 1) / 2])


def trace_rendered(archive: Archive, listing: Rendered) -> np.ndarray:
    """Trace the plots that the index lists to (plots, channels, samples), in the recording's unit if they keep it."""
    content, samples = listing.content, listing.drawn.preprocessing.samples
    X = np.zeros((len(listing.files), len(listing.channels), content.get("samples", samples)))
    for row, names in enumerate(track(listing.files, "Tracing pictures")):
        inks = _panels(archive, listing, row) / 255
        for plane, ink in enumerate(inks):
            with about(names[min(plane, len(names) - 1)]):
                if np.ptp(ink) == 0 and (ink.any() or _was_inked(archive, listing, row, plane)):
                    raise PlotcnnError("is blank. Render the set again.")
                tracing.strokes(ink)
        with about(names[0]):
            X[row] = undraw(inks, X.shape[-1], listing.plots)
    if "planes" in content:
        with about(UNWHITENING):
            affine = np.load(io.BytesIO(archive.content(UNWHITENING)), allow_pickle=False)
        X = X.reshape(len(X), -1) / np.sqrt(listing.table["repetitions"].to_numpy(float).clip(1))[:, None]
        X = (X @ affine[1:] + affine[0]).reshape(len(X), len(content["channels"]), samples)
    return X * np.array(content["spread"])[:, None] + np.array(content["centre"])[:, None]


def rendered_pictures(archive: Archive, listing: Rendered) -> np.ndarray:
    """Read each row's plot from its PNG files, since they are what a user sees, and may have changed."""
    rows = range(len(listing.files))
    drawing = _drawing(archive, listing)
    background = float(np.median([_panels(archive, listing, row) for row in rows[:_SURVEYED]]))
    drawing = replace(drawing, origin=replace(drawing.origin, background=background))
    spool = Spool()
    each = (_panels(archive, listing, row)[..., None] for row in track(rows, "Reading pictures"))
    return as_array([Picture.keep(list(panels), drawing, spool) for panels in each])


def _drawing(archive: Archive, listing: Rendered) -> Drawing:
    """Return the `Drawing` that a set's `render.json` describes.

    Sets of the earlier releases have no `clip` or `level_segments`. Only ready-made epochs were ever levelled.
    """
    content, plots, steps = listing.content, listing.plots, listing.drawn.preprocessing
    clip = content.get("clip", AVERAGES_CLIP if plots.span == AVERAGES.span else CLIP)
    is_complete = "level_segments" in content or not steps.ready_made
    scale = Scale(np.array(content["centre"]), np.array(content["spread"]), content.get("level_segments", False))
    whitening = ""
    if "planes" in content:
        with about(UNWHITENING):
            whitening = f"{zlib.crc32(archive.content(UNWHITENING)):08x}"
        scale = unit_scale(len(content["planes"]))
    repetitions = int(listing.table["repetitions"].median())
    origin = Origin(plots, "flash" in listing.table, whitening, is_complete, repetitions=repetitions)
    return Drawing(origin, scale, clip, steps.samples)


def _panels(archive: Archive, listing: Rendered, row: int) -> np.ndarray:
    """Return one plot's uint8 (channels, rows, columns), from its files."""
    frame, channels = listing.plots.frame, len(listing.channels)
    pictures = np.array([_ink(archive, name, frame.size) for name in listing.files[row]])
    if not frame.grid:
        return pictures
    is_between = np.ones(pictures[0].shape, dtype=bool)
    for panel in frame.places(channels):
        is_between[panel] = False
    if is_between.any() and np.ptp(pictures[0][is_between]):
        warn("its grids have ink outside their panels, which is not read. Were they turned over, or drawn on?")
    return np.array([pictures[0][panel] for panel in frame.places(channels)])


def _ink(archive: Archive, name: str, size: int) -> np.ndarray:
    with about(name):
        ink = archive.pixels(name).max(axis=-1, keepdims=True)
        if ink.shape[:2] != (size, size):
            raise PlotcnnError(f"is not {size} x {size} pixels, as it was drawn. Render the set again.")
        return as_shades(ink)


def _was_inked(archive: Archive, listing: Rendered, row: int, plane: int) -> bool:
    """Return whether a picture has any ink in the set's `tensors.npy`, if that is in the pictures' own frame.

    A bad channel is drawn with no ink at all, so only the array can tell that a picture was wiped.
    """
    if TENSORS not in archive.names:
        return False
    frame, channels = listing.plots.frame, len(listing.channels)
    shape = frame.shape(channels)
    with archive.open(TENSORS) as file:
        np.lib.format.read_magic(file)
        if np.lib.format.read_array_header_1_0(file)[0][1:] != shape:
            return False
        file.seek(int(listing.table["index"].iloc[row]) * prod(shape), io.SEEK_CUR)
        tensor = np.frombuffer(file.read(prod(shape)), np.uint8).reshape(shape)
    return bool(frame.split(tensor, channels)[:, :, plane].any())
