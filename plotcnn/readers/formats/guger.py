"""g.tec's speller array (Guger et al. 2009; BNCI 003-2015): rows of time, eight EEG channels, code and target."""

import re
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, warn
from ...core.layout import Layout
from ..markers.interpretation import is_target
from ..recording import Part, ReadOptions, Recording, flash_table, onsets, raw_from

_CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
NAMES_GUESSED = f"does not name its channels. Their names are a guess, from g.tec's speller: {', '.join(_CHANNELS)}."
_ROLES = ("train", "test")


def matches(content: dict[str, Any]) -> bool:
    """Return whether a .mat file's content has the layout of g.tec's speller set."""
    return bool(_runs(content))


def read(content: dict[str, Any], options: ReadOptions) -> Recording:
    """Read the arrays `train` and `test` of the file's one struct. The published set calls that s1, s2 and so on."""
    if not any(re.fullmatch(r"s\d+", name) for name in content):
        warn(NAMES_GUESSED)
    return from_arrays(_runs(content), options)


def _runs(content: dict[str, Any]) -> dict[str, np.ndarray]:
    for struct in content.values():
        if isinstance(struct, dict) and (runs := {r: struct[r] for r in _ROLES if np.ndim(struct.get(r, 0)) == 2}):
            return runs
    return {}


def from_arrays(runs: dict[str, np.ndarray], options: ReadOptions) -> Recording:
    """Make a recording from arrays that are keyed by their role, each with a channel a row or a channel a column."""
    parts = [
        _part(run.T if len(run) > run.shape[1] else run, role * (len(runs) > 1), options) for role, run in runs.items()
    ]
    layout = Layout.matrix(columns_first=True)
    if all(part.flashes["code"].nunique() == len(layout.symbols) for part in parts):
        # Some people in the set used the mode in which each symbol flashes alone.
        layout = Layout.matrix([layout.symbols])
    return Recording(parts, layout)


def _part(run: np.ndarray, role: str, options: ReadOptions) -> Part:
    if len(run) != len(_CHANNELS) + 3:
        raise PlotcnnError(
            f"has an array of {len(run)} rows, not g.tec's 11: time, 8 channels, code, target. "
            "See docs/reference/files.md."
        )
    time, signal, codes, labels = run[0], run[1:-2], run[-2], run[-1]
    timed = np.flatnonzero(np.isfinite(time))
    if len(timed) < 2 or time[timed[-1]] <= time[timed[0]]:
        raise PlotcnnError("its first row is not a time that counts up. Export the file again.")
    sfreq = round((timed[-1] - timed[0]) / (time[timed[-1]] - time[timed[0]]))
    samples = onsets(codes)
    if not len(samples) or np.any(codes[samples] % 1):
        raise PlotcnnError("its tenth row does not hold flash codes, as g.tec's does. See docs/reference/files.md.")
    flashes = flash_table(samples, codes=codes[samples], targets=is_target(labels[samples], 1, options))
    return Part(raw_from(signal, sfreq, _CHANNELS), flashes, role)
