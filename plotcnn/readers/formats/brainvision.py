"""BrainVision: a .vhdr header with its .eeg data and .vmrk markers, through MNE."""

import re
from pathlib import Path

import mne
import numpy as np

from ...core.errors import PlotcnnError
from .. import limits, text
from ..companions import find_beside, renamed_files
from ..recording import ReadOptions, Recording
from . import bids


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a BrainVision recording from its header.

    MNE gets clean copies of the two text files, so that any encoding and renamed companions work.
    """
    header = text.read_small_text(path)
    if not (_field(header, "DataFile") and _field(header, "NumberOfChannels").isdecimal()):
        raise PlotcnnError("is cut short, or is not a BrainVision header. Copy or export it again.")
    limits.check_shape(int(_field(header, "NumberOfChannels")), 0)
    data = _companion(path, _field(header, "DataFile"), ".eeg")
    marks = "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=\n[Marker Infos]\n"
    if _field(header, "MarkerFile"):
        marks = text.read_small_text(_companion(path, _field(header, "MarkerFile"), ".vmrk"))
    with renamed_files({"recording.eeg": data}) as folder:
        for ending, content in ((".vhdr", header), (".vmrk", marks)):
            content = re.sub(r"(?im)^(codepage|markerfile)=.*\n", "", "\n".join(content.strip().splitlines()) + "\n")
            content = re.sub(r"(?im)^datafile=.*", "DataFile=recording.eeg", content)
            stated = r"\g<0>\nCodepage=UTF-8\nMarkerFile=recording.vmrk"
            (folder / f"recording{ending}").write_text(re.sub(r"(?i)\[common infos]", stated, content), "utf-8")
        raw = mne.io.read_raw_brainvision(folder / "recording.vhdr")
        raw.info["description"] = _field(header, "plotcnn") or None  # where `live` notes the layout
        promised = [_field(header, "DataPoints") or 0, *re.findall(r"(?im)^mk\d+=[^,]*,[^,]*,(\d+)", marks)]
        limits.check_whole(max(map(int, promised)) - 1, int(raw.n_times), f"samples in {data.name}")
        units = {channel["ch_name"]: channel["range"] for channel in raw.info["chs"]}
        recording = bids.read_with_sidecars(raw, path, options)
    recording.unit = float(np.median([units[name] for name in recording.parts[0].signal.ch_names]))
    return recording


def _field(header: str, name: str) -> str:
    found = re.search(rf"(?im)^{name}=(.*)", header)
    return found[1].strip() if found else ""


def _companion(path: Path, stated: str, ending: str) -> Path:
    if found := find_beside(path, path.stem + ending, stated):
        return found
    raise PlotcnnError(f"its companion {stated[:80]} is missing. Put it in the same folder.")
