"""Save what arrives as BrainVision files. They only grow, so they can be read however the program ends."""

import json
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..core.storage import is_unused, not_written, whole_file
from ..readers.mne_objects import DESCRIPTION_VERSION
from .amplifiers.buffer import Buffer

HEADER = "recording.vhdr"
TEXT = "text.txt"
_MOST_UNWRITTEN = 30_000_000  # bytes, an hour of eight channels. After that the recording ends where it had got to
_AT_A_TIME = 1 << 16  # bytes


def check_unused(folder: Path) -> None:
    """Refuse to record into a folder that holds anything."""
    if not is_unused(folder):
        raise PlotcnnError(f"{folder}: is taken, and a recording is never replaced. Choose another --out.")


def save_text(folder: Path, text: str) -> None:
    """Put the text so far in the place of what was there."""
    with whole_file(folder / TEXT) as path:
        path.write_bytes(text.encode())


def _escape_field(text: str) -> str:
    return " ".join(text.split()).replace(",", "\\1")


class Recorder:
    """The writer of the .vhdr file at `path`, with its .eeg and .vmrk beside it.

    If it is `patient`, a file that cannot be written raises nothing. The `error` is noted, and it is tried again.
    """

    def __init__(
        self, path: Path, channels: Sequence[str], sfreq: float, layout: Layout, *, patient: bool = False
    ) -> None:
        self.error: PlotcnnError | None = None
        self._patient = patient
        self._has_given_up = False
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
            *(f"Ch{number}={_escape_field(name)},,1,µV" for number, name in enumerate(channels, 1)),
            "[Comment]",
            f"plotcnn={json.dumps(note)}",
        ]
        marks = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "[Marker Infos]"]
        # In this order, so that no marker is on the disk before its sample.
        self._unwritten = {path: _lines(header), self._samples_file: bytearray(), self._markers_file: _lines(marks)}
        self._unmade = set(self._unwritten)
        self._append(path, b"")

    def samples(self, microvolts: np.ndarray) -> None:
        """Write (samples, channels), with NaN where samples were lost."""
        self._append(self._samples_file, microvolts.astype("<f4").tobytes())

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
        """Write a marker at once, at a sample that has been written."""
        self._marks += 1
        self._append(self._markers_file, f"Mk{self._marks}=Comment,{_escape_field(label)},{sample + 1},1,0\n".encode())

    def _append(self, path: Path, content: bytes) -> None:
        if self._has_given_up:
            return
        self._unwritten[path] += content
        try:
            for file, unwritten in self._unwritten.items():
                if unwritten or file in self._unmade:
                    self._write(file, unwritten)
        except OSError as error:
            if not self._patient:
                raise
            self.error = not_written(self._samples_file.parent, error)
            self._has_given_up = len(self._unwritten[self._samples_file]) > _MOST_UNWRITTEN
        else:
            self.error = None

    def _write(self, path: Path, unwritten: bytearray) -> None:
        """Append the bytes to a file. A disk that fills up takes only a part, and the rest stays `unwritten`."""
        if path in self._unmade:
            path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab", buffering=0) as file:
            self._unmade.discard(path)
            while unwritten:
                del unwritten[: file.write(unwritten[:_AT_A_TIME])]


def _lines(lines: Sequence[str]) -> bytearray:
    return bytearray("".join(f"{line}\n" for line in lines).encode())
