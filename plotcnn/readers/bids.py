"""The events.tsv and channels.tsv that BIDS keeps beside a recording."""

import re
from pathlib import Path

import mne
import pandas as pd

from ..core.errors import about
from ..core.names import key
from . import mne_objects, text
from .clock import Clock
from .companions import beside
from .events import read_events
from .recording import ReadOptions, Recording

_DEEPEST = 4  # root/sub-01/ses-1/eeg


def with_sidecars(raw: mne.io.BaseRaw, path: Path, options: ReadOptions) -> Recording:
    """`from_raw`, with what the sidecars say coming first."""
    if channels := _inherited(path, _stem(path), "channels"):
        with about(channels.name):
            rows = text.named_columns(text.decoded(channels), ["name"]).to_dict("records")
        for row in rows:
            if row["name"] in raw.ch_names and key(row.get("type", "eeg")) not in ("eeg", "trig", ""):
                raw.set_channel_types({row["name"]: "misc"}, on_unit_change="ignore")
            elif row["name"] in raw.ch_names and key(row.get("status")) == "bad":
                raw.info["bads"] = list({*raw.info["bads"], row["name"]})
    return mne_objects.from_raw(raw, options, sidecar_markers(path, raw, options))


def _stem(path: Path) -> str:
    return re.sub(r"(_eeg|[_-]raw)?\.\w+(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def sidecar_markers(
    path: Path, raw: mne.io.BaseRaw, options: ReadOptions, clock: Clock | None = None
) -> list[pd.DataFrame]:
    """The markers in the events.tsv of this recording, if it has one and `--events` names no other."""
    events = beside(path, f"{path.stem}_events.tsv") or _inherited(path, _stem(path), "events")
    if not events and not len(raw.annotations) and "stim" not in raw and not clock:  # it may be another recording's
        events = beside(path, "events.tsv")
    if options.events or not events:
        return []
    with about(events.name):
        return read_events(events, options.sfreq or raw.info["sfreq"], int(raw.n_times), clock)


def _inherited(path: Path, stem: str, kind: str) -> Path | None:
    """The nearest sidecar whose name has no part that the recording's lacks, up to the root of the data set."""
    if own := beside(path, f"{stem}_{kind}.tsv"):
        return own
    parts, above = set(stem.casefold().split("_")), list(path.absolute().parents)[:_DEEPEST]
    root = next((n for n, folder in enumerate(above) if (folder / "dataset_description.json").is_file()), None)
    for folder in above[: (root or 0) + 1] if stem.casefold().startswith("sub-") else ():
        named = {file: file.name.casefold().split("_") for file in folder.iterdir()}
        fitting = [
            file
            for file, (*own_parts, last) in named.items()
            if last == f"{kind}.tsv" and set(own_parts) <= parts and (own_parts or root is not None)
        ]
        if fitting:
            return max(fitting, key=lambda file: len(named[file]))
    return None
