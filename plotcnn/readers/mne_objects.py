"""The readers of MNE's Raw and Epochs, whichever file they came from."""

from collections.abc import Callable
from typing import Any

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..core.json_files import parse_json
from ..core.layout import Layout
from ..core.names import is_auxiliary, join_names, key, match_channels
from ..core.storage import check_version
from . import limits
from .markers import interpretation, keyboard_markers, states
from .markers.classes import FEWEST
from .markers.labels import table_of, tidy
from .recording import Part, ReadOptions, Recording
from .timing.clock import Clock, steady_clock
from .timing.lost_samples import find_counter, is_counter_name

DESCRIPTION_VERSION = 1
PROVENANCE = ("person", "source")
# As anyone's table may call them, in small letters and without punctuation.
PERSON_COLUMNS = tuple(
    noun + ending for noun in ("person", "subject", "participant", "patient", "subj", "sub") for ending in ("", "id")
)
# The columns of our own tables that are read back. In anyone else's, these names may mean something else.
OWN_COLUMNS = (
    *("part", "onset", "role", "rejected", "stretch", "fingerprint"),
    *("lit", "choices", keyboard_markers.COLUMN, *PROVENANCE),
)


def stored_description(info: mne.Info) -> dict[str, Any]:
    """Return what plotcnn or the drugging package stored in `info["description"]`, or {} for anyone else's text."""
    try:
        content = parse_json(info["description"] or "")
    except ValueError:
        return {}
    if not isinstance(content, dict) or not str(content.get("format")).startswith("plotcnn"):
        return {}
    check_version(content, DESCRIPTION_VERSION)
    return content


def from_raw(
    raw: mne.io.BaseRaw,
    options: ReadOptions,
    sidecar: Callable[[Clock], list[pd.DataFrame]] = lambda clock: [],
    clock: Clock | None = None,
) -> Recording:
    """Take the flashes from a `sidecar`'s markers, the annotations or the stim channels. `raw` is used up.

    `clock` is given where the reader has left room for lost samples already.
    """
    limits.check_shape(len(raw.ch_names), int(raw.n_times))
    raw.load_data()
    sfreq = raw.info["sfreq"]
    eeg = _eeg_names(raw, options)
    kinds = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    columns = {
        name: _marker_values(raw.get_data([number])[0], kinds[name], name)
        for number, name in enumerate(raw.ch_names)
        if name not in eeg
    }
    stims = [name for name in columns if kinds[name] == "stim" and not is_counter_name(name)]
    _tell_classes_from_bad_spans(raw.annotations, options)
    raw = _pick_as_eeg(raw, eeg)
    if clock is None:
        clock = steady_clock(sfreq, int(raw.n_times), find_counter(columns), raw.first_samp)
        if clock.length > raw.n_times:
            raw = _insert_gaps(raw, clock)
            columns = {name: clock.held(values) for name, values in columns.items()}
    notes = raw.annotations
    marks = [not _is_bad_span(note["description"], note["duration"]) for note in notes]
    noted = table_of(np.rint((notes.onset[marks] - raw.first_time) * sfreq), notes.description[marks])
    flashes, problem = states.flashes_from(columns, sfreq, options, stims=stims, others=[*sidecar(clock), noted])
    return Recording([Part(raw, flashes, problem=problem, clock=clock)], _stored_layout(raw.info), unit=1.0)


def _is_bad_span(description: str, duration: float) -> bool:
    return description.lower().startswith("bad") and duration > 0


def _tell_classes_from_bad_spans(notes: mne.Annotations, options: ReadOptions) -> None:
    """Set the duration to 0 for the annotations that are classes of flash, so that they are not taken as bad spans.

    A "bad" annotation is a span to reject, unless a flag names it as a class or it lasts just as flashes do.
    """
    labels = np.array([tidy(description) for description in notes.description], dtype=object)
    others = [not label.startswith("bad") for label in labels]
    lasting_alike = np.isin(notes.duration, notes.duration[others]) & (labels == "bad")
    if lasting_alike.sum() >= FEWEST:
        notes.duration[lasting_alike] = 0
    notes.duration[np.isin(labels, [tidy(label) for label in (*options.target, *options.non_target)])] = 0


def _insert_gaps(raw: mne.io.BaseRaw, clock: Clock) -> mne.io.BaseRaw:
    """Return the EEG with room for the samples that were lost, and each annotation on its own sample."""
    limits.check_shape(len(raw.ch_names), clock.length)
    notes = raw.annotations
    rows = np.rint((notes.onset - raw.first_time) * clock.sfreq).astype(int)
    starts = clock.samples_of_rows(rows)
    ends = clock.samples_of_rows(rows + np.rint(notes.duration * clock.sfreq).astype(int))
    moved = mne.Annotations(
        starts / clock.sfreq, (ends - starts) / clock.sfreq, notes.description, None, notes.ch_names
    )
    return mne.io.RawArray(clock.spread(raw.get_data()), raw.info).set_annotations(moved)


def _marker_values(values: np.ndarray, kind: str, name: str) -> np.ndarray:
    """Return a channel's values as markers: whole numbers, with zero between them."""
    values = np.nan_to_num(values)
    largest = 10 if is_counter_name(name) and np.any(values % 1) else 0.1
    if kind == "eeg" and np.abs(values).max() < largest:  # such a channel may be labelled in microvolts
        values = values * 1e6
    if np.abs(values - np.rint(values)).max() < 0.1:
        values = np.rint(values)
    if is_counter_name(name):
        return values
    if kind == "stim" and (idle := int(np.median(values))) >= 255:  # BioSemi's status and unused bits stay high
        return (values.astype(np.int64) ^ idle) & 0xFFFF
    return values


def from_epochs(epochs: mne.BaseEpochs, options: ReadOptions) -> Recording:
    """Take the flashes from the metadata, or else from the events' names. `epochs` is used up."""
    limits.check_shape(len(epochs.ch_names), len(epochs.events) * len(epochs.times))
    epochs.load_data()
    metadata = pd.DataFrame() if epochs.metadata is None else epochs.metadata.reset_index(drop=True)
    metadata = metadata.rename(columns=key)
    ours = OWN_COLUMNS if stored_description(epochs.info) else ()
    flashes, problem = metadata.filter(["trial", "code", "target", *ours]).reindex(range(len(epochs))), ""
    if (people := metadata.filter(PERSON_COLUMNS)).size and people.iloc[:, 0].nunique() > 1:
        flashes["person"] = people.iloc[:, 0].astype(str)
    if "onset" in flashes:  # MNE reads a column that holds only NaN back as None
        flashes["onset"] = flashes["onset"].astype(float)
    if "target" in flashes:
        flashes = interpretation.number_targets(flashes, options)
    elif len(np.unique(epochs.events[:, 2])) > 1:
        named = {number: name for name, number in epochs.event_id.items()}
        events = table_of(range(len(epochs)), map(named.get, epochs.events[:, 2]))
        found, problem = interpretation.best_flashes([events], 1.0, options, are_epochs=True)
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
    seconds = epochs.events[:, 0] / getattr(epochs, "_raw_sfreq", epochs.info["sfreq"])
    if (steps < 0).any() and len(np.unique(seconds)) == len(seconds):
        flashes["event_time"] = seconds
    # Events that step evenly from the first letter to the last were numbered, not timed.
    if (
        "onset" not in flashes
        and (len(set(steps)) > 1 or ("code" not in flashes and steps.min(initial=2) > 1))
        and (steps > 0).all()
    ):
        flashes["onset"] = seconds
        if np.median(steps) == 1:  # numbered too, and some were dropped since
            flashes["place"] = flashes.pop("onset")
    part = Part(_pick_as_eeg(epochs, _eeg_names(epochs, options)), flashes, problem=problem)
    return Recording([part], _stored_layout(epochs.info), unit=1.0)


def _eeg_names(signal: Any, options: ReadOptions) -> list[str]:
    if options.channels:
        return match_channels(options.channels, signal.ch_names)
    kinds = zip(signal.ch_names, signal.get_channel_types(), strict=True)
    # EDF and others call every channel EEG.
    names = [n for n, kind in kinds if kind == "eeg" and not is_auxiliary(n) and key(n) != key(options.markers or "?")]
    if "stimulusbegin" in map(key, signal.ch_names):
        names = [name for name in names if not states.KEY_CHANNEL.fullmatch(name)]
        # bigP3BCI marks its EEG channels, and all the others are states.
        names = [name for name in names if name.startswith("EEG_")] or names
    if not names:
        raise PlotcnnError(f"has no EEG channel among {join_names(signal.ch_names)}. Name them with --channels.")
    return names


def _pick_as_eeg(signal: Any, names: list[str]) -> Any:
    signal.pick([signal.ch_names.index(name) for name in names])
    return signal.set_channel_types(dict.fromkeys(names, "eeg"), on_unit_change="ignore")


def _stored_layout(info: mne.Info) -> Layout | None:
    content = stored_description(info)
    if content.get("layout"):
        return Layout.from_json(content["layout"])
    return Layout.matrix(content["matrix"]) if content.get("matrix") else None
