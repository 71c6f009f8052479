"""Markers in a file of their own: BIDS' events.tsv, a lab's log, BciPy's triggers, or MNE's events."""

import re
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, about, count, summarise_error, warn
from ...core.names import join_names
from .. import text
from ..recording import ReadOptions, Recording
from ..timing import onsets
from ..timing.clock import Clock, steady_clock
from . import bcipy, interpretation
from .labels import class_of, meaning, table_of, tidy

_SECONDS = ("onset", "time", "seconds", "times", "timestamp", "timestamps")
_SAMPLES = ("sample", "samples")
_MILLISECONDS = ("ms", "timems")
_UNICORN_SAMPLES = "latency"  # in a .csve. Other programs mean seconds or milliseconds by it
_LABELS = ("trialtype", "value", "marker", "label", "description", "type", "event", "eventid", "trigger", "stimulus")
_CODES = ("code", "stimuluscode")
_CLASSES = ("target", "istarget", "class", "stimulustype")


def apply_events_file(recording: Recording, options: ReadOptions) -> None:
    """Give a recording the flashes of `--events` in place of its own."""
    part = recording.parts[0]
    if len(recording.parts) > 1 or not isinstance(part.signal, mne.io.BaseRaw):
        raise PlotcnnError("is not one stretch of continuous EEG, so --events has no times to go by. Leave it out.")
    clock = part.clock or steady_clock(part.signal.info["sfreq"], int(part.signal.n_times))
    with about(options.events):
        path = Path(options.events or "")
        sources = read_events(path, clock, options)
        part.flashes, problem = interpretation.best_flashes(sources, options.sfreq or clock.sfreq, options)
    part.problem = problem and f"{path.name}: {problem}"


def read_events(path: Path, clock: Clock, options: ReadOptions) -> list[pd.DataFrame]:
    """Read an events file, and return a table of markers for each way in which its columns may be read."""
    if options.sfreq and not clock.stamped:
        clock = replace(clock, sfreq=options.sfreq, times=clock.times * clock.sfreq / options.sfreq)
    content = "" if path.name.lower().endswith(".fif") else text.read_small_text(path)
    if not content or re.fullmatch(r"(\s*\d+[ \t]+-?\d+[ \t]+\d+[ \t]*(\n|$))+\s*", content[:2000].rpartition("\n")[0]):
        return [_mne_events(path, content, clock)]
    is_unicorns = path.suffix.lower() == ".csve" or "unicornpy" in content[:200].casefold()
    times = (*_SECONDS, *_SAMPLES, *_MILLISECONDS, *[_UNICORN_SAMPLES] * is_unicorns)
    try:
        table = text.named_columns(content, times)
    except PlotcnnError:
        if (flashes := bcipy.triggers(content)) is None:
            raise
        samples = onsets.samples_from_seconds(flashes["seconds"].to_numpy(), clock.from_first_sample(), "onset")
        return [table_of(samples, flashes["kind"])]
    if is_unicorns and "event" in table:
        table = table[table["event"].map(tidy) != "0"]  # it sends a few zeros to start its log

    column = next(name for name in times if name in table)
    is_count = column in (*_SAMPLES, _UNICORN_SAMPLES)
    cells = text.ungroup_thousands(table[column]) if is_count else table[column]
    values = text.numbers(cells, text.decimal_of(cells))
    timed = np.isfinite(values)
    if not timed.all():
        warn(f"{path.name}: {count((~timed).sum(), 'event')} with no onset left out.")
    if is_count:
        samples = onsets.samples_from_counts(values[timed], clock, column, by_counter=column == _UNICORN_SAMPLES)
    else:
        in_milliseconds = column in _MILLISECONDS or re.search(rf"(?i){column}\s*[(\[]ms[)\]]", content[:2000])
        samples = onsets.samples_from_seconds(values[timed] / (1000 if in_milliseconds else 1), clock, column)
    order = np.argsort(samples, kind="stable")
    return _sources(table[timed].iloc[order].reset_index(drop=True), samples[order])


def _mne_events(path: Path, content: str, clock: Clock) -> pd.DataFrame:
    """Return the markers in MNE's events file.

    Its events count the rows of the recording, and those that were cropped from its start.
    """
    try:
        events = np.array(content.split(), dtype=int).reshape(-1, 3) if content else mne.read_events(path)
    except (OSError, ValueError, AttributeError) as error:
        raise PlotcnnError(
            f"holds no events ({summarise_error(error)}). Give a table with an onset and a marker."
        ) from error
    cropped = 0 if clock.stamped else round(clock.times[0] * clock.sfreq)
    return table_of(clock.samples_of_rows(events[:, 0] - cropped), events[:, 2].tolist())


def _sources(table: pd.DataFrame, samples: np.ndarray) -> list[pd.DataFrame]:
    sources = [table_of(samples, table[name]) for name in _LABELS if name in table]
    if "trialtype" in table and "value" in table:
        sources[1]["group"] = sources[0]["label"]
    coded = [table_of(samples, table[name]) for name in _CODES if name in table]
    if name := next((name for name in _CLASSES if name in table), None):
        classes = table[name].map(tidy)
        sources = [each.assign(**{"class": classes}) for each in sources]
        coded = [each.assign(**{"class": classes}) for each in coded]
        sources.insert(0, table_of(samples, _class_markers(classes)))
    if not sources + coded:
        raise PlotcnnError(
            f"has no column of markers among {join_names(table)}. Name one 'trial_type', 'value' or 'marker'."
        )
    # One column may give the class and another the code, and a third may number the letters.
    sources += coded
    if name is None:
        pairs = [(sources[0], other) for other in sources[1:]] + [tuple(sources[1:3])] * (len(sources) > 2)
        sources += [pd.concat(pair, ignore_index=True).filter(["sample", "label", "written"]) for pair in pairs]
    if coded and (name := next((name for name in ("letter", "trial") if name in table), None)):
        starts = samples[table[name].ne(table[name].shift())]
        if len(starts) < len(samples) / 2:
            sources = [pd.concat([table_of(starts, ["letter"] * len(starts)), each]) for each in sources]
    return [each.sort_values("sample", kind="stable", ignore_index=True).fillna("") for each in sources]


def _class_markers(classes: pd.Series) -> pd.Series:
    """Turn a class column into markers of its own. Its 1 and 0 are a yes and a no only if it holds no other number."""
    classes = classes.mask(classes.map(lambda cell: meaning(cell).starts_letter), "")
    known = classes.map(class_of)
    if classes[known.isna()].str.isdecimal().any():
        return classes
    return known.map({1: "target", 0: "nontarget"}).fillna(classes)
