"""Markers that lie beside the EEG, as stim channels or as a table's columns: one value for every sample."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..core.names import key, listed
from . import markers
from .recording import ReadOptions, flash_table, onsets

_CODES = ("flashstim", "stimuluscode", "stimcode", "flashcode", "code", "flash")
_CLASSES = ("targetstim", "stimulustype", "istarget", "target")
_LETTERS = ("trialstim", "trial", "letter")
# In order of preference.
_MARKERS = (
    r"mark(er)?s?(channel|value|valueint)?\d*",
    r"trig(ger)?s?\d*|sti(m|mulus|muli|mulation)?s?(channel|code)?\d*|status",
    r"events?(id|code|type|marker|value)?|annotations?",
    r"labels?|class|(is)?target|(flash)?code|flash",
)
_MOABB_OFFSET = 2


def is_marker(name: str) -> bool:
    """Does this name say that a column holds markers?"""
    return any(re.fullmatch(pattern, key(name)) for pattern in (*_MARKERS, *_CODES, *_CLASSES))


def flashes_from(
    columns: Mapping[str, np.ndarray],
    sfreq: float,
    options: ReadOptions,
    *,
    stims: Collection[str] = (),
    others: Sequence[pd.DataFrame] = (),
) -> tuple[pd.DataFrame, str]:
    """The flashes, or none and the reason. `stims` hold markers whatever their names; `others` are marker tables."""
    keyed = {key(name): values for name, values in columns.items()}
    if options.markers:
        if key(options.markers) not in keyed:
            raise PlotcnnError(f"has no column or channel {options.markers}; it has {listed(columns)}. Mend --markers.")
        return markers.first_that_fits([_marks(keyed[key(options.markers)])], sfreq, options)
    numeric = {name: np.nan_to_num(values) for name, values in keyed.items() if values.dtype.kind in "fiub"}
    if (table := _speller(numeric, options)) is not None:
        return table, ""
    named = [name for pattern in _MARKERS for name in keyed if re.fullmatch(pattern, name)]
    sources = [_marks(keyed[name]) for name in dict.fromkeys([*map(key, stims), *named])]
    if "targetstim" in numeric and not (options.target or options.non_target):  # MOABB's, with its own meaning
        marks = _marks(numeric["targetstim"])
        sources.insert(0, marks.assign(label=marks["label"].map({"1": "nontarget", "2": "target"}).fillna("")))
    table, problem = markers.first_that_fits([*others, *sources], sfreq, options)
    classes = _first(numeric, (*_CLASSES, "label", "class"))
    if len(table) and "target" not in table and classes is not None:
        values = classes[table["sample"].clip(0, len(classes) - 1)]
        if set(values) == {0, 1}:
            table["target"] = markers.is_target(values, 1, options).astype(int)
    return table, problem


def _first(numeric: Mapping[str, np.ndarray], names: Sequence[str]) -> np.ndarray | None:
    return next((numeric[name] for name in names if name in numeric), None)


def _speller(numeric: Mapping[str, np.ndarray], options: ReadOptions) -> pd.DataFrame | None:
    """Separate columns for the code, the class and the letter, as MOABB and BCI2000 name them."""
    name = next((name for name in _CODES if name in numeric and len(np.unique(numeric[name])) > 3), None)
    if name is None:
        return None
    samples, classes, letters = onsets(numeric[name]), _first(numeric, _CLASSES), _first(numeric, _LETTERS)
    codes = numeric[name][samples]
    moabb = name == "flashstim" or (name == "flash" and codes.min() == 1 + _MOABB_OFFSET)
    targets = (
        None
        if classes is None
        else markers.is_target(classes[samples], 2 if moabb or classes.max() == 2 else 1, options)
    )
    if "phaseinsequence" in numeric:
        letters = numeric["phaseinsequence"] == 2
    starts = None if letters is None or not letters.any() else onsets(letters)
    return flash_table(samples, codes=codes - _MOABB_OFFSET * moabb, targets=targets, letter_starts=starts)


def _marks(values: np.ndarray) -> pd.DataFrame:
    """A marker wherever a column takes a new value other than zero or empty. OpenViBE joins several with colons."""
    if values.dtype.kind in "fiub":
        samples = onsets(values)
        return markers.table_of(samples, values[samples].astype(float).tolist())
    numbers, labels = pd.factorize(values)
    samples = onsets(numbers + 1)
    pairs = [
        (sample, piece)
        for sample, label in zip(samples, map(markers.tidy, labels[numbers[samples]]), strict=True)
        for piece in (label.split(":") if re.fullmatch(r"[\d:]+", label) else [label])
        if piece != "0"
    ]
    return markers.table_of((sample for sample, _ in pairs), (label for _, label in pairs))
