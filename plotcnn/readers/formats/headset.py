"""CSV and TSV with a row a sample, as headsets such as Muse, Unicorn and OpenBCI write them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, collect_warnings, warn
from ...core.names import is_auxiliary, is_electrode, join_names, key, match_channels
from .. import text
from ..markers import states
from ..recording import Part, ReadOptions, Recording, raw_from
from ..timing.clock import Clock, clock_of, period_of, steady_clock
from ..timing.lost_samples import counter_of, find_counter, is_counter_name
from . import boards, guger
from .bids import sidecar_markers

_TIME = re.compile(r"(lsl|unix|original)?(timestamps?|times?|t|seconds|secs?)(s|sec|ms|us|ns|unix|\d+hz)?|datetime")
_STATED_RATE = re.compile(r"sampl\w*[ _]?(?:rate|frequency)\W+(\d+(?:\.\d+)?)|time:(\d+)hz", re.IGNORECASE)
_UNICORN_RATE = 250.0
_GUGER_ROWS = 11


def read(path: Path, options: ReadOptions) -> Recording:
    """Read a CSV or TSV recording. A file with no header is BrainFlow's, the OpenBCI GUI's or g.tec's array."""
    table = text.read_table(path, lambda name: is_electrode(name) or is_auxiliary(name))
    cells = table.cells
    if not table.has_header and (named := boards.named(table, options.channels)) is not None:
        table = replace(table, cells=(cells := named))
    elif not table.has_header:
        if cells.shape[1] != _GUGER_ROWS:
            raise PlotcnnError(
                f"has no header, and {cells.shape[1]} series where g.tec's has 11. "
                "It may be cut short; if not, add a line that names the columns."
            )
        warn(guger.NAMES_GUESSED)
        return guger.from_arrays({"": np.array([text.numbers(cells[c], table.decimal) for c in cells])}, options)
    if len(cells) < 2:
        raise PlotcnnError("is cut short: it has fewer than two rows of numbers. Copy or export it again.")
    eeg = _eeg_columns(cells, options)
    clock = _clock(table, options)
    raw = raw_from(clock.spread(np.array([text.numbers(cells[name], table.decimal) for name in eeg])), clock.sfreq, eeg)
    columns = {
        name: clock.held(_marker_values(cells[name], table.decimal)) for name in cells if _holds_markers(name, options)
    }
    if not columns and options.markers:
        raise PlotcnnError(f"has no column {options.markers}; it has {join_names(cells)}. Mend --markers.")
    bcipys = ["triggers.txt"] if "daq_type" in table.preamble else []
    sidecar = sidecar_markers(path, options, clock, f"{path.stem}.csve", *bcipys)
    flashes, problem = states.flashes_from(columns, clock.sfreq, options, others=sidecar)
    if not columns and not sidecar:
        problem = f"has no marker column among {join_names(cells)}. Name it with --markers, or give --events."
    return Recording([Part(raw, flashes, problem=problem, clock=clock)])


def _holds_markers(name: str, options: ReadOptions) -> bool:
    return states.is_marker(name) or key(name) in (key(options.markers or "?"), "trial", "letter", "phaseinsequence")


def _marker_values(column: pd.Series, decimal: str) -> np.ndarray:
    try:
        return text.numbers(column, decimal)
    except PlotcnnError:
        return column.to_numpy(dtype=object)


def _eeg_columns(cells: pd.DataFrame, options: ReadOptions) -> list[str]:
    """Return the names of the EEG's columns.

    Unless `--channels` gives them, they are those named like electrodes; failing those, any that are not named as
    something else and vary like EEG.
    """
    if options.channels:
        return match_channels(options.channels, list(cells))
    free = [
        name
        for name in cells
        if not (is_auxiliary(name) or _holds_markers(name, options) or _TIME.fullmatch(key(name)))
    ]
    lively = [name for name in free if cells[name].nunique() > 32 and not cells[name].dropna().is_monotonic_increasing]
    if chosen := [name for name in free if is_electrode(name)]:
        if strangers := [name for name in lively if name not in chosen]:
            warn(f"{join_names(strangers, 6)} left out, as not named like EEG. --channels overrides this.")
        return chosen
    if not lively:
        raise PlotcnnError(f"has no column that looks like EEG among {join_names(cells)}. Name them with --channels.")
    return lively


def _clock(table: text.Table, options: ReadOptions) -> Clock:
    cells = table.cells
    stated = _STATED_RATE.search(f"{table.preamble} {cells.columns[0]}")
    known = options.sfreq or (float(stated[1] or stated[2]) if stated else None)
    timed = [name for name in cells if _TIME.fullmatch(key(name))]
    if not timed and "validationindicator" in map(key, cells):
        known = known or _UNICORN_RATE
    counter = find_counter(
        {
            name: _marker_values(text.ungroup_thousands(cells[name]), table.decimal)
            for name in filter(is_counter_name, cells)
        }
    )
    problems = []
    for name in timed:
        try:
            with collect_warnings(quiet=True) as gaps:
                clock = clock_of(_seconds(cells[name], table.decimal), counter)
        except PlotcnnError as error:
            problems.append(error)
            continue
        if known is None or abs(clock.sfreq / known - 1) < 0.05:
            for gap in gaps:
                warn(gap)
            return replace(clock, sfreq=known or clock.sfreq)
    if known is None:
        raise next(iter(problems), PlotcnnError(f"has no column of timestamps among {join_names(cells)}. Give --rate."))
    if counter is None and timed:  # BciPy calls its counter a timestamp
        counter = counter_of(_marker_values(cells[timed[0]], table.decimal))
        counter = counter if counter and counter.stride == 1 else None
    return steady_clock(known, len(cells), counter)


def _seconds(column: pd.Series, decimal: str) -> np.ndarray:
    """Return a column of timestamps in seconds.

    It holds dates, or numbers in whichever of seconds, milli-, micro- and nanoseconds gives a rate that EEG has.
    """
    try:
        stamps = text.numbers(column, decimal)
    except PlotcnnError:
        dates = pd.to_datetime(column.astype(str).str.strip().str.replace(",", "."), errors="coerce", utc=True)
        if dates.isna().mean() > 0.1:
            raise
        return (dates - dates.min()).dt.total_seconds().to_numpy()
    period = period_of(stamps)
    if period == 1 and np.nanmax(stamps) < 1e12 and not re.search(r"ms\b", str(column.name), re.IGNORECASE):
        raise PlotcnnError(
            f"its column {column.name} counts up by 1, which may be samples or milliseconds. Give --rate."
        )
    unit = next((unit for unit in (1, 1e-3, 1e-6, 1e-9) if 16 <= 1 / (period * unit) <= 16_500), None)
    if unit is None:
        raise PlotcnnError(f"its timestamps are {period:g} apart, which fits no EEG. Give --rate.")
    return stamps * unit
