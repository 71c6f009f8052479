"""g.tec's speller array (Guger et al. 2009; BNCI 003-2015): rows of time, eight EEG channels, code and target."""

from typing import Any

import numpy as np

from ..errors import PlotcnnError
from ..layout import Layout
from .recording import Part, Recording, flash_table, onsets, raw_from

_CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
_ROLES = ("train", "test")


def matches(content: dict[str, Any]) -> bool:
    """Is this a .mat file's content in the set's layout?"""
    return bool(_runs(content))


def read(content: dict[str, Any]) -> Recording:
    """The arrays `train` and `test` of the file's one struct."""
    return _recording(_runs(content))


def _runs(content: dict[str, Any]) -> dict[str, np.ndarray]:
    for struct in content.values():
        if isinstance(struct, dict) and (runs := {r: struct[r] for r in _ROLES if np.ndim(struct.get(r, 0)) == 2}):
            return runs
    return {}


def _recording(runs: dict[str, np.ndarray]) -> Recording:
    parts = [_part(run, role if len(runs) > 1 else "") for role, run in runs.items()]
    layout = Layout.matrix(columns_first=True)
    if all(part.flashes["code"].nunique() == len(layout.symbols) for part in parts):
        # Some people in the set used the mode in which each symbol flashes alone.
        layout = Layout.matrix([layout.symbols])
    return Recording(parts, layout)


def _part(run: np.ndarray, role: str) -> Part:
    if len(run) != len(_CHANNELS) + 3:
        raise PlotcnnError(f"has an array of {len(run)} rows, not g.tec's 11: time, 8 channels, code, target.")
    time, signal, codes, labels = run[0], run[1:-2], run[-2], run[-1]
    timed = np.flatnonzero(np.isfinite(time))
    if len(timed) < 2 or time[timed[-1]] <= time[timed[0]]:
        raise PlotcnnError("its first row is not a time that counts up. Export the file again.")
    sfreq = round((timed[-1] - timed[0]) / (time[timed[-1]] - time[timed[0]]))
    samples = onsets(codes)
    flashes = flash_table(samples, codes=codes[samples], targets=labels[samples] > 0)
    return Part(raw_from(signal, sfreq, _CHANNELS), flashes, role)
