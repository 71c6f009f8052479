"""The events.tsv and channels.tsv that BIDS keeps beside a recording."""

import re
from pathlib import Path

import mne
import pandas as pd

from ...core.errors import about
from ...core.names import key
from .. import mne_objects, text
from ..companions import find_beside
from ..markers.events import read_events
from ..recording import ReadOptions, Recording
from ..timing.clock import Clock

_DEEPEST = 4  # root/sub-01/ses-1/eeg


def read_with_sidecars(raw: mne.io.BaseRaw, path: Path, options: ReadOptions, clock: Clock | None = None) -> Recording:
    """Make a recording as `from_raw` does, but let what the BIDS sidecars say come first."""
    if channels := _find_sidecar(path, _stem(path), "channels"):
        with about(channels.name):
            rows = text.named_columns(text.read_small_text(channels), ["name"]).to_dict("records")
        for row in rows:
            if row["name"] in raw.ch_names and key(row.get("type", "eeg")) not in ("eeg", "trig", ""):
                raw.set_channel_types({row["name"]: "misc"}, on_unit_change="ignore")
            elif row["name"] in raw.ch_names and key(row.get("status")) == "bad":
                raw.info["bads"] = list({*raw.info["bads"], row["name"]})
    # A plain events.tsv may be another recording's, so it counts only where there are no markers.
    names = [] if len(raw.annotations) or "stim" in raw else ["events.tsv"]
    return mne_objects.from_raw(raw, options, lambda own: sidecar_markers(path, options, own, *names), clock)


def _stem(path: Path) -> str:
    return re.sub(r"(_eeg|[_-]raw)?\.\w+(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def sidecar_markers(path: Path, options: ReadOptions, clock: Clock, *names: str) -> list[pd.DataFrame]:
    """Return the markers in this recording's events.tsv, or else in a file of one of these `names` beside it.

    There are none if `--events` names another file.
    """
    events = (
        find_beside(path, f"{path.stem}_events.tsv")
        or _find_sidecar(path, _stem(path), "events")
        or find_beside(path, *names)
    )
    if options.events or not events:
        return []
    with about(events.name):
        return read_events(events, clock, options)


def _find_sidecar(path: Path, stem: str, kind: str) -> Path | None:
    """Return the nearest sidecar, up to the data set's root, whose name has no part that the recording's lacks."""
    if own := find_beside(path, f"{stem}_{kind}.tsv"):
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
