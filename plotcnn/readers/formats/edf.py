"""The reader of EDF, BDF and GDF, through MNE. MNE reads a cut file without complaint, so sizes are checked here."""

import re
from pathlib import Path

import mne
import numpy as np

from .. import limits, text
from ..companions import renamed_files
from ..recording import ReadOptions, Recording
from ..timing.clock import Clock, block_clock
from . import bids

_TIMEKEEPING = re.compile(rb"([+-]\d+\.?\d*)\x14\x14")
_NOTES = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\x00]*)\x00")
_GDF_SAMPLE_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}


def read(path: Path, options: ReadOptions) -> Recording:
    """Read an EDF, BDF or GDF file. The three share the shape of their header."""
    ending = path.suffix.lower()
    _check_sizes(path, ending)
    with renamed_files({f"recording{ending}": path}) as folder:
        readable = folder / f"recording{ending}"
        lists = [] if ending == ".gdf" else _annotation_lists(path, ending)
        # The standard says UTF-8, and some programs write Latin-1.
        encoding = "utf8" if text.encoding_of(b"".join(lists).replace(b"\0", b"")) == "utf-8" else "latin1"
        raw = mne.io.read_raw(readable, **({} if ending == ".gdf" else {"encoding": encoding}))
        units = dict(zip(raw.ch_names, raw._raw_extras[0]["units"], strict=True))
        clock = _clock(raw, lists)
        if clock:
            raw = _restore_pauses(raw, clock, lists, encoding)
        recording = bids.read_with_sidecars(raw, path, options, clock)
    recording.unit = float(np.median([units[name] for name in recording.parts[0].signal.ch_names]))
    return recording


def _annotation_lists(path: Path, ending: str) -> list[bytes]:
    """Return the annotation channels' bytes for each data record."""
    with path.open("rb") as file:
        channels = int(file.read(256)[252:].strip(b"\0 "))
        header = file.read(256 * channels)
    noted = [b"DF Annotations" in header[16 * n : 16 * n + 16] for n in range(channels)]
    sizes = [(3 if ending == ".bdf" else 2) * int(header[216 * channels + 8 * n :][:8]) for n in range(channels)]
    if not any(noted):
        return []
    content = np.memmap(path, np.uint8, "r", 256 * (channels + 1))
    records = content[: len(content) // sum(sizes) * sum(sizes)].reshape(-1, sum(sizes))
    return [row.tobytes() for row in records[:, np.repeat(noted, sizes)]]


def _clock(raw: mne.io.BaseRaw, lists: list[bytes]) -> Clock | None:
    """Return the clock that the start times of EDF+D's records give.

    Return None if the records follow on from each other, as MNE takes them to.
    """
    stamps = [found and float(found[1]) for found in map(_TIMEKEEPING.match, lists)]
    if len(stamps) < 2 or None in stamps or raw.n_times % len(stamps):
        return None
    starts = np.array(stamps, dtype=float)
    size = raw.n_times // len(starts)
    if np.abs(np.rint(np.diff(starts) * raw.info["sfreq"]) - size).max() <= 1 or not np.ptp(starts):
        return None
    return block_clock(starts, size, raw.info["sfreq"])


def _restore_pauses(raw: mne.io.BaseRaw, clock: Clock, lists: list[bytes], encoding: str) -> mne.io.BaseRaw:
    """Return the EEG with the pauses between its records put back, and marked as bad.

    MNE joins the records, while the annotations keep their true times.
    """
    limits.check_shape(len(raw.ch_names), clock.length)
    found = [
        (float(onset), float(duration or 0), name.decode(encoding, "replace"))
        for onset, duration, names in _NOTES.findall(b"".join(lists))
        for name in filter(None, names.split(b"\x14"))
    ]
    stamps, durations, names = zip(*found, strict=True) if found else ((), (), ())
    notes = mne.Annotations(clock.samples_at(np.array(stamps)) / clock.sfreq, durations, names)
    lost = np.diff(clock.places) - 1
    for row in np.flatnonzero(lost):
        notes.append((clock.places[row] + 1) / clock.sfreq, lost[row] / clock.sfreq, "bad pause")
    return mne.io.RawArray(clock.held(raw.get_data()), raw.info).set_annotations(notes)


def _check_sizes(path: Path, ending: str) -> None:
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(256)
        if ending == ".gdf":
            if not head.startswith(b"GDF"):
                raise ValueError("it does not start with GDF")
            channels = int.from_bytes(head[252 : 256 if head[4:5] == b"1" else 254], "little")
            records = int.from_bytes(head[236:244], "little", signed=True)
        else:
            channels, records = (int(field.strip(b"\0 ")) for field in (head[252:256], head[236:244]))
        limits.check_shape(channels, 0)
        limits.check_whole(256 * (channels + 1), size)
        file.seek(256 + 216 * channels)
        fields = file.read(8 * channels)
    if ending == ".gdf":
        samples, kinds = np.frombuffer(fields, "<u4").reshape(2, -1).tolist()
        record = sum(number * _GDF_SAMPLE_BYTES.get(kind, 1) for number, kind in zip(samples, kinds, strict=True))
    else:
        record = (3 if ending == ".bdf" else 2) * sum(int(fields[at : at + 8]) for at in range(0, len(fields), 8))
    limits.check_whole(256 * (channels + 1) + max(records, 1) * record, size)  # -1 records means "until the end"
