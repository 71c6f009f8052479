"""Markers in a file of their own: BIDS' events.tsv, a lab's log, or MNE's events."""

import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about, brief, count, warn
from ..core.names import listed
from . import markers, text
from .clock import Clock
from .labels import meaning, table_of, tidy
from .recording import ReadOptions, Recording

_TIMES = ("onset", "time", "seconds", "times", "timestamp", "timestamps", "sample", "samples", "ms", "timems")
_LABELS = ("trialtype", "value", "marker", "label", "description", "type", "event", "eventid", "trigger", "stimulus")
_CODES, _CLASSES = ("code", "stimuluscode"), ("target", "istarget", "class", "stimulustype")


def with_events(recording: Recording, options: ReadOptions) -> None:
    """Give a recording the flashes of `--events` in place of its own."""
    part = recording.parts[0]
    if len(recording.parts) > 1 or not isinstance(part.signal, mne.io.BaseRaw):
        raise PlotcnnError("is not one stretch of continuous EEG, so --events has no times to go by. Leave it out.")
    sfreq = options.sfreq or part.signal.info["sfreq"]
    with about(options.events):
        path = Path(options.events or "")
        sources = read_events(path, sfreq, int(part.signal.n_times), part.clock, part.signal.first_samp)
        part.flashes, problem = markers.first_that_fits(sources, sfreq, options)
    part.problem = problem and f"{path.name}: {problem}"


def read_events(
    path: Path, sfreq: float, length: int, clock: Clock | None = None, first: int = 0
) -> list[pd.DataFrame]:
    """The ways in which a file's columns may be markers. MNE's own events count their samples from `first`."""
    content = "" if path.name.lower().endswith(".fif") else text.decoded(path)
    if not content or re.fullmatch(r"(\s*\d+[ \t]+-?\d+[ \t]+\d+[ \t]*(\n|$))+\s*", content[:2000].rpartition("\n")[0]):
        try:
            events = np.array(content.split(), dtype=int).reshape(-1, 3) if content else mne.read_events(path)
        except (OSError, ValueError, AttributeError) as error:
            raise PlotcnnError(f"holds no events ({brief(error)}). Give a table with an onset and a marker.") from error
        return [table_of(events[:, 0] - first, events[:, 2].tolist())]
    table = text.named_columns(content, _TIMES)
    samples = _samples(table, content, sfreq, length, clock)
    if untimed := int((~np.isfinite(samples)).sum()):
        warn(f"{path.name}: {count(untimed, 'event')} with no onset left out.")
    order = np.argsort(samples, kind="stable")[: len(samples) - untimed]
    table, samples = table.iloc[order].reset_index(drop=True), samples[order]

    sources = [table_of(samples, table[name]) for name in _LABELS if name in table]
    if "trialtype" in table and "value" in table:
        sources[1]["group"] = sources[0]["label"]
    if name := next((name for name in _CLASSES if name in table), None):
        sources.insert(0, table_of(samples, table[name].map(_class_word)))
    coded = [table_of(samples, table[name]) for name in _CODES if name in table]
    if not sources + coded:
        raise PlotcnnError(
            f"has no column of markers among {listed(table)}. Name one 'trial_type', 'value' or 'marker'."
        )
    # One column may give the class and another the code, and a third may number the letters.
    sources += coded
    pairs = [(sources[0], other) for other in sources[1:]] + [tuple(sources[1:3])] * (len(sources) > 2)
    sources += [pd.concat(pair, ignore_index=True).filter(["sample", "label"]) for pair in pairs]
    if coded and (name := next((name for name in ("letter", "trial") if name in table), None)):
        starts = samples[table[name].ne(table[name].shift())]
        if len(starts) < len(samples) / 2:
            sources = [pd.concat([table_of(starts, ["letter"] * len(starts)), each]) for each in sources]
    return [each.sort_values("sample", kind="stable", ignore_index=True).fillna("") for each in sources]


def _class_word(cell: str) -> str:
    word = {"1": "target", "true": "target", "0": "nontarget", "false": "nontarget"}.get(tidy(cell), tidy(cell))
    return word if not meaning(word).starts_letter else ""


def _samples(table: pd.DataFrame, content: str, sfreq: float, length: int, clock: Clock | None) -> np.ndarray:
    name = next(name for name in _TIMES if name in table)
    values = text.numbers(table[name], text.decimal_of(table[name]))
    middle = np.nanmedian(values) if np.isfinite(values).any() else 0
    if name.startswith("sample"):
        samples = values
    elif name.endswith("ms") or re.search(rf"(?i){name}\s*[(\[]ms[)\]]", content[:2000]):
        samples = values * sfreq / 1000
    elif clock and clock.times[0] <= middle <= clock.times[-1]:
        samples = np.where(np.isfinite(values), clock.samples_at(np.nan_to_num(values, nan=middle)), np.nan)
    else:
        samples = values * sfreq
    if (samples > length).sum() > len(samples) / 2:
        raise PlotcnnError("most onsets lie past the end of the EEG. Give them in seconds, for this recording.")
    return np.rint(samples)
