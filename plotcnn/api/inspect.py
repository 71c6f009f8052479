"""The inspection of a recording: what is in it, and what is wrong with it."""

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from .. import readers
from ..checks.findings import State
from ..checks.marked_channels import check_marked_channels
from ..checks.response import check_p300
from ..core.errors import PlotcnnError, about, collect_warnings, warn
from ..plots.sets import as_source
from ..preprocessing.flashes import Flashes, bad_channels, from_recording
from ..preprocessing.for_mne import for_mne
from ..preprocessing.quality import check_signal
from ..preprocessing.schedule import intended_symbols
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.markers.labels import markers_by_class
from ..readers.recording import ReadOptions
from ..runs.people import provenances

_NO_FLASHES = {"flashes": 0, "targets": 0, "non_targets": 0, "rejected": 0, "letters": 0, "text": None}
_UNKNOWN = ("repetitions", "codes", "target_codes", "flash_interval", "letter_pause", "auc")


@dataclass(frozen=True)
class Inspection:
    """What `inspect` found in a recording.

    Attributes
    ----------
    facts : dict
        The fields of `plotcnn inspect --json`.
    flashes : mne.Epochs or None
        What `load_flashes` gives. It is None where the markers could not be understood.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> found = plotcnn.inspect(drugging.drug(drugging.Settings(text="HI", repetitions=4, boost=4)))
    >>> found.facts["letters"], len(found.flashes)
    (2, 96)
    """

    facts: dict[str, Any]
    flashes: mne.Epochs | None


def inspect(source: Source, *, options: ReadOptions | None = None) -> Inspection:
    """Describe a recording. Only one that cannot be read at all raises an error; the rest is in the warnings.

    Parameters
    ----------
    source : path, mne.io.Raw or mne.Epochs
        The recording.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.

    Returns
    -------
    Inspection
        `facts` has the fields of `inspect --json`, and `flashes` what `load_flashes` gives.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> facts = plotcnn.inspect(recording).facts
    >>> facts["text"], facts["flashes"], facts["warnings"]
    ('HELLO', 240, [])
    """
    (provenance,) = provenances([source])
    source = as_source(source)
    name, options, epochs = readers.name_of(source), options or ReadOptions(), None
    with about(source if isinstance(source, str) else name), collect_warnings(quiet=True) as found:
        recording = readers.read(source, options)
        first = recording.parts[0].signal
        continuous = recording.is_continuous
        facts: dict[str, Any] = {
            "file": name,
            "sfreq": float(first.info["sfreq"]),
            "seconds": sum(p.signal.n_times for p in recording.parts) / first.info["sfreq"] if continuous else None,
            "channels": list(first.ch_names),
        }
        bad = {*first.info["bads"], *(check_signal(recording) if continuous else ())}
        marked = recording.parts[0].flashes
        facts |= _NO_FLASHES | dict.fromkeys(_UNKNOWN)
        facts["markers"] = markers_by_class(marked) | {"ignored": marked.attrs.get("ignored", [])}
        try:
            flashes = from_recording(recording, name, options, Preprocessing())
            epochs = for_mne(provenance.stamp(flashes), recording)
            bad |= set(bad_channels(flashes))
            facts |= _describe(flashes)
        except PlotcnnError as error:
            warn(error.for_command_line)
    facts |= {"bad_channels": [channel for channel in facts["channels"] if channel in bad], "warnings": found}
    return Inspection(facts, epochs)


def _describe(flashes: Flashes) -> dict[str, Any]:
    table, setup = flashes.table, flashes.setup
    labels = table["target"].to_numpy() if "target" in table else np.zeros(0)
    facts: dict[str, Any] = {
        "flashes": len(table),
        "targets": int((labels == 1).sum()),
        "non_targets": int((labels == 0).sum()),
        "rejected": int(table["rejected"].sum()),
        "flash_interval": setup.interval,
    }
    if setup.layout.spells:
        letters, codes, repetitions = flashes.repetition_sets().shape
        facts |= {"letters": letters, "codes": codes, "repetitions": repetitions, "letter_pause": setup.pause}
    if setup.layout.spells and len(labels):
        lit = table[table["target"] == 1].groupby("trial")["code"].unique()
        facts |= {
            "text": setup.layout.text(intended_symbols(table, setup.layout)),
            "target_codes": [sorted(c.tolist()) for c in lit],
        }
    if len(labels):
        facts["auc"] = check_p300(flashes)[0]
        if (marked := check_marked_channels(flashes)).state == State.PROBLEM:
            warn(marked.words.partition(": ")[2])
    return facts
