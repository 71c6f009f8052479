"""The reader of the EPFL set (Hoffmann et al. 2008).

Each file is one recording, in which one of six pictures is the target.
"""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ..markers.interpretation import is_target
from ..recording import Part, ReadOptions, Recording, flash_table, raw_from

_SFREQ, _FIRST_FLASH = 2048.0, 0.4
_CAP = "Fp1 AF3 F7 F3 FC1 FC5 T7 C3 CP1 CP5 P7 P3 Pz PO3 O1 Oz O2 PO4 P4 P8 CP6 CP2 C4 T8 FC6 FC2 F4 F8 AF4 Fp2 Fz Cz"


def matches(content: dict[str, Any]) -> bool:
    """Return whether a .mat file's content has the layout of the EPFL set."""
    return {"data", "stimuli", "events"} <= content.keys()


def read(content: dict[str, Any], options: ReadOptions) -> Recording:
    """Read an EPFL file's content. The last two rows are the mastoids, whose mean becomes the reference."""
    data, codes, events = np.asarray(content["data"]), np.ravel(content["stimuli"]), np.atleast_2d(content["events"])
    if len(data) != 34 or events.shape[1] != 6 or len(events) < len(codes) or not data.any():
        raise PlotcnnError("does not hold 34 channels and a time for each flash, as EPFL's do. Download it again.")
    data = data[:, : np.flatnonzero(data.any(axis=0))[-1] + 1]
    times = [datetime(*map(int, row[:5])) + timedelta(seconds=float(row[5])) for row in events[: len(codes)]]  # type: ignore[arg-type]
    samples = np.rint([((time - times[0]).total_seconds() + _FIRST_FLASH) * _SFREQ for time in times]).astype(int)
    targets = is_target(codes, content.get("target", 0), options)
    flashes = flash_table(samples, codes=codes, targets=targets, letter_starts=np.zeros(1))
    raw = raw_from(data[:32] - data[32:].mean(axis=0), _SFREQ, _CAP.split())
    return Recording([Part(raw, flashes)], Layout.matrix("123456"))
