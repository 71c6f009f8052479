"""MNE's own format, continuous or cut into epochs."""

import gzip
from pathlib import Path

import mne

from ..errors import PlotcnnError
from . import bids, limits, mne_objects
from .companions import renamed
from .recording import ReadOptions, Recording

# The front of a cut file passes for other kinds still, such as projectors.
_OTHER_KINDS = ("evoked", "ica", "cov", "forward", "inverse", "events")


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a FIF file by what it holds, whatever its name ends in."""
    if path.suffix.lower() == ".gz":
        with gzip.open(path) as file:
            while file.read(1 << 24):
                limits.check_unpacked(file.tell(), path.stat().st_size)
    if path.name.endswith((".fif", ".fif.gz")):
        return _read(path, path, options)
    with renamed({path.name.lower(): path}) as folder:
        return _read(folder / path.name.lower(), path, options)


def _read(readable: Path, path: Path, options: ReadOptions) -> Recording:
    kind = mne.what(readable)
    if kind == "epochs":
        return mne_objects.from_epochs(mne.read_epochs(readable, preload=False), options)
    if kind == "raw":
        return bids.with_sidecars(mne.io.read_raw_fif(readable), path, options)
    cause = f"holds MNE's {kind} data" if kind in _OTHER_KINDS else "is cut short, or is not a FIF file"
    raise PlotcnnError(f"{cause}. Give a whole raw or epochs file.")
