"""MNE's Raw and Epochs, whichever file they came from."""

import json
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..errors import PlotcnnError
from ..layout import Layout
from ..storage import check_version
from .recording import Part, ReadOptions, Recording, flash_table, onsets

DESCRIPTION_VERSION = 1
_MOABB_TARGET, _MOABB_CODE_OFFSET = 2, 2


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


def from_raw(raw: mne.io.BaseRaw, options: ReadOptions) -> Recording:
    """Take the flashes from MOABB's stim channels. `raw` is changed in place."""
    if "Flash stim" not in raw.ch_names:
        raise PlotcnnError("has no 'Flash stim' channel to mark the flashes. See docs/formats.md.")
    stims = {
        name: raw.get_data([name])[0] for name in ("Flash stim", "Target stim", "Trial stim") if name in raw.ch_names
    }
    samples = onsets(stims["Flash stim"])
    flashes = flash_table(
        samples,
        codes=stims["Flash stim"][samples] - _MOABB_CODE_OFFSET,
        targets=stims["Target stim"][samples] == _MOABB_TARGET if "Target stim" in stims else None,
        letter_starts=onsets(stims["Trial stim"]) if "Trial stim" in stims else None,
    )
    return Recording([Part(_eeg_only(raw), flashes)], _stored_layout(raw.info))


def from_epochs(epochs: mne.BaseEpochs, options: ReadOptions) -> Recording:
    """Take the flashes from the metadata. `epochs` is changed in place."""
    epochs.load_data()
    metadata = pd.DataFrame() if epochs.metadata is None else epochs.metadata.reset_index(drop=True)
    metadata = metadata.rename(columns=lambda name: str(name).strip().lower())
    ours = ("part", "onset", "role", "rejected", "stretch") if described(epochs.info) else ()
    flashes = metadata.filter(["trial", "code", "target", *ours]).reindex(range(len(epochs)))
    if "target" in flashes and not pd.to_numeric(flashes["target"], errors="raise").fillna(0).any():
        del flashes["target"]
    steps = np.diff(epochs.events[:, 0])
    # Events that step evenly from the first letter to the last were numbered, not timed.
    if "onset" not in flashes and len(set(steps)) > 1 and (steps > 0).all():
        flashes["onset"] = epochs.events[:, 0] / getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])
    return Recording([Part(_eeg_only(epochs), flashes)], _stored_layout(epochs.info))


def _eeg_only(signal: Any) -> Any:
    if "eeg" not in signal.get_channel_types():
        raise PlotcnnError("has no channel of type EEG. Set the channel types in MNE and save it again.")
    return signal.pick("eeg", exclude=())


def _stored_layout(info: mne.Info) -> Layout | None:
    content = described(info)
    if content.get("layout"):
        return Layout.from_json(content["layout"])
    return Layout.matrix(content["matrix"]) if content.get("matrix") else None
