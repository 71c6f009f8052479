"""Save what arrives as BrainVision files. They only grow, so they can be read however the program ends."""

import json
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.layout import Layout
from ..core.storage import whole_file
from ..readers.mne_objects import DESCRIPTION_VERSION
from .buffer import Buffer

HEADER = "recording.vhdr"


def _escaped(text: str) -> str:
    return " ".join(text.split()).replace(",", "\\1")


class Recorder:
    """Writes recording.vhdr, .eeg and .vmrk, and text.txt."""

    def __init__(self, folder: Path, channels: Sequence[str], sfreq: float, layout: Layout) -> None:
        self._folder, self._marks, self._waiting = folder, 0, deque[tuple[float, str]]()
        note = {"format": "plotcnn live recording", "format_version": DESCRIPTION_VERSION, "layout": layout.to_json()}
        common = ["[Common Infos]", "Codepage=UTF-8", "DataFile=recording.eeg"]
        header = [
            "Brain Vision Data Exchange Header File Version 1.0",
            *common,
            "MarkerFile=recording.vmrk",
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
        folder.mkdir(parents=True, exist_ok=True)
        marks = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "[Marker Infos]"]
        for name, lines in ((HEADER, header), ("recording.vmrk", marks), ("recording.eeg", []), ("text.txt", [])):
            (folder / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def _append(self, name: str, content: bytes) -> None:
        with (self._folder / name).open("ab") as file:
            file.write(content)

    def samples(self, microvolts: np.ndarray) -> None:
        """(samples, channels), with NaN where samples were lost."""
        self._append("recording.eeg", microvolts.astype("<f4").tobytes())

    def marker(self, time: float, label: str) -> None:
        """Keep a marker until its sample is there."""
        self._waiting.append((time, label))

    def place_markers(self, buffer: Buffer) -> None:
        """Write the markers whose samples have been written."""
        lines = []
        while self._waiting and (sample := buffer.sample_at(self._waiting[0][0])) is not None:
            label = self._waiting.popleft()[1]
            if sample >= 0:
                self._marks += 1
                lines.append(f"Mk{self._marks}=Comment,{_escaped(label)},{sample + 1},1,0\n")
        if lines:
            self._append("recording.vmrk", "".join(lines).encode())

    def text(self, text: str) -> None:
        """The letters so far, in place of what was there."""
        with whole_file(self._folder / "text.txt") as path:
            path.write_bytes(text.encode())
