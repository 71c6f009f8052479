"""MNE's Raw and Epochs, whichever file they came from."""

import json
from collections.abc import Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..core.names import is_auxiliary, key, listed, match_channels
from ..core.storage import check_version
from . import limits, markers, states
from .labels import meaning, table_of, tidy
from .recording import Part, ReadOptions, Recording

DESCRIPTION_VERSION = 1


def described(info: mne.Info) -> dict[str, Any]:
    """What plotcnn or the drugging package stored in `info["description"]`; empty for anyone else's text."""
    try:
        content = json.loads(info["description"] or "")
    except ValueError:
        return {}
    if not isinstance(content, dict) or not str(content.get("format")).startswith("plotcnn"):
        return {}
    check_version(content, DESCRIPTION_VERSION)
    return content


def from_raw(raw: mne.io.BaseRaw, options: ReadOptions, sidecar: Sequence[pd.DataFrame] = ()) -> Recording:
    """Take the flashes from a `sidecar`'s markers, the annotations or the stim channels. `raw` is used up."""
    limits.check_shape(len(raw.ch_names), int(raw.n_times))
    raw.load_data()
    sfreq, eeg, kinds = raw.info["sfreq"], _eeg_names(raw, options), raw.get_channel_types()
    columns = {name: raw.get_data([raw.ch_names.index(name)])[0] for name in raw.ch_names if name not in eeg}
    stims = [name for name, kind in zip(raw.ch_names, kinds, strict=True) if kind == "stim" and name in columns]
    for name, kind in zip(raw.ch_names, kinds, strict=True):
        if name in columns:
            columns[name] = _as_markers(columns[name], kind)
    notes = raw.annotations
    noted = table_of(np.rint((notes.onset - raw.first_time) * sfreq), notes.description)
    flashes, problem = states.flashes_from(columns, sfreq, options, stims=stims, others=[*sidecar, noted])
    return Recording([Part(_only(raw, eeg), flashes, problem=problem)], _stored_layout(raw.info), unit=1.0)


def _as_markers(values: np.ndarray, kind: str) -> np.ndarray:
    """Whole numbers, with zero between the markers."""
    values = np.nan_to_num(values)
    if kind == "eeg" and np.abs(values).max() < 0.1:  # a marker channel that was labelled in microvolts
        values = values * 1e6
    if np.abs(values - np.rint(values)).max() < 0.1:
        values = np.rint(values)
    if kind == "stim" and (idle := int(np.median(values))) >= 255:  # BioSemi's status and unused bits stay high
        return (values.astype(np.int64) ^ idle) & 0xFFFF
    return values


def from_epochs(epochs: mne.BaseEpochs, options: ReadOptions) -> Recording:
    """Take the flashes from the metadata, or else from the events' names. `epochs` is used up."""
    limits.check_shape(len(epochs.ch_names), len(epochs.events) * len(epochs.times))
    epochs.load_data()
    metadata = pd.DataFrame() if epochs.metadata is None else epochs.metadata.reset_index(drop=True)
    metadata = metadata.rename(columns=key)
    ours = ("part", "onset", "role", "rejected", "stretch", "lit", "choices") if described(epochs.info) else ()
    flashes, problem = metadata.filter(["trial", "code", "target", *ours]).reindex(range(len(epochs))), ""
    if "target" in flashes:
        flashes = flashes.drop(columns="target").assign(**_labels(flashes["target"], options))
    elif len(np.unique(epochs.events[:, 2])) > 1:
        named = {number: name for name, number in epochs.event_id.items()}
        events = table_of(range(len(epochs)), map(named.get, epochs.events[:, 2]))
        found, problem = markers.first_that_fits([events], 1.0, options)
        if "code" in flashes:
            problem, found = (
                "",
                found.filter(["sample", "target", "marker"]) if len(found) == len(epochs) else pd.DataFrame(),
            )
        if len(found):
            epochs, flashes = (
                epochs[found["sample"].to_numpy()],
                flashes.iloc[found.pop("sample")].reset_index(drop=True),
            )
            flashes = flashes.assign(**found)
            flashes.attrs = found.attrs
    steps = np.diff(epochs.events[:, 0])
    # Events that step evenly from the first letter to the last were numbered, not timed.
    if (
        "onset" not in flashes
        and (len(set(steps)) > 1 or ("code" not in flashes and steps.min(initial=2) > 1))
        and (steps > 0).all()
    ):
        flashes["onset"] = epochs.events[:, 0] / getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])
        if np.median(steps) == 1:  # numbered too, and some were dropped since
            flashes["place"] = flashes.pop("onset")
    part = Part(_only(epochs, _eeg_names(epochs, options)), flashes, problem=problem)
    return Recording([part], _stored_layout(epochs.info), unit=1.0)


def _labels(column: pd.Series, options: ReadOptions) -> dict[str, pd.Series | np.ndarray]:
    """The `target` column as numbers; nothing where it is only a placeholder."""
    if options.target or options.non_target:
        return {"target": markers.is_target(column.to_numpy(), 1, options).astype(int)}
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.isna().all():
        numbers = column.map(lambda label: meaning(tidy(label)).target)
    return {"target": numbers} if (numbers > 0).any() else {}


def _eeg_names(signal: Any, options: ReadOptions) -> list[str]:
    if options.channels:
        return match_channels(options.channels, signal.ch_names)
    kinds = zip(signal.ch_names, signal.get_channel_types(), strict=True)
    # EDF and others call every channel EEG.
    names = [n for n, kind in kinds if kind == "eeg" and not is_auxiliary(n) and key(n) != key(options.markers or "?")]
    if "stimulusbegin" in map(key, signal.ch_names):
        names = [name for name in names if not states.KEY_CHANNEL.fullmatch(name)]
    if not names:
        raise PlotcnnError(f"has no EEG channel among {listed(signal.ch_names)}. Name them with --channels.")
    return names


def _only(signal: Any, names: list[str]) -> Any:
    signal.pick([signal.ch_names.index(name) for name in names])
    return signal.set_channel_types(dict.fromkeys(names, "eeg"), on_unit_change="ignore")


def _stored_layout(info: mne.Info) -> Layout | None:
    content = described(info)
    if content.get("layout"):
        return Layout.from_json(content["layout"])
    return Layout.matrix(content["matrix"]) if content.get("matrix") else None
