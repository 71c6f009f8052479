"""The reader of two BNCI Horizon 2020 sets.

They are 008-2014 (people with ALS; Riccio et al. 2013) and 009-2014 (Aricò et al. 2014).
"""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, warn
from ...core.layout import Layout
from ..markers.interpretation import is_target
from ..recording import MICROVOLT, Part, ReadOptions, Recording, flash_table, onsets, raw_from

_SFREQ = 256.0
_CALIBRATION_LETTERS = 15
_TARGET = 2
_GAIN_009 = 10  # that set's numbers are ten times too large, as MOABB found


def matches(content: dict[str, Any]) -> bool:
    """Return whether a .mat file's content has the layout of the BNCI sets."""
    return bool(runs := _runs(content.get("data"))) and all({"X", "y_stim", "channels"} <= run.keys() for run in runs)


def _runs(data: Any) -> list[dict[str, Any]]:
    """Return a dict for each struct in `data`.

    It may be one struct, a cell array of them, or a struct array, which arrives as a dict of lists.
    """
    if isinstance(data, dict) and isinstance(data.get("X"), list):
        return [{name: values[run] for name, values in data.items()} for run in range(len(data["X"]))]
    runs = list(data) if isinstance(data, list) or (isinstance(data, np.ndarray) and data.dtype == object) else [data]
    return runs if all(isinstance(run, dict) for run in runs) else []


def read(content: dict[str, Any], options: ReadOptions) -> Recording:
    """Read a BNCI file's content. One struct is the ALS set, with its published split; several are 009-2014."""
    runs = _runs(content["data"])
    if np.shape(runs[0]["X"])[-1] != (8 if len(runs) == 1 else 16):  # someone else's recording in the sets' layout
        if not options.sfreq:
            warn(f"does not give its rate, which is taken as BNCI's {_SFREQ:g} Hz. If it is not, give --rate.")
        return Recording([_part(run, 1, options) for run in runs], guess=Layout.matrix())
    if len(runs) == 1:
        return Recording([_part(runs[0], 1, options)], Layout.matrix(), _CALIBRATION_LETTERS)
    return Recording([_part(run, _GAIN_009, options) for run in runs], Layout.matrix(), unit=MICROVOLT / _GAIN_009)


def _part(run: dict[str, Any], gain: float, options: ReadOptions) -> Part:
    signal, codes = np.asarray(run["X"]), np.ravel(run["y_stim"])
    labels = np.ravel(run["y"]) if np.size(run.get("y", [])) else np.zeros_like(codes)
    if not len(signal) == len(codes) == len(labels):
        raise PlotcnnError("X, y and y_stim differ in length. Download or export the file again.")
    samples = onsets(codes)
    starts = np.ravel(run["trial"]).astype(int) - 1 if np.size(run.get("trial", [])) else None
    targets = is_target(labels[samples], _TARGET, options)
    flashes = flash_table(samples, codes=codes[samples], targets=targets, letter_starts=starts)
    return Part(raw_from(signal.T / gain, _SFREQ, [str(name) for name in run["channels"]]), flashes)
