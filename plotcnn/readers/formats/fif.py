"""The reader of FIF, MNE's own format, continuous or cut into epochs."""

import gzip
import struct
from contextlib import suppress
from pathlib import Path

import mne

from ...core.errors import PlotcnnError
from ...core.lineage import note_path
from .. import limits, mne_objects
from ..companions import renamed_files
from ..recording import ReadOptions, Recording
from . import bids

_FILE_ID, _BLOCK_START, _BLOCK_END = 100, 104, 105


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a FIF file by what it holds, whatever its name ends in."""
    _check_tags(path)
    if path.name.endswith((".fif", ".fif.gz")):
        return _read(path, path, options)
    with renamed_files({path.name.lower(): path}) as folder:
        return _read(folder / path.name.lower(), path, options)


def _read(readable: Path, path: Path, options: ReadOptions) -> Recording:
    signal = _open(readable)
    for later_part in getattr(signal, "filenames", ())[1:]:  # MNE splits a recording of over 2 GB
        note_path(Path(later_part))
    if isinstance(signal, mne.BaseEpochs):
        return mne_objects.from_epochs(signal, options)
    return bids.read_with_sidecars(signal, path, options)


def _open(path: Path) -> mne.io.BaseRaw | mne.BaseEpochs:
    """Open a FIF file as Raw or as Epochs.

    `mne.what` imports most of MNE, so it is asked only about a file that is neither.
    """
    for reader in (mne.io.read_raw_fif, mne.read_epochs):
        with suppress(Exception):  # MNE raises errors of many kinds for another kind of file
            return reader(path, preload=False)
    kind = mne.what(path)
    cause = "is damaged" if kind == "unknown" else f"holds MNE's {kind} data"
    raise PlotcnnError(f"{cause}. Give a whole raw or epochs file.")


def _check_tags(path: Path) -> None:
    """Refuse a cut or damaged FIF file, by walking its chain of tags.

    MNE takes the front of a cut file for a shorter file, or for another kind.
    """
    size, depth, packed = path.stat().st_size, 0, path.suffix.lower() == ".gz"
    with gzip.open(path) if packed else path.open("rb") as file:
        while len(head := file.read(16)) == 16:
            kind, _, length, following = struct.unpack(">iIIi", head)
            if file.tell() == 16 and kind != _FILE_ID:
                raise PlotcnnError("is not a FIF file. Save it with MNE, or give it its own extension.")
            end = max(following, file.tell() + length)
            if packed:
                limits.check_unpacked(end, size)
            else:
                limits.check_whole(end, size)
            depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            if kind == 0:
                raise PlotcnnError("is damaged: it has zeros where a tag should be. Copy or download it again.")
            if following == -1 and not depth:  # the last tag; some amplifiers leave padding after it
                return
            file.seek(end)
    if depth or (len(head) < 16 and head):
        raise PlotcnnError("is cut short. Copy or download it again.")
