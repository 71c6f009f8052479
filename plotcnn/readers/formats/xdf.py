"""XDF, in which LabRecorder saves Lab Streaming Layer streams, through pyxdf."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, collect_warnings, warn
from ...core.extras import require
from ...core.names import is_auxiliary, is_eeg_type, join_names, key, match_channels
from .. import limits
from ..markers import interpretation, states
from ..markers.labels import table_of
from ..markers.marker_stream import MarkerStream, is_marker_type
from ..recording import MICROVOLT, Part, ReadOptions, Recording, raw_from
from ..timing.clock import Clock, clock_of
from ..timing.lost_samples import find_counter
from .bids import sidecar_markers

_STREAM_HEADER, _SAMPLES = 2, 3
_UNITS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "millivolts": 1e-3}


def read(path: Path, options: ReadOptions) -> Recording:
    """Read an XDF file's largest stream of type EEG, with its markers.

    They come from the marker stream that says most, or from the one that `--markers` names.
    """
    pyxdf = require("pyxdf", "xdf", "reading XDF")
    _check_chunks(path)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with path.open("rb") as file:
        streams = [s for s in pyxdf.load_xdf(file, dejitter_timestamps=False)[0] if len(s["time_stamps"])]
    steady = [s for s in streams if _may_be_signal(s)]
    if not steady:
        raise PlotcnnError("has no stream with a steady rate, so no EEG. Record the amplifier's stream too.")
    stream = max(steady, key=lambda s: (key(_text(s["info"], "type")) in ("eeg", "signal"), s["time_series"].size))
    signal = stream["time_series"].T
    described = _first_child(_first_child(stream["info"], "desc"), "channels").get("channel", [])
    described = [entry or {} for entry in described] if len(described) == len(signal) else [{}] * len(signal)
    names = [_text(entry, "label") or f"Ch{number}" for number, entry in enumerate(described, 1)]
    kinds = [_text(entry, "type") for entry in described]
    eeg = [name for name, kind in zip(names, kinds, strict=True) if is_eeg_type(kind) and not is_auxiliary(name)]
    eeg = match_channels(options.channels, names) if options.channels else eeg
    if not eeg:
        raise PlotcnnError(f"has no EEG channel among {join_names(names)}. Name them with --channels.")
    others = {name: values for name, values in zip(names, signal, strict=True) if name not in eeg}
    clock = clock_of(stream["time_stamps"], find_counter(others))
    if abs(_rate(stream) / clock.sfreq - 1) < 0.05:
        clock = replace(clock, sfreq=_rate(stream))
    rows = [names.index(name) for name in eeg]
    unit = _UNITS.get(_text(described[rows[0]], "unit").lower(), MICROVOLT)
    raw = raw_from(clock.spread(signal[rows] * (unit / MICROVOLT)), clock.sfreq, eeg)

    marked = [placed for other in streams if other is not stream and (placed := _place_markers(other, clock))]
    if named := [each for each in marked if each.name == options.markers]:
        marked = named
        flashes, problem = interpretation.best_flashes([each.table for each in named], clock.sfreq, options)
    else:
        # A stream on another clock is of use only to say so, if there is no other.
        marked = [each for each in marked if each.table["sample"].between(0, clock.length).any()] or marked
        tables = [*sidecar_markers(path, options, clock), *(each.table for each in marked)]
        columns = {name: clock.held(values) for name, values in others.items()}
        flashes, problem = states.flashes_from(columns, clock.sfreq, options, others=tables)
    for each in marked:
        if len(flashes) and flashes["sample"].isin(each.table["sample"]).all():
            for warning in each.warnings:
                warn(warning)
    return Recording([Part(raw, flashes, problem=problem, clock=clock)], unit=unit)


class _Placed(NamedTuple):
    """A stream's markers on the EEG's clock, with the warnings to give if they are used."""

    name: str
    table: pd.DataFrame
    warnings: list[str]


def _place_markers(stream: dict[str, Any], clock: Clock) -> _Placed | None:
    """Place a stream's markers on the EEG's clock. Return None for a stream that holds a signal."""
    stamps = stream["time_stamps"]
    values = [row[0] for row in stream["time_series"]]
    if _may_be_signal(stream) and (len(stream["time_series"][0]) > 1 or np.any(np.nan_to_num(values) % 1)):
        return None
    line = MarkerStream()
    kept = line.markers(values, stamps)
    with collect_warnings(quiet=True) as warnings:
        if line.is_steady and len(stamps) > 1 and _rate(stream):
            stamps = clock_of(stamps).times  # they come in bursts, as the EEG's do
        samples = clock.samples_at(stamps[kept])
    return _Placed(_text(stream["info"], "name"), table_of(samples, [values[row] for row in kept]), warnings)


def _rate(stream: dict[str, Any]) -> float:
    return float(_text(stream["info"], "nominal_srate") or 0)


def _may_be_signal(stream: dict[str, Any]) -> bool:
    is_numeric = isinstance(stream["time_series"], np.ndarray)
    return is_numeric and bool(_rate(stream)) and not is_marker_type(_text(stream["info"], "type"))


def _first_child(element: dict[str, Any], name: str) -> Any:
    return (element.get(name) or [None])[0] or {}


def _text(element: dict[str, Any], name: str) -> str:
    return str(_first_child(element, name) or "").strip()


def _check_chunks(path: Path) -> None:
    """Refuse an XDF file whose chunks are damaged or too large.

    pyxdf skips over damage and trusts the counts that it reads, so both are checked first.
    """
    size, channels = path.stat().st_size, {}
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise ValueError("it does not start with XDF:")
        while file.tell() < size:
            length = _number(file)
            limits.check_whole(end := file.tell() + max(length, 2), size)
            tag, stream = int.from_bytes(file.read(2), "little"), file.read(4)
            if tag == _STREAM_HEADER:
                found = re.search(rb"<channel_count>\s*(\d+)", file.read(min(length, limits.HEADER_BYTES)))
                channels[stream] = int(found[1]) if found else 0
                limits.check_shape(channels[stream], 0)
            elif tag == _SAMPLES:
                limits.check_whole(_number(file) * (1 + channels.get(stream, 0)), length, "bytes or more in a chunk")
            file.seek(end)
    limits.check_shape(1, size // 8)


def _number(file: BinaryIO) -> int:
    width = file.read(1)
    if width not in (b"\1", b"\4", b"\10"):
        raise ValueError("a chunk has no length")
    return int.from_bytes(file.read(width[0]), "little")
