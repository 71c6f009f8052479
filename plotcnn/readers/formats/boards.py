"""Names for the columns of the tables that BrainFlow and the older OpenBCI GUI write without a header."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.names import key
from ..text import Table

# BrainFlow's boards, by the column of their timestamp: the columns of the EEG.
_BOARDS = {
    22: range(1, 9),  # Cyton
    30: range(1, 17),  # Cyton with Daisy
    13: range(1, 5),  # Ganglion
    17: range(8),  # Unicorn
    6: range(1, 5),  # Muse 2 and Muse S
    5: range(1, 5),  # Muse 2016
}
_COUNTERS = {17: 15}  # likewise, the column of the sample counter where it is not the first
_UNIX_SECONDS = (1e9, 4e9)


def named(table: Table, chosen: Sequence[str]) -> pd.DataFrame | None:
    """Return the cells with their columns named, or None if neither BrainFlow nor the OpenBCI GUI wrote them.

    `chosen` are `--channels`.
    """
    cells = table.cells
    medians = [
        float(np.nan_to_num(pd.to_numeric(cells[name][:500], errors="coerce").dropna().quantile(0.5))) for name in cells
    ]
    stamp = next(
        (
            n
            for n in reversed(range(len(medians)))
            for k in (1, 1000)
            if _UNIX_SECONDS[0] < medians[n] / k < _UNIX_SECONDS[1]
        ),
        None,
    )
    stated = re.search(r"(?i)number of channels\W+(\d+)", table.preamble)
    if stated or "openbci" in table.preamble.casefold():
        eeg = range(1, 1 + (int(stated[1]) if stated else 16 if len(medians) > 18 else 8 if len(medians) > 11 else 4))
    elif stamp is None or stamp < len(medians) - 2:
        return None
    elif stamp in _BOARDS or chosen:
        eeg = _BOARDS.get(stamp, range(0))
    else:
        raise PlotcnnError(
            "looks like BrainFlow's table, from a board that plotcnn does not know. "
            "Name the EEG's columns, counted from 0, as in --channels Ch1,Ch2."
        )
    names = [f"Other {n}" for n in range(len(medians))]
    names[_COUNTERS.get(stamp or 0, 0)] = "Sample"
    for n in range(len(names)):
        if n in eeg or f"ch{n}" in map(key, chosen):
            names[n] = f"Ch{n}"
    if stamp is not None:
        names[stamp:] = ["Timestamp", "Marker", *names[stamp + 2 :]][: len(names) - stamp]
    return cells.set_axis(names, axis=1)
