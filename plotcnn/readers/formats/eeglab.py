"""EEGLAB's .set, continuous or in epochs, with its data inside or in a .fdt, through MNE."""

from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd
from pymatreader import read_mat

from ...core.errors import PlotcnnError
from .. import limits, mne_objects
from ..companions import find_beside, renamed_files
from ..markers.labels import tidy
from ..recording import MICROVOLT, ReadOptions, Recording
from . import bids, mat_sizes


def read(path: Path, options: ReadOptions) -> Recording:
    """Read an EEGLAB .set file. The header is read first, to check the companion and the sizes."""
    mat_sizes.check(path)
    content = read_mat(path, variable_names=["EEG", "data", "nbchan", "pnts", "trials", "event", "srate", "xmin"])
    header, files = content.get("EEG", content), {"recording.set": path}
    channels, trials, samples = (int(header[name]) for name in ("nbchan", "trials", "pnts"))
    limits.check_shape(channels, trials * samples)
    if isinstance(header["data"], str):
        if "/" in header["data"] or "\\" in header["data"]:
            raise PlotcnnError("names a data file in another folder. Save it again from EEGLAB.")
        if not (data := find_beside(path, f"{path.stem}.fdt", header["data"])):
            raise PlotcnnError(f"its companion {header['data'][:80]} is missing. Put it in the same folder.")
        limits.check_whole(4 * channels * trials * samples, data.stat().st_size, f"bytes in {data.name}")
        files["recording.fdt"] = data
    locking = _locking_events(header, trials, samples) if trials > 1 else []
    del content, header
    with renamed_files(files) as folder:
        if trials > 1:
            ids = {name: number for number, name in enumerate(dict.fromkeys(locking), 1)}
            events = np.c_[np.arange(trials) * samples, np.zeros(trials, int), [ids[name] for name in locking]]
            recording = mne_objects.from_epochs(mne.read_epochs_eeglab(folder / "recording.set", events, ids), options)
        else:
            recording = bids.read_with_sidecars(mne.io.read_raw_eeglab(folder / "recording.set"), path, options)
    recording.unit = MICROVOLT
    return recording


def _locking_events(header: dict[str, Any], trials: int, samples: int) -> list[str]:
    """Return the event at each epoch's time zero. An epoch lists its neighbours' too, and MNE would join them all."""
    listed = header.get("event")
    events = pd.DataFrame(listed if isinstance(listed, dict) else list(np.ravel([] if listed is None else listed)))
    if not {"type", "latency", "epoch"} <= set(events):
        return ["epoch"] * trials
    epoch = events["epoch"].astype(float).astype(int) - 1
    away = (events["latency"].astype(float) - 1 - epoch * samples + header["xmin"] * header["srate"]).abs()
    locking = events["type"].map(tidy)[away < away.groupby(epoch).transform("min") + 0.5]
    return (
        locking.groupby(epoch)
        .agg(lambda names: "/".join(dict.fromkeys(names)))
        .reindex(range(trials), fill_value="none")
        .tolist()
    )
