"""EDF, BDF and GDF through MNE. It reads a cut file without complaint, so the sizes are checked here."""

from pathlib import Path

import mne
import numpy as np

from .. import bids, limits
from ..companions import renamed
from ..recording import ReadOptions, Recording

_GDF_SAMPLE_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}


def read(path: Path, options: ReadOptions) -> Recording:
    """The three share the shape of their header."""
    ending = path.suffix.lower()
    _check_sizes(path, ending)
    extra = {} if ending == ".gdf" else {"encoding": "latin1"}
    with renamed({f"recording{ending}": path}) as folder:
        raw = mne.io.read_raw(folder / f"recording{ending}", **extra)
        unit = float(np.median(raw._raw_extras[0]["units"]))
        recording = bids.with_sidecars(raw, path, options)
    recording.unit = unit
    return recording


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
