"""The sets of pictures that `render` writes, and reading them back."""

import io
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..core.errors import PlotcnnError, about
from ..core.progress import track
from ..preprocessing.scaling import CLIP, Scale
from ..preprocessing.setup import Setup
from . import tracing
from .archive import Archive
from .drawing import AVERAGES, AVERAGES_CLIP, MIDDLE, SIZE, PlotSettings, draw, to_columns
from .origin import Drawing, Origin
from .pictures import Picture, Spool, as_array, resize_picture, unit_scale
from .rendered_listing import Rendered, picture_name

TENSORS, UNWHITENING = "tensors.npy", "unwhitening.npy"


def write_pictures(folder: Path, waveforms: np.ndarray, planes: list[str], settings: PlotSettings) -> None:
    """Draw (plots, planes, samples), as one array and as a PNG file a plane."""
    (folder / "plots").mkdir()
    with (folder / TENSORS).open("wb") as tensors:
        shape = (len(waveforms), SIZE, SIZE, len(planes))
        np.lib.format.write_array_header_1_0(tensors, {"descr": "|u1", "fortran_order": False, "shape": shape})
        for row, waveform in enumerate(track(waveforms, "Drawing plots")):
            tensors.write((tensor := draw(waveform[None], settings)[0]).tobytes())
            for plane, name in enumerate(planes):
                picture = Image.fromarray(np.ascontiguousarray(tensor[..., plane]))
                picture.save(folder / picture_name(row, plane, name), compress_level=1)


def undraw(pictures: np.ndarray, samples: int, settings: PlotSettings) -> np.ndarray:
    """Trace (pictures, 150, 150) ink back to the (pictures, samples) that `draw` was given.

    The result is within a pixel, if it was not clipped.
    """
    if settings.style == "area":
        heights = np.array([tracing.trace_area(ink, MIDDLE) for ink in pictures]) @ _columns_to_samples_matrix(samples)
    else:
        lines = np.array([_whole_line(ink) for ink in pictures])
        corners = _corners(samples)
        heights = (MIDDLE - tracing.trace_lines(lines)) @ _columns_to_corners_matrix(samples)
        # A corner lies on a whole pixel, and where it is a peak, on the end of its column's stroke.
        tops, bottoms = MIDDLE - lines[:, :2, corners.astype(int)].transpose(1, 0, 2)
        for end in (tops, bottoms):
            heights = np.where((np.abs(heights - end) < 1) & (tops - bottoms > 1), end, heights)
        heights = heights if samples <= SIZE else heights @ _columns_to_samples_matrix(samples)
    return heights * settings.span / MIDDLE


def trace_pictures(pictures: np.ndarray) -> np.ndarray:
    """Trace plain pictures that `render` drew to (plots, channels, samples), in the recording's unit."""
    drawing = pictures[0].drawing
    inks = (np.moveaxis(picture.pixels(1)[..., 0], -1, 0) / 255 for picture in pictures)
    return np.array([undraw(ink, drawing.samples, drawing.origin.plots) for ink in inks]) * _spreads(pictures[0])


def _spreads(picture: Picture) -> np.ndarray:
    return picture.drawing.scale.spread[list(picture.channels), None]


@cache
def _columns_to_samples_matrix(samples: int) -> np.ndarray:
    return np.linalg.pinv(to_columns(samples))


def _corners(samples: int) -> np.ndarray:
    """Return the pixel columns at which a line plot bends."""
    return np.rint(np.linspace(0, SIZE - 1, min(samples, SIZE)))


@cache
def _columns_to_corners_matrix(samples: int) -> np.ndarray:
    corners = _corners(samples)
    return np.linalg.pinv([np.interp(np.arange(SIZE), corners, one) for one in np.eye(len(corners))])


def _whole_line(ink: np.ndarray) -> np.ndarray:
    starts, stops = tracing.strokes(ink)
    if not stops.all():
        raise PlotcnnError("has a break in its line. Render the set again.")
    return np.array([starts, stops - 1, (starts + stops - 1) / 2])


def trace_rendered(archive: Archive, listing: Rendered) -> np.ndarray:
    """Trace the plots that the index lists to (plots, channels, samples), in the recording's unit if they keep it."""
    content, index, settings, planes = listing.content, listing.table, listing.plots, list(listing.channels)
    samples = listing.drawn.preprocessing.samples
    X = np.zeros((len(index), len(planes), content.get("samples", samples)))
    for row, number in enumerate(track(index["index"].astype(int).tolist(), "Tracing pictures")):
        pictures = np.array([_picture(archive, number, plane, planes) for plane in range(len(planes))])
        with about(picture_name(number, 0, planes[0])):
            X[row] = undraw(pictures, X.shape[-1], settings)
    if "planes" in content:
        with about(UNWHITENING):
            affine = np.load(io.BytesIO(archive.content(UNWHITENING)), allow_pickle=False)
        X = X.reshape(len(X), -1) / np.sqrt(index["repetitions"].to_numpy(float).clip(1))[:, None]
        X = (X @ affine[1:] + affine[0]).reshape(len(X), len(content["channels"]), samples)
    return X * np.array(content["spread"])[:, None] + np.array(content["centre"])[:, None]


def rendered_pictures(archive: Archive, listing: Rendered) -> np.ndarray:
    """Read each row's plot from its PNG files, since they are what a user sees, and may have changed."""
    content, index, planes = listing.content, listing.table, listing.channels
    drawing = _drawing(archive, content, single="flash" in index)
    spool = Spool()

    def read(number: int, plane: int) -> np.ndarray:
        with about(name := picture_name(number, plane, planes[plane])):
            return resize_picture(_ink(archive, name)[..., None])

    numbers = track(index["index"].astype(int).tolist(), "Reading pictures")
    return as_array([Picture.keep([read(n, plane) for plane in range(len(planes))], drawing, spool) for n in numbers])


def _drawing(archive: Archive, content: dict[str, Any], *, single: bool) -> Drawing:
    """Return the `Drawing` that a set's `render.json` describes.

    Sets of the earlier releases have no `clip` or `level_segments`. Only ready-made epochs were ever levelled.
    """
    plots, steps = PlotSettings.from_json(content["plots"]), Setup.from_json(content).preprocessing
    clip = content.get("clip", AVERAGES_CLIP if plots.span == AVERAGES.span else CLIP)
    is_complete = "level_segments" in content or not steps.ready_made
    scale = Scale(np.array(content["centre"]), np.array(content["spread"]), content.get("level_segments", False))
    whitening = ""
    if "planes" in content:
        with about(UNWHITENING):
            whitening = f"{zlib.crc32(archive.content(UNWHITENING)):08x}"
        scale = unit_scale(len(content["planes"]))
    return Drawing(Origin(plots, single, whitening, is_complete), scale, clip, steps.samples)


def _ink(archive: Archive, name: str) -> np.ndarray:
    ink = archive.pixels(name).max(axis=-1)
    if ink.shape != (SIZE, SIZE):
        raise PlotcnnError(f"is not {SIZE} x {SIZE} pixels, as it was drawn. Render the set again.")
    return ink


def _picture(archive: Archive, number: int, plane: int, planes: list[str]) -> np.ndarray:
    with about(name := picture_name(number, plane, planes[plane])):
        ink = _ink(archive, name) / 255
        if np.ptp(ink) == 0 and (ink.any() or _was_inked(archive, number, plane, len(planes))):
            raise PlotcnnError("is blank. Render the set again.")
        tracing.strokes(ink)
    return ink


def _was_inked(archive: Archive, number: int, plane: int, planes: int) -> bool:
    """Return whether a picture has any ink in the set's `tensors.npy`.

    A bad channel is drawn with no ink at all, so only the array can tell that a picture was wiped.
    """
    if TENSORS not in archive.names:
        return False
    with archive.open(TENSORS) as file:
        np.lib.format.read_magic(file)
        np.lib.format.read_array_header_1_0(file)
        file.seek(number * SIZE * SIZE * planes, io.SEEK_CUR)
        return any(file.read(SIZE * SIZE * planes)[plane::planes])
