"""The reading of other people's pictures: traced back to waveforms, or with their own pixels."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np

from ..core.errors import PlotcnnError, about, warn
from ..core.progress import track
from ..readers.recording import ReadOptions
from . import tracing
from .archive import Archive
from .framing import SIZE
from .pictures import Picture, Spool, as_array, foreign_drawing, ink_heights, resize_picture

UNKNOWN_LENGTH = (
    "its pictures do not say how long they are, so each is taken as a second. --rate gives columns a second."
)
_SURVEYED = 48
_FEWEST_SAMPLES, _MOST_SAMPLES = 8, 32
_FAINT = 0.15  # of the set's usual contrast


@dataclass(frozen=True)
class _Look:
    """The look that the pictures of a set share. `span` is the part of their width that areas fill; None for lines.

    `zero` is where in their height the areas' baseline usually is.
    """

    background: np.ndarray
    contrast: float
    span: tuple[float, float] | None = None
    zero: float = 0.5

    def ink(self, pixels: np.ndarray) -> np.ndarray:
        ink = (np.abs(pixels - self.background).max(axis=-1) / self.contrast).clip(max=1)
        if ink.max() < _FAINT:
            raise PlotcnnError("is blank. Export it again, or take it out of the set.")
        return ink * (ink > _FAINT / 2)


def _is_flat(starts: np.ndarray, stops: np.ndarray) -> bool:
    """Return whether a picture's strokes are so short that they could be a line's as well as an area's."""
    return bool(np.quantile((stops - starts)[stops > 0], 0.75) <= 2 * tracing.NEAR)


def _some_pictures(archive: Archive, names: list[str]) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the names and the pixels of a random sample of the pictures. Even steps might keep to one channel."""
    for place in np.random.default_rng(0).permutation(len(names))[:_SURVEYED]:
        name = names[place]
        with about(name):
            pixels = archive.pixels(name)
        yield name, pixels


def _survey(archive: Archive, names: list[str]) -> _Look:
    each = partial(_some_pictures, archive, names)
    background = np.median([np.median(pixels[0], axis=0) * np.ones(3) for _, pixels in each()], axis=0)
    contrast = float(np.quantile([np.abs(pixels - background).max() for _, pixels in each()], 0.75)) or 1
    look, zeros, flat, edges = _Look(background, contrast), [], [], list[float]()
    for name, pixels in each():
        with about(name):
            starts, stops = tracing.strokes(look.ink(pixels))
        zero = tracing.baseline(starts, stops, len(pixels))
        zeros.append(np.nan if zero is None else zero / len(pixels))
        flat.append(zero is not None and _is_flat(starts, stops))
        edges += ((np.flatnonzero(stops)[[0, -1]] + (0, 1)) / len(stops)).tolist() if stops.any() else []
    if np.isnan(zeros).sum() > 0.25 * (len(flat) - sum(flat)):
        return look
    return _Look(
        background, contrast, (np.quantile(edges[::2], 0.25), np.quantile(edges[1::2], 0.75)), float(np.nanmean(zeros))
    )


def _trace_filled_plot(ink: np.ndarray, span: tuple[float, float], usual: float) -> np.ndarray:
    starts, stops = tracing.strokes(ink)
    if (zero := tracing.baseline(starts, stops, len(ink))) is None:
        raise PlotcnnError(f"is not a filled plot, as the others are. {tracing.EXPORT}")
    # An outline hides the baseline, by more on the side that has less area.
    zero = round(usual * len(ink)) if abs(usual * len(ink) - zero) <= tracing.NEAR else zero
    heights = tracing.trace_area(tracing.remove_specks(ink, starts, stops), zero)
    return heights[round(span[0] * ink.shape[1]) : round(span[1] * ink.shape[1])]


def trace_all(archive: Archive, names: list[str]) -> list[np.ndarray]:
    """Trace each picture to its height in pixels, column by column.

    The height is from an area's baseline, or from a line picture's middle.
    """
    look, traced, lines = _survey(archive, names), {}, defaultdict(list)
    for number, name in enumerate(track(names, "Tracing pictures")):
        with about(name):
            ink = look.ink(archive.pixels(name))
            if look.span:
                traced[number] = _trace_filled_plot(ink, look.span, look.zero)
            else:
                strokes = tracing.line_strokes(ink)
                lines[strokes.shape].append((number, len(ink) // 2, strokes))
    for numbers, middles, stacked in (zip(*alike, strict=True) for alike in lines.values()):
        traced |= zip(numbers, np.array(middles)[:, None] - tracing.trace_lines(np.array(stacked)), strict=True)
    return [traced[number] for number in range(len(names))]


def trace_foreign(archive: Archive, files: np.ndarray, options: ReadOptions) -> tuple[np.ndarray, float]:
    """Trace other people's pictures, and return (plots, channels, samples) waveforms in pixels, and their rate."""
    traced = trace_all(archive, files.ravel().tolist())
    width = float(np.median([len(waveform) for waveform in traced]))
    samples = int(np.clip(width, _FEWEST_SAMPLES, _MOST_SAMPLES))
    X = np.zeros((len(traced), samples))
    for row, waveform in enumerate(traced):
        how = cv2.INTER_AREA if len(waveform) >= samples else cv2.INTER_LINEAR
        X[row] = cv2.resize(waveform[None].astype(np.float64), (samples, 1), interpolation=how)
    if not options.sfreq:
        warn(UNKNOWN_LENGTH)
    return X.reshape(*files.shape, samples), samples * (options.sfreq or width) / width


def foreign_pictures(archive: Archive, files: np.ndarray, size: int) -> np.ndarray:
    """Read each of other people's plots as it was drawn. Its pictures are resized to `size`, and that is all."""

    def read(name: str) -> np.ndarray:
        with about(name):
            return resize_picture(archive.pixels(name), size)

    widths, surveyed = [], []
    for name, pixels in _some_pictures(archive, files.ravel().tolist()):
        widths.append(pixels.shape[1])
        with about(name):
            surveyed.append(resize_picture(pixels, SIZE))
    background = float(np.median(list(map(np.median, surveyed))))
    drawing = foreign_drawing(files.shape[1], background)
    origin = replace(drawing.origin, swing=_swing(surveyed, background))
    drawing = replace(drawing, origin=origin, width=float(np.median(widths)))
    spool = Spool()
    return as_array(
        [Picture.keep(list(map(read, names)), drawing, spool) for names in track(files, "Reading pictures")]
    )


def _swing(pictures: list[np.ndarray], background: float) -> float:
    """Return how far the curves of these pictures differ from each other, or 0 if they are too few to say."""
    if len(pictures) < _SURVEYED:
        return 0.0
    heights = np.array([ink_heights(pixels[:, :, None], background) for pixels in pictures])
    return float(np.median(heights.std(axis=0)))
