"""Flashes with all that an MNE user expects of Epochs: named events, true samples, the band and a montage.

The pipeline itself goes by the metadata and needs none of this, so it is added only to what a user is given.
"""

from typing import TypeAlias

import mne
import numpy as np
import pandas as pd

from ..readers.recording import Recording
from .positions import standard_montage
from .setup import Setup

# By the metadata's `target`, which is -1 where it is not known. The names and numbers of the classes are MOABB's.
_EVENTS = {0: ("NonTarget", 1), 1: ("Target", 2), -1: ("Flash", 3)}

Signal: TypeAlias = mne.io.BaseRaw | mne.BaseEpochs


def for_mne(flashes: mne.Epochs, recording: Recording) -> mne.Epochs:
    """The flashes that were cut from this recording."""
    table = flashes.metadata
    signals = [part.signal for part in recording.parts]
    labels = table["target"].tolist() if "target" in table else [-1] * len(table)
    events = np.zeros((len(table), 3), dtype=int)
    events[:, 0] = _samples(table, signals)
    events[:, 2] = [_EVENTS[label][1] for label in labels]
    return mne.EpochsArray(
        flashes.get_data(copy=False),
        _info(flashes, signals),
        events,
        event_id=dict(event for label, event in _EVENTS.items() if label in labels),
        metadata=table,
        drop_log=flashes.drop_log,
        raw_sfreq=getattr(signals[0], "_raw_sfreq", signals[0].info["sfreq"]),
        verbose="error",
    )


def _samples(table: pd.DataFrame, signals: list[Signal]) -> np.ndarray:
    """At the recording's own rate, as MNE keeps them when it resamples. Its stretches count on from each other."""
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


def _info(flashes: mne.Epochs, signals: list[Signal]) -> mne.Info:
    source = signals[0].info
    steps = Setup.of(flashes).preprocessing
    low, high = source["highpass"], min(source["lowpass"], steps.sfreq / 2)
    if not steps.ready_made:
        low, high = max(low, steps.band[0]), min(high, steps.band[1])
    if low >= high:  # the file's header is wrong
        low, high = steps.band
    info = mne.Info({**flashes.info, "highpass": float(low), "lowpass": float(high)})
    info["bads"] = [name for name in flashes.ch_names if all(name in signal.info["bads"] for signal in signals)]
    montage = _measured_montage(signals[0]) or standard_montage(flashes.ch_names)
    return info.set_montage(montage, on_missing="ignore", verbose="error")


def _measured_montage(signal: Signal) -> mne.channels.DigMontage | None:
    """The recording's own, if it places every channel."""
    places = np.array([channel["loc"][:3] for channel in signal.info["chs"]])
    if not (np.isfinite(places).all() and places.any(axis=1).all()):
        return None
    return mne.channels.make_dig_montage(dict(zip(signal.ch_names, places, strict=True)), coord_frame="head")
