"""The events.tsv and channels.tsv that BIDS keeps beside a recording."""

import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about, count, warn
from ..core.names import key
from . import markers, mne_objects, text
from .companions import beside
from .recording import ReadOptions, Recording


def with_sidecars(raw: mne.io.BaseRaw, path: Path, options: ReadOptions) -> Recording:
    """`from_raw`, with what the sidecars say coming first."""
    stem = re.sub(r"(_eeg|[_-]raw)?\.\w+(\.gz)?$", "", path.name, flags=re.IGNORECASE)
    if channels := beside(path, f"{stem}_channels.tsv"):
        for row in _table(channels, "name").to_dict("records"):
            if row["name"] in raw.ch_names and key(row.get("type", "eeg")) not in ("eeg", "trig", ""):
                raw.set_channel_types({row["name"]: "misc"}, on_unit_change="ignore")
            elif row["name"] in raw.ch_names and key(row.get("status")) == "bad":
                raw.info["bads"] = list({*raw.info["bads"], row["name"]})
    events = beside(path, f"{stem}_events.tsv", f"{path.stem}_events.tsv")
    if not events and not len(raw.annotations) and "stim" not in raw:  # this one may be another recording's
        events = beside(path, "events.tsv")
    sources = _markers(events, options.sfreq or raw.info["sfreq"], int(raw.n_times)) if events else []
    return mne_objects.from_raw(raw, options, sources)


def _table(path: Path, needed: str) -> pd.DataFrame:
    with about(path.name):
        return text.named_columns(text.decoded(path), [needed])


def _markers(path: Path, sfreq: float, length: int) -> list[pd.DataFrame]:
    table = _table(path, "onset")
    with about(path.name):
        samples = np.rint(text.numbers(table["onset"], text.decimal_of(table["onset"])) * sfreq)
        if len(samples) and np.median(samples) > length:
            raise PlotcnnError("most onsets lie past the end of the EEG. Give them in seconds, for this recording.")
    if untimed := int((~np.isfinite(samples)).sum()):
        warn(f"{path.name}: {count(untimed, 'event')} with no onset left out.")
    table, samples = table[np.isfinite(samples)], samples[np.isfinite(samples)]
    sources = [markers.table_of(samples, table[name]) for name in ("trialtype", "value") if name in table]
    if not sources:
        raise PlotcnnError(f"{path.name}: has neither 'trial_type' nor 'value'. Add the column that holds the class.")
    # One column may give the class and another the code.
    sources += [markers.table_of(samples, table[name]) for name in ("code", "stimuluscode") if name in table]
    pairs = [(sources[0], other) for other in sources[1:]] + [tuple(sources[1:3])] * (len(sources) > 2)
    return [*sources, *(pd.concat(pair, ignore_index=True).sort_values("sample", kind="stable") for pair in pairs)]
