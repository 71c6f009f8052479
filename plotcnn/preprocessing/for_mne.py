"""Flashes as `mne.Epochs`, which is how users get them. The table is the metadata, and the set-up is the description.

They have all that an MNE user expects: named events, true samples, the band and a montage.
"""

import json
from typing import TypeAlias

import mne
import numpy as np
import pandas as pd

from ..readers.mne_objects import DESCRIPTION_VERSION
from ..readers.recording import Recording
from .flashes import Flashes
from .positions import standard_montage
from .setup import Setup

# By the metadata's `target`, which is -1 where it is not known. The names and numbers of the classes are MOABB's.
_EVENTS = {0: ("NonTarget", 1), 1: ("Target", 2), -1: ("Flash", 3)}

Signal: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs


def described_epochs(flashes: Flashes) -> mne.Epochs:
    """Return the flashes as Epochs that hold only their table and their set-up."""
    return mne.EpochsArray(
        flashes.X, _described_info(flashes.setup), metadata=flashes.table, drop_log=_no_drops(flashes), verbose="error"
    )


def for_mne(flashes: Flashes, recording: Recording) -> mne.Epochs:
    """Return the flashes as Epochs, with the events, the band and the montage of the recording that they came from."""
    table = flashes.table
    signals = [part.signal for part in recording.parts]
    labels = table["target"].tolist() if "target" in table else [-1] * len(table)
    events = np.zeros((len(table), 3), dtype=int)
    events[:, 0] = _samples(table, signals)
    events[:, 2] = [_EVENTS[label][1] for label in labels]
    return mne.EpochsArray(
        flashes.X,
        _info(flashes.setup, signals),
        events,
        event_id=dict(event for label, event in _EVENTS.items() if label in labels),
        metadata=table,
        drop_log=_no_drops(flashes),
        raw_sfreq=getattr(signals[0], "_raw_sfreq", signals[0].info["sfreq"]),
        verbose="error",
    )


def _no_drops(flashes: Flashes) -> tuple[tuple[()], ...]:
    """Return an empty drop log. MNE would work it out in a time that grows with the square of the flashes' number."""
    return ((),) * len(flashes)


def _described_info(setup: Setup) -> mne.Info:
    """Return a header with the set-up. Nothing else of the source's header, such as a person's name, comes along."""
    info = mne.create_info(list(setup.channels), setup.preprocessing.sfreq, "eeg")
    content = {"format": "plotcnn flashes", "format_version": DESCRIPTION_VERSION, **setup.to_json()}
    info["description"] = json.dumps(content)
    return info


def _samples(table: pd.DataFrame, signals: list[Signal]) -> np.ndarray:
    """Return each flash's sample at the recording's own rate, as MNE keeps them when it resamples.

    The recording's stretches count on from each other.
    """
    samples: list[np.ndarray] = []
    end = 0
    for number, signal in enumerate(signals):
        if isinstance(signal, mne.BaseEpochs):
            own = end + signal.events[:, 0]
            end = own.max() + 1
        else:
            start = end if number else signal.first_samp
            seconds = table.loc[table["part"] == number, "onset"].to_numpy()
            own = start + np.rint(seconds * signal.info["sfreq"])
            end = max(start + signal.n_times, own.max(initial=0) + 1)
        samples.append(own)
    return np.concatenate(samples)


def _info(setup: Setup, signals: list[Signal]) -> mne.Info:
    source = signals[0].info
    steps = setup.preprocessing
    low, high = source["highpass"], min(source["lowpass"], steps.sfreq / 2)
    if not steps.ready_made:
        low, high = max(low, steps.band[0]), min(high, steps.band[1])
    if low >= high:  # the file's header is wrong
        low, high = steps.band
    info = mne.Info({**_described_info(setup), "highpass": float(low), "lowpass": float(high)})
    info["bads"] = [name for name in setup.channels if all(name in signal.info["bads"] for signal in signals)]
    montage = _measured_montage(signals[0]) or standard_montage(list(setup.channels))
    return info.set_montage(montage, on_missing="ignore", verbose="error")


def _measured_montage(signal: Signal) -> mne.channels.DigMontage | None:
    """Return the recording's own montage, or None unless it places every channel."""
    places = np.array([channel["loc"][:3] for channel in signal.info["chs"]])
    if not (np.isfinite(places).all() and places.any(axis=1).all()):
        return None
    return mne.channels.make_dig_montage(dict(zip(signal.ch_names, places, strict=True)), coord_frame="head")
