"""The files of a set of pictures, in a folder or a zip. Nothing outside the set is ever opened."""

import io
import os
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, NamedTuple
from unicodedata import normalize

import numpy as np
from PIL import Image, ImageOps

from ..core.errors import PlotcnnError, summarise_error
from ..readers import limits

INDEX = "index.csv"
MOST_FILES, MOST_PIXELS = 1_000_000, 16_000_000
_KINDS = ("PNG", "TIFF", "BMP", "JPEG")
_READ = (".png", ".tif", ".tiff", ".bmp", ".jpg", ".jpeg")  # the endings by which a picture with no row is known
_UNREAD = (".gif", ".webp", ".svg", ".eps")
_DEEPEST = 6  # folders, below one with no index. It may be a whole drive that was named by mistake
_UTF8_FLAG = 0x800
_FILLED = 0.99  # of the box around a picture's visible pixels, if they are a panel


def _normalise_name(name: str) -> str:
    return normalize("NFC", name).casefold()


def _decode_name(member: zipfile.ZipInfo) -> str:
    """Return a zip member's name as its writer meant it.

    PowerShell writes backslashes, and macOS writes UTF-8 without the flag that says so.
    """
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return name.replace("\\", "/").removeprefix("./")


class Decoded(NamedTuple):
    """A picture's (rows, columns, colours) values from 0 to 255, and Pillow's names for its format and mode."""

    pixels: np.ndarray
    format: str
    mode: str


class Archive:
    """The files of a set of pictures, in a folder or a zip.

    Names are relative to `index.csv` if the set has one, which may lie in a folder inside a zip.
    Their case need not match.
    """

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._folder, self._zip = path.resolve(), None
        if path.is_dir():
            files = islice(_files_in(path), MOST_FILES + 1)
            # Unpacking a Windows zip elsewhere may leave its backslashes in the names.
            names = {name.replace("\\", "/"): name for name in files}
        else:
            self._zip = stack.enter_context(zipfile.ZipFile(path))
            meant = {_decode_name(member): member.filename for member in self._zip.infolist()}
            names = {name: stored for name, stored in meant.items() if not name.startswith("__MACOSX/")}
            limits.check_unpacked(sum(member.file_size for member in self._zip.infolist()), path.stat().st_size)
        if len(names) > MOST_FILES:
            raise PlotcnnError(f"holds more files than the limit of {MOST_FILES:,}. Split the set.")
        indexes = sorted((name for name in names if _normalise_name(f"/{name}").endswith(f"/{INDEX}")), key=len)
        self.has_index = bool(indexes)
        root = indexes[0][: -len(INDEX)] if indexes else ""
        if root and path.is_dir():
            raise PlotcnnError(f"has no {INDEX} of its own. Name the set that is in it, {root[:-1]}.")
        if root and len(indexes) > 1:
            raise PlotcnnError(f"holds {len(indexes)} sets of pictures. Unpack it, and name one.")
        self.names = {name.removeprefix(root): stored for name, stored in names.items() if name.startswith(root)}
        self._any_case = {_normalise_name(name): stored for name, stored in self.names.items()}

    @property
    def pictures(self) -> list[str]:
        """The names of the pictures, by their endings. Hidden files and folders do not count."""
        return self._ending_in(_READ)

    @property
    def unread_pictures(self) -> list[str]:
        """The names of the pictures in formats that are not read."""
        return self._ending_in(_UNREAD)

    def _ending_in(self, endings: tuple[str, ...]) -> list[str]:
        return [name for name in self.names if name.lower().endswith(endings) and "/." not in f"/{name}"]

    def find(self, name: str) -> str | None:
        """Return the name under which a file is stored, however an index spells it; None if it is not there."""
        relative = str(PurePosixPath(name.replace("\\", "/")))
        return self.names.get(relative) or self._any_case.get(_normalise_name(relative))

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Open a file of the set for reading, and refuse one that is missing, damaged or outside the set."""
        relative = PurePosixPath(name.replace("\\", "/"))
        stored = self.find(name)
        linked = stored and not self._zip and not (self._folder / stored).resolve().is_relative_to(self._folder)
        if relative.is_absolute() or PureWindowsPath(name).drive or ".." in relative.parts or linked:
            raise PlotcnnError(f"lies outside the set. Move it in, and name it from where {INDEX} is.")
        if not stored or not (self._zip or (self._folder / stored).is_file()):
            raise PlotcnnError(f"is missing. Restore it, or take its rows out of {INDEX}.")
        try:
            with self._zip.open(stored) if self._zip else (self._folder / stored).open("rb") as file:
                yield file
        except (OSError, RuntimeError, EOFError, SyntaxError, zlib.error, zipfile.BadZipFile) as error:
            raise PlotcnnError(
                f"is damaged or cannot be read ({summarise_error(error)}). Copy or export it again."
            ) from error

    def content(self, name: str) -> bytes:
        """Return all the bytes of a small file, and refuse one that is over the limit."""
        with self.open(name) as file:
            content = file.read(8 * limits.HEADER_BYTES + 1)
        if len(content) > 8 * limits.HEADER_BYTES:
            raise PlotcnnError(f"is over the limit of {8 * limits.HEADER_BYTES:,} bytes. Split the set.")
        return content

    def pixels(self, name: str) -> np.ndarray:
        """Decode a picture to (rows, columns, colours) values from 0 to 255."""
        return self.decode(name).pixels

    def decode(self, name: str) -> Decoded:
        """Decode a picture file. It is the way up that a viewer shows, and has no transparent ground."""
        content = self.content(name)
        try:
            with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content), formats=_KINDS) as picture:
                if picture.width * picture.height > MOST_PIXELS:
                    raise Image.DecompressionBombError
                facts = str(picture.format), picture.mode
                ImageOps.exif_transpose(picture, in_place=True)
                if picture.mode in ("L", "I", "I;16", "I;16B", "F") and not picture.has_transparency_data:
                    return Decoded(_greys(picture)[..., None], *facts)
                colours = np.asarray(picture.convert("RGBA"), np.float32)
        except Image.DecompressionBombError as error:
            raise PlotcnnError(f"has over {MOST_PIXELS:,} pixels. Export it smaller.") from error
        except Exception as error:  # Pillow's decoders fail on damaged files with every kind of exception
            raise PlotcnnError("is damaged, or is not a PNG, TIFF, BMP or JPEG picture. Export it again.") from error
        return Decoded(_remove_transparency(colours), *facts)


def _greys(picture: Image.Image) -> np.ndarray:
    """Return a grey picture's values with white at 255, as it is with 8 bits.

    With 16 bits white is 65,535, and in floating point it is usually 1.
    """
    values = np.nan_to_num(np.asarray(picture, np.float32))
    if picture.mode.startswith("I;16"):
        return values / np.float32(65535 / 255)
    return values * 255 if picture.mode == "F" and values.max() <= 1 else values


def _remove_transparency(colours: np.ndarray) -> np.ndarray:
    """Remove a picture's transparency.

    A panel in a transparent margin gives the panel. A waveform on a transparent ground gives the opacity.
    """
    opacity = colours[..., 3]
    if opacity.min() > 0 or not opacity.any():
        return colours[..., :3]
    visible = opacity > opacity.max() / 2
    rows = np.flatnonzero(visible.mean(axis=1) > visible.mean(axis=1).max() / 2)
    columns = np.flatnonzero(visible.mean(axis=0) > visible.mean(axis=0).max() / 2)
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    is_drawn_on = np.ptp(colours[box][visible[box]][:, :3], axis=0).any()
    if visible[box].mean() > _FILLED and visible[box].sum() > _FILLED * visible.sum() and is_drawn_on:
        return colours[box][..., :3]
    return colours[..., 3:] if np.median(opacity[0]) == 0 else colours[..., :3]


def _files_in(folder: Path) -> Iterator[str]:
    """Yield the names of the files in a folder and below it."""
    has_index = any(_normalise_name(file.name) == INDEX for file in folder.iterdir())
    for parent, folders, files in os.walk(folder):
        place = Path(parent).relative_to(folder)
        if not has_index:
            folders[:] = [name for name in folders if not name.startswith(".") and len(place.parts) < _DEEPEST]
        yield from ((place / name).as_posix() for name in files)
