"""BNCI Horizon 2020 set 008-2014: eight people with ALS (Riccio et al. 2013)."""

from typing import Any

import numpy as np

from ..errors import PlotcnnError
from ..layout import Layout
from .recording import Part, Recording, flash_table, onsets, raw_from

_SFREQ = 256.0
_CALIBRATION_LETTERS = 15
_TARGET = 2


def matches(content: dict[str, Any]) -> bool:
    """Is this a .mat file's content in the set's layout?"""
    return isinstance(content.get("data"), dict) and {"X", "y_stim", "channels"} <= content["data"].keys()


def read(content: dict[str, Any]) -> Recording:
    """The one run in the struct `data`."""
    return Recording([_part(content["data"])], Layout.matrix(), _CALIBRATION_LETTERS)


def _part(run: dict[str, Any]) -> Part:
    signal, codes = np.asarray(run["X"]), np.ravel(run["y_stim"])
    labels = np.ravel(run["y"]) if np.size(run.get("y", [])) else np.zeros_like(codes)
    if not len(signal) == len(codes) == len(labels):
        raise PlotcnnError("X, y and y_stim differ in length. Download or export the file again.")
    samples = onsets(codes)
    starts = np.ravel(run["trial"]).astype(int) - 1 if np.size(run.get("trial", [])) else None
    flashes = flash_table(samples, codes=codes[samples], targets=labels[samples] == _TARGET, letter_starts=starts)
    return Part(raw_from(signal.T, _SFREQ, [str(name).strip() for name in run["channels"]]), flashes)
