"""EEGLAB's .set, continuous or in epochs, with its data inside or in a .fdt, through MNE."""

from pathlib import Path

import mne
from pymatreader import read_mat

from ...core.errors import PlotcnnError
from .. import bids, limits, mne_objects
from ..companions import beside, renamed
from ..recording import MICROVOLT, ReadOptions, Recording
from . import mat_sizes


def read(path: Path, options: ReadOptions) -> Recording:
    """The header is read first, to check the companion and the sizes."""
    mat_sizes.check(path)
    content = read_mat(path, variable_names=["EEG", "data", "nbchan", "pnts", "trials"])
    header, files = content.get("EEG", content), {"recording.set": path}
    channels, trials, samples = (int(header[name]) for name in ("nbchan", "trials", "pnts"))
    limits.check_shape(channels, trials * samples)
    if isinstance(header["data"], str):
        if "/" in header["data"] or "\\" in header["data"]:
            raise PlotcnnError("names a data file in another folder. Save it again from EEGLAB.")
        if not (data := beside(path, f"{path.stem}.fdt", header["data"])):
            raise PlotcnnError(f"its companion {header['data'][:80]} is missing. Put it in the same folder.")
        limits.check_whole(4 * channels * trials * samples, data.stat().st_size, f"bytes in {data.name}")
        files["recording.fdt"] = data
    del content, header
    with renamed(files) as folder:
        if trials > 1:
            recording = mne_objects.from_epochs(mne.read_epochs_eeglab(folder / "recording.set"), options)
        else:
            recording = bids.with_sidecars(mne.io.read_raw_eeglab(folder / "recording.set"), path, options)
    recording.unit = MICROVOLT
    return recording
