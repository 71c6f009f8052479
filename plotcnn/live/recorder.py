"""Save what arrives as BrainVision files. They only grow, so they can be read however the program ends."""

import json
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..core.storage import is_unused, whole_file
from ..readers.mne_objects import DESCRIPTION_VERSION
from .amplifiers.buffer import Buffer

HEADER = "recording.vhdr"
TEXT = "text.txt"


def check_unused(folder: Path) -> None:
    """Refuse to record into a folder that holds anything."""
    if not is_unused(folder):
        raise PlotcnnError(f"{folder}: is taken, and a recording is never replaced. Choose another --out.")


def save_text(folder: Path, text: str) -> None:
    """Put the text so far in the place of what was there."""
    with whole_file(folder / TEXT) as path:
        path.write_bytes(text.encode())


def _escaped(text: str) -> str:
    return " ".join(text.split()).replace(",", "\\1")


class Recorder:
    """Writes the .vhdr file at `path`, with its .eeg and .vmrk beside it."""

    def __init__(self, path: Path, channels: Sequence[str], sfreq: float, layout: Layout) -> None:
        self._samples_file = path.with_suffix(".eeg")
        self._markers_file = path.with_suffix(".vmrk")
        self._marks = 0
        self._waiting: deque[tuple[float, str]] = deque()
        note = {"format": "plotcnn live recording", "format_version": DESCRIPTION_VERSION, "layout": layout.to_json()}
        note["bridges_gaps"] = True
        common = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={self._samples_file.name}"]
        header = [
            "Brain Vision Data Exchange Header File Version 1.0",
            *common,
            f"MarkerFile={self._markers_file.name}",
            "DataFormat=BINARY",
            "DataOrientation=MULTIPLEXED",
            f"NumberOfChannels={len(channels)}",
            f"SamplingInterval={1e6 / sfreq!r}",
            "[Binary Infos]",
            "BinaryFormat=IEEE_FLOAT_32",
            "[Channel Infos]",
            *(f"Ch{number}={_escaped(name)},,1,µV" for number, name in enumerate(channels, 1)),
            "[Comment]",
            f"plotcnn={json.dumps(note)}",
        ]
        path.parent.mkdir(parents=True, exist_ok=True)
        marks = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "[Marker Infos]"]
        for file, lines in ((path, header), (self._markers_file, marks), (self._samples_file, [])):
            file.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def samples(self, microvolts: np.ndarray) -> None:
        """(samples, channels), with NaN where samples were lost."""
        _append(self._samples_file, microvolts.astype("<f4").tobytes())

    def marker(self, time: float, label: str) -> None:
        """Keep a marker until its sample is there."""
        self._waiting.append((time, label))

    def place_markers(self, buffer: Buffer, *, keep_early: bool = False) -> None:
        """Write the markers whose samples have been written.

        One from before the EEG began is dropped, or with `keep_early` put on the first sample.
        """
        while self._waiting and (sample := buffer.sample_at(self._waiting[0][0])) is not None:
            label = self._waiting.popleft()[1]
            if sample >= 0 or keep_early:
                self.write_marker(max(sample, buffer.oldest), label)

    def write_marker(self, sample: int, label: str) -> None:
        """Write one at once, at a sample that has been written."""
        self._marks += 1
        _append(self._markers_file, f"Mk{self._marks}=Comment,{_escaped(label)},{sample + 1},1,0\n".encode())


def _append(path: Path, content: bytes) -> None:
    with path.open("ab") as file:
        file.write(content)
