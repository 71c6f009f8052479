"""MNE's own format, continuous or cut into epochs."""

from pathlib import Path

import mne

from ..errors import PlotcnnError
from . import mne_objects
from .recording import ReadOptions, Recording

# The front of a cut file passes for other kinds still, such as projectors.
_OTHER_KINDS = ("evoked", "ica", "cov", "forward", "inverse", "events")


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a FIF file by what it holds, whatever its name ends in."""
    kind = mne.what(path)
    if kind == "epochs":
        return mne_objects.from_epochs(mne.read_epochs(path), options)
    if kind == "raw":
        return mne_objects.from_raw(mne.io.read_raw_fif(path, preload=True), options)
    cause = f"holds MNE's {kind} data" if kind in _OTHER_KINDS else "is cut short, or is not a FIF file"
    raise PlotcnnError(f"{cause}. Give a whole raw or epochs file.")
