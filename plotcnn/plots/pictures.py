"""Pictures that reach a net with their own pixels.

A plot set holds an array of `Picture` objects. Each is a few numbers that say where its pixels lie, compressed, in a
temporary file. So a set is checked and decoded once, and takes hardly any memory.
"""

import hashlib
import tempfile
import threading
import weakref
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import IO, Any

import cv2
import lz4.block
import numpy as np
from PIL import Image

from ..core.errors import PlotcnnError
from ..core.temporary import writing_temporary
from ..preprocessing.scaling import CLIP, Scale
from .framing import Frame, Shape
from .origin import Drawing, Origin

RGB = 3
THUMBNAIL = (8, 4)  # columns and rows: about as many values as a segment has
_TINT = 8  # of 255. JPEG leaves smaller differences between the colours of a grey picture
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601, as Pillow makes a picture grey


class Spool:
    """The temporary file of one set's pixels. It goes when its last picture does."""

    def __init__(self, content: bytes = b"") -> None:
        with writing_temporary():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = threading.Lock()  # batches are read ahead in another thread
        weakref.finalize(self, _close, self._file)
        self.append(content)

    def append(self, content: bytes) -> int:
        """Add bytes to the end of the file, and return where they start."""
        with writing_temporary(), self._lock:
            start = self._file.seek(0, 2)
            self._file.write(content)
            self._file.flush()
        return start

    def read(self, start: int, length: int) -> bytes:
        """Return `length` bytes from `start`, or all from there on if the length is -1."""
        with self._lock:
            self._file.seek(start)
            return self._file.read(length)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the file's content, so that a worker on another computer gets the pixels themselves."""
        return Spool, (self.read(0, -1),)


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # after a write has failed, closing tries it again
        file.close()


@dataclass(frozen=True, eq=False, slots=True)
class Picture:
    """One plot, with a picture for each of `channels`, which are places among those that were stored.

    Its `repr` tells it from any other picture, so that an experiment's jobs can be told apart.
    """

    digest: str
    channels: tuple[int, ...]
    shape: Shape
    colours: int
    drawing: Drawing
    spool: Spool = field(repr=False)
    start: int = field(repr=False)
    length: int = field(repr=False)
    thumbnail: np.ndarray = field(repr=False)  # (channels, values): enough to know a copy by, or to rank the channels
    upside_down: bool = False

    @classmethod
    def keep(cls, planes: Sequence[np.ndarray], drawing: Drawing, spool: Spool) -> "Picture":
        """Store each channel's uint8 (rows, columns, colours) pixels in the spool, and return their picture."""
        colours = max(plane.shape[-1] for plane in planes)
        shape = planes[0].shape[0], planes[0].shape[1]
        stored = np.empty((*shape, len(planes), colours), np.uint8)
        for channel, plane in enumerate(planes):
            stored[:, :, channel] = plane
        packed = lz4.block.compress(stored)  # zlib takes longer to unpack a plot than a small net to learn from it
        digest = hashlib.blake2b(packed, digest_size=12).hexdigest()
        channels = tuple(range(len(planes)))
        start = spool.append(packed)
        return cls(digest, channels, shape, colours, drawing, spool, start, len(packed), _thumbnail(stored))

    def __neg__(self) -> "Picture":
        """Return the picture upside down, as the plot of the negative of its waveform is."""
        return replace(self, upside_down=not self.upside_down)

    def of_channels(self, places: Sequence[int]) -> "Picture":
        """Return the plot with only the channels at these places, in this order."""
        kept = tuple(self.channels[place] for place in places)
        return self if kept == self.channels else replace(self, channels=kept, thumbnail=self.thumbnail[list(places)])

    def pixels(self, colours: int) -> np.ndarray:
        """Read the plot's pixels from the spool, as uint8 (rows, columns, channels, colours)."""
        unpacked = lz4.block.decompress(self.spool.read(self.start, self.length))
        pixels = np.frombuffer(unpacked, np.uint8).reshape(*self.shape, -1, self.colours)
        if self.upside_down:
            pixels = pixels[::-1]
        if self.channels != tuple(range(pixels.shape[2])):
            pixels = pixels[:, :, list(self.channels)]
        if colours < self.colours:
            return _make_grey(pixels)
        return np.broadcast_to(pixels, (*pixels.shape[:-1], colours))

    def tobytes(self) -> bytes:
        """Return bytes that tell this picture from any other, as an array's bytes do."""
        return f"{self.digest}{self.channels}{self.upside_down}".encode()


def _make_grey(pixels: np.ndarray) -> np.ndarray:
    """Convert uint8 (..., colours) pixels to grey uint8 (..., 1)."""
    return pixels if pixels.shape[-1] == 1 else np.rint(pixels @ _LUMA).astype(np.uint8)[..., None]


def _thumbnail(pixels: np.ndarray) -> np.ndarray:
    planes = np.moveaxis(_make_grey(pixels)[..., 0], -1, 0).astype(np.float32, order="C")
    return np.array([cv2.resize(plane, THUMBNAIL, interpolation=cv2.INTER_AREA).ravel() for plane in planes])


def are_pictures(X: Any) -> bool:
    """Return whether X is an array of pictures, and not of segments."""
    return isinstance(X, np.ndarray) and X.ndim == 1 and len(X) > 0 and isinstance(X[0], Picture)


def as_array(pictures: Sequence[Picture]) -> np.ndarray:
    """Return the pictures as an array of objects, which can be indexed as segments are."""
    return np.array(pictures, dtype=object)


def of_channels(pictures: np.ndarray, places: Sequence[int]) -> np.ndarray:
    """Return the pictures with only the channels at these places, in this order."""
    return as_array([picture.of_channels(places) for picture in pictures])


def thumbnails_of(pictures: np.ndarray) -> np.ndarray:
    """Return the pictures' thumbnails as (plots, channels, values)."""
    return np.array([picture.thumbnail for picture in pictures])


def profiles_of(pictures: np.ndarray, samples: int) -> np.ndarray:
    """Return (plots, channels, samples): the mean height of the ink across each picture, which follows any curve."""
    profiles = np.empty((len(pictures), len(pictures[0].channels), samples), np.float32)
    for place, picture in enumerate(pictures):
        profile = ink_heights(picture.pixels(1), picture.drawing.origin.background)
        profiles[place] = cv2.resize(profile, (profile.shape[1], samples), interpolation=cv2.INTER_AREA).T
    return profiles


def ink_heights(pixels: np.ndarray, background: float) -> np.ndarray:
    """Return the (columns, channels) mean height of the ink in (rows, columns, channels, colours), from -1 to 1."""
    rows, columns = pixels.shape[:2]
    grey = np.ascontiguousarray(_make_grey(pixels)).reshape(rows, -1)
    ink = cv2.absdiff(grey, np.full_like(grey, background)).astype(np.float32)
    return (np.linspace(1, -1, rows, dtype=np.float32) @ ink / ink.sum(axis=0).clip(min=1)).reshape(columns, -1)


def pixels_of(pictures: np.ndarray, frame: Frame) -> np.ndarray:
    """Return the pictures' pixels in a frame, as uint8 (plots, size, size, planes)."""
    pixels = np.empty((len(pictures), *frame.shape(len(pictures[0].channels))), np.uint8)
    for place, picture in enumerate(pictures):
        pixels[place] = frame.fit(picture.pixels(min(picture.colours, frame.colours))[None])[0]
    return pixels


def resize_picture(pixels: np.ndarray, size: int) -> np.ndarray:
    """Resize (rows, columns, colours) values of 0 to 255 to uint8 (size, size, colours).

    A grey picture has one colour.
    """
    return np.atleast_3d(np.asarray(Image.fromarray(as_shades(pixels)).resize((size, size), Image.Resampling.BILINEAR)))


def as_shades(pixels: np.ndarray) -> np.ndarray:
    """Return (rows, columns, colours) values of 0 to 255 as uint8, and without the last axis if they are grey."""
    if pixels.min() < 0 or pixels.max() > 255:
        raise PlotcnnError("has values that are no shades of grey. Export it with 8 or 16 bits a pixel.")
    pixels = np.rint(pixels).astype(np.uint8)
    return pixels[..., 0] if pixels.shape[-1] == 1 or np.ptp(pixels, axis=-1).max() <= _TINT else pixels


def unit_scale(channels: int) -> Scale:
    """Return a scale that changes nothing, for pictures that do not say how their EEG was scaled.

    No EEG is ever put on it.
    """
    return Scale(np.zeros(channels), np.ones(channels), level=False)


def foreign_drawing(channels: int, background: float) -> Drawing:
    """Return the `Drawing` for pictures of which only the number of channels and the background are known."""
    return Drawing(Origin(None, background=background), unit_scale(channels), CLIP, samples=int(np.prod(THUMBNAIL)))


def from_pixels(pixels: np.ndarray, origin: Origin | None) -> np.ndarray:
    """Make pictures from (plots, rows, columns, planes), such as a set's `tensors.npy`: uint8, or from 0 to 1.

    An array does not say how it was drawn, so it is taken to be of the `origin` that the reader expects, if any.
    """
    is_valid = pixels.dtype == np.uint8 or (pixels.size > 0 and pixels.min() >= 0 and pixels.max() <= 1)
    if min(pixels.shape[1:3]) < max(THUMBNAIL) or not len(pixels) or not is_valid:
        raise PlotcnnError("pictures must have shape (plots, rows, columns, planes), and be uint8 or from 0 to 1.")
    factor = 1 if pixels.dtype == np.uint8 else 255
    drawing = foreign_drawing(pixels.shape[-1], float(np.median(pixels[0])) * factor)
    drawing = replace(drawing, origin=origin or drawing.origin)
    spool = Spool()
    each = (np.rint(np.moveaxis(plot, -1, 0) * factor).astype(np.uint8)[..., None] for plot in pixels)
    return as_array([Picture.keep(list(planes), drawing, spool) for planes in each])
