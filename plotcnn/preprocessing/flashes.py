"""The reading of a recording as flashes: the filtered segment of EEG after each one."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import mne
import numpy as np
import pandas as pd

from .. import readers
from ..core.errors import PlotcnnError, about, collect_warnings, warn
from ..core.names import match_channels
from ..readers import Source
from ..readers.markers import keyboard_markers
from ..readers.markers.interpretation import echoes
from ..readers.mne_objects import stored_description
from ..readers.recording import Part, ReadOptions, Recording
from . import scaling, schedule
from .example_set import ExampleSet, stack_tables
from .fingerprints import fingerprints_of_epochs, fingerprints_of_raw
from .segments import Preprocessing, segment, trim, zero_bad_channels
from .setup import Setup
from .tables import check_table, complete_table, find_layout, find_pace


@dataclass(frozen=True, eq=False)
class Flashes(ExampleSet):
    """EEG after each flash. `X` is (flashes, channels, samples), in the recording's unit."""

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "X", np.asarray(self.X, dtype=np.float64))

    @property
    def outlines(self) -> np.ndarray:
        """The numbers by which a copy of a flash is known, which are the segments themselves."""
        return self.X

    def checksum(self) -> str:
        """Return a checksum of the segments, the table and the set-up."""
        return self._checksum_with(self.X)


def load(source: Source, options: ReadOptions, wanted: Preprocessing | Setup) -> Flashes:
    """Read flashes with this preprocessing (which ready-made epochs skip), or so that they fit this set-up."""
    with reading(source) as name:
        return from_recording(readers.read(source, options), name, options, wanted)


@contextmanager
def reading(source: Source) -> Iterator[str]:
    """Yield the source's name, and put it in front of the errors and warnings of what is done inside."""
    name = readers.name_of(source)
    with about(source if isinstance(source, str) else name), collect_warnings(quiet=True) as found:
        yield name
    for message in found:
        warn(f"{name}: {message}")


def from_recording(recording: Recording, name: str, options: ReadOptions, wanted: Preprocessing | Setup) -> Flashes:
    """Cut a recording that has been read already into flashes, as `load` does. The recording is used up."""
    if problem := next((part.problem for part in recording.parts if part.problem), ""):
        raise PlotcnnError(problem)
    like = wanted if isinstance(wanted, Setup) else None
    preprocessing = wanted.preprocessing if isinstance(wanted, Setup) else wanted
    channels = like.channels if like else tuple(recording.parts[0].signal.ch_names)
    arrays, tables = zip(
        *(_cut(part, channels, preprocessing, like is not None) for part in recording.parts), strict=True
    )
    X, table = np.concatenate(arrays) if len(arrays) > 1 else arrays[0], stack_tables(tables).assign(file=name)

    first = recording.parts[0].signal
    # Flashes that plotcnn cut earlier carry their own preprocessing.
    stored = Setup.of(first) if "preprocessing" in stored_description(first.info) else None
    ready_made = isinstance(first, mne.BaseEpochs) and (stored is None or stored.preprocessing.ready_made)
    if like is None and isinstance(first, mne.BaseEpochs):
        band, sfreq = (stored.preprocessing if stored else preprocessing).band, first.info["sfreq"]
        preprocessing = replace(
            preprocessing, band=band, sfreq=sfreq, seconds=X.shape[-1] / sfreq, ready_made=ready_made
        )
    elif ready_made != preprocessing.ready_made:
        warn(
            "ready-made epochs are being used together with continuous EEG. "
            "They were filtered differently, which may cost accuracy."
        )

    if recording.train_letters is not None and table["trial"].nunique() > recording.train_letters:
        table["role"] = np.where(pd.factorize(table["trial"])[0] < recording.train_letters, "train", "test")
    layout_of = partial(schedule.layout_of, recording=recording, usual=like.layout if like else None, options=options)
    layout = find_layout(table, layout_of)
    averaged = recording.averaged or bool(stored and stored.averaged)
    if like and averaged != like.averaged and not preprocessing.as_drawn:
        warn(
            "pictures of averages are being used together with single flashes, so the probabilities are off and "
            "accuracy may suffer."
        )
    timing = find_pace(table, stored, options, averaged=averaged)
    flashes = Flashes(X, table, Setup(channels, preprocessing, layout, *timing, averaged))
    check_table(table)
    for channel, fault in bad_channels(flashes).items():
        warn(f"channel {channel} is {fault}.")
    return flashes


def _cut(
    part: Part, channels: Sequence[str], preprocessing: Preprocessing, fit: bool
) -> tuple[np.ndarray, pd.DataFrame]:
    signal, table = part.signal, schedule.clean_table(part.flashes)
    signal.reorder_channels(match_channels(channels, signal.ch_names))
    if isinstance(signal, mne.BaseEpochs):
        if "preprocessing" not in stored_description(signal.info) and "fingerprint" not in table:
            table["fingerprint"] = fingerprints_of_epochs(signal.get_data(copy=False))
        X, rejected = trim(signal, preprocessing if fit else None)
    else:
        table = table.drop_duplicates("sample").sort_values("sample", ignore_index=True)
        table = table[~echoes(table["sample"], table["sample"] * 0, signal.info["sfreq"])].reset_index(drop=True)
        samples = table.pop("sample").to_numpy(dtype=int)
        table["fingerprint"] = fingerprints_of_raw(signal, samples)
        # Typing is decided again as the keyboard decided it, and one that did not say so bridged no gaps.
        bridges = keyboard_markers.COLUMN not in table or stored_description(signal.info).get("bridges_gaps", False)
        X, rejected = segment(signal, samples, preprocessing, bridges=bridges)
        table["onset"] = samples / signal.info["sfreq"]
    zero_bad_channels(X, signal.ch_names, signal.info["bads"])
    return X, complete_table(table, rejected, zlib.crc32(np.ascontiguousarray(X).data), part.role)


def bad_channels(flashes: Flashes) -> dict[str, str]:
    """Return the channels that are "flat", "dead" or "wild" over these flashes, each with its fault."""
    spread = scaling.measure(flashes.without_rejected().X)[1]
    return {flashes.setup.channels[channel]: fault for channel, fault in scaling.faults(spread).items()}
