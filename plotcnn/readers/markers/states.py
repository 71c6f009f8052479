"""Markers that lie beside the EEG, as stim channels or as a table's columns: one value for every sample."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...core.names import join_names, key
from ..recording import ReadOptions, flash_table, lit_columns, onsets
from . import interpretation
from .labels import table_of, tidy
from .trigger_line import clean_trigger_line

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
KEY_CHANNEL = re.compile(r"(.+)_(\d{1,2})_(\d{1,2})")  # the key, its row and its column


def is_marker(name: str) -> bool:
    """Return whether a column's name says that it holds markers."""
    return any(re.fullmatch(pattern, key(name)) for pattern in (*_MARKERS, *_CODES, *_CLASSES))


def flashes_from(
    columns: Mapping[str, np.ndarray],
    sfreq: float,
    options: ReadOptions,
    *,
    stims: Collection[str] = (),
    others: Sequence[pd.DataFrame] = (),
) -> tuple[pd.DataFrame, str]:
    """Return the flashes in these columns, or none and the reason.

    `stims` hold markers whatever their names; `others` are tables of markers.
    """
    keyed = {key(name): values for name, values in columns.items()}
    if options.markers:
        if key(options.markers) not in keyed:
            raise PlotcnnError(
                f"has no column or channel {options.markers}; it has {join_names(columns)}. Mend --markers."
            )
        return interpretation.best_flashes([_marks(keyed[key(options.markers)])], sfreq, options)
    numeric = {name: np.nan_to_num(values) for name, values in keyed.items() if values.dtype.kind in "fiub"}
    if not options.marker_table and (table := _lit_channels(columns, numeric, options)) is not None:
        return table, ""
    if not options.marker_table and (table := _speller_flashes(numeric, options)) is not None:
        return table, ""
    named = [name for pattern in _MARKERS for name in keyed if re.fullmatch(pattern, name)]
    sources = [_marks(keyed[name]) for name in dict.fromkeys([*map(key, stims), *named])]
    if "targetstim" in numeric and not (
        options.target or options.non_target or options.marker_table
    ):  # MOABB's, with its own meaning
        marks = _marks(numeric["targetstim"])
        sources.insert(0, marks.assign(label=marks["label"].map({"1": "nontarget", "2": "target"}).fillna("")))
    table, problem = interpretation.best_flashes([*others, *sources], sfreq, options)
    classes = _first_column(numeric, (*_CLASSES, "label", "class"))
    if len(table) and "target" not in table and classes is not None:
        values = classes[table["sample"].clip(0, len(classes) - 1)]
        if set(values) == {0, 1}:
            table["target"] = interpretation.is_target(values, 1, options).astype(int)
    return table, problem


def _first_column(numeric: Mapping[str, np.ndarray], names: Sequence[str]) -> np.ndarray | None:
    return next((numeric[name] for name in names if name in numeric), None)


def _speller_flashes(numeric: Mapping[str, np.ndarray], options: ReadOptions) -> pd.DataFrame | None:
    """Read flashes from separate columns for the code, the class and the letter, as MOABB and BCI2000 name them."""
    name = next((name for name in _CODES if name in numeric and len(np.unique(numeric[name])) > 3), None)
    if name is None:
        return None
    line, classes = clean_trigger_line(numeric[name]), _first_column(numeric, _CLASSES)
    # With no pause between flashes, only StimulusBegin shows that one code came twice.
    samples = np.union1d(onsets(line), onsets(numeric.get("stimulusbegin", line) * (line != 0)))
    codes = line[samples]
    moabb = name == "flashstim" or (name == "flash" and codes.min() == 1 + _MOABB_OFFSET)
    targets = (
        None
        if classes is None
        else interpretation.is_target(
            _values_soon_after(classes, samples), 2 if moabb or classes.max() == 2 else 1, options
        )
    )
    return flash_table(
        samples, codes=codes - _MOABB_OFFSET * moabb, targets=targets, letter_starts=_letter_starts(numeric)
    )


def _values_soon_after(values: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Return a line's value at each sample, or at the next if it had not risen yet."""
    return np.where(values[samples] != 0, values[samples], values[np.minimum(samples + 1, len(values) - 1)])


def _letter_starts(numeric: Mapping[str, np.ndarray]) -> np.ndarray | None:
    letters = numeric["phaseinsequence"] == 2 if "phaseinsequence" in numeric else _first_column(numeric, _LETTERS)
    return None if letters is None or not letters.any() else onsets(letters)


def _lit_channels(
    columns: Mapping[str, np.ndarray], numeric: Mapping[str, np.ndarray], options: ReadOptions
) -> pd.DataFrame | None:
    """Read flashes in bigP3BCI's layout: StimulusBegin, and for each key a channel that is on while it is lit."""
    keys = sorted(
        (int(found[2]), int(found[3]), found[1], name) for name in columns if (found := KEY_CHANNEL.fullmatch(name))
    )
    if len(keys) < 2 or "stimulusbegin" not in numeric:
        return None
    samples = onsets(numeric["stimulusbegin"] > 0.5)
    lit = np.array([_values_soon_after(columns[name] > 0.5, samples) for *_, name in keys]).T
    classes = numeric.get("stimulustype")
    targets = None if classes is None else interpretation.is_target(classes[samples], 1, options)
    table = flash_table(samples, targets=targets, letter_starts=_letter_starts(numeric))
    sets = [tuple(np.flatnonzero(row).tolist()) for row in lit]
    symbols = [symbol for _, _, symbol, _ in keys]
    if matrix := _rows_and_columns(symbols, len({row for row, *_ in keys}), set(sets)):
        table["code"] = [matrix.groups.index(own) + 1 for own in sets]
        table.attrs["matrix"] = matrix
    else:
        table = table.assign(**lit_columns(sets, len(keys)))
        table.attrs["layout"] = Layout.by_flash(symbols)
    return table


def _rows_and_columns(symbols: list[str], rows: int, sets: set[tuple[int, ...]]) -> Layout | None:
    """Return the matrix of these keys, if just its rows and columns were flashed."""
    if len(symbols) % rows:
        return None
    matrix = Layout.matrix(np.reshape(symbols, (rows, -1)).tolist())
    return matrix if sets == set(matrix.groups) else None


def _marks(values: np.ndarray) -> pd.DataFrame:
    """Return a marker wherever a column takes a new value other than zero or empty.

    OpenViBE joins several with colons.
    """
    if values.dtype.kind in "fiub":
        samples = onsets(values := clean_trigger_line(values))
        return table_of(samples, values[samples].astype(float).tolist())
    numbers, labels = pd.factorize(values)
    samples = onsets(numbers + 1)
    pairs = [
        (sample, piece)
        for sample, label in zip(samples, labels[numbers[samples]], strict=True)
        for piece in (tidy(label).split(":") if re.fullmatch(r"[\d:]+", tidy(label)) else [label])
        if piece != "0"
    ]
    return table_of((sample for sample, _ in pairs), (label for _, label in pairs))
