"""XDF, in which LabRecorder saves Lab Streaming Layer streams, through pyxdf."""

import logging
import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...core.errors import PlotcnnError, require
from ...core.names import is_auxiliary, key, listed, match_channels
from .. import limits, markers, states
from ..bids import sidecar_markers
from ..clock import clock_of
from ..labels import table_of
from ..recording import MICROVOLT, Part, ReadOptions, Recording, raw_from

_STREAM_HEADER, _SAMPLES = 2, 3
_UNITS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "millivolts": 1e-3}


def read(path: Path, options: ReadOptions) -> Recording:
    """The largest stream of type EEG, and the marker stream that says most, or the one that `--markers` names."""
    pyxdf = require("pyxdf", "xdf", "reading XDF")
    _check_chunks(path)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with path.open("rb") as file:
        streams = [s for s in pyxdf.load_xdf(file, dejitter_timestamps=False)[0] if len(s["time_stamps"])]
    steady = [
        s for s in streams if float(_text(s["info"], "nominal_srate") or 0) and isinstance(s["time_series"], np.ndarray)
    ]
    if not steady:
        raise PlotcnnError("has no stream with a steady rate, so no EEG. Record the amplifier's stream too.")
    stream = max(steady, key=lambda s: (key(_text(s["info"], "type")) in ("eeg", "signal"), s["time_series"].size))
    clock, signal = clock_of(stream["time_stamps"]), stream["time_series"].T
    nominal = float(_text(stream["info"], "nominal_srate"))
    sfreq = nominal if abs(nominal / clock.sfreq - 1) < 0.05 else clock.sfreq

    described = _first(_first(stream["info"], "desc"), "channels").get("channel", [])
    described = [entry or {} for entry in described] if len(described) == len(signal) else [{}] * len(signal)
    names = [_text(entry, "label") or f"Ch{number}" for number, entry in enumerate(described, 1)]
    kinds = [key(_text(entry, "type")) for entry in described]
    eeg = [
        name
        for name, kind in zip(names, kinds, strict=True)
        if kind in ("", "eeg", "signal") and not is_auxiliary(name)
    ]
    eeg = match_channels(options.channels, names) if options.channels else eeg
    if not eeg:
        raise PlotcnnError(f"has no EEG channel among {listed(names)}. Name them with --channels.")
    rows = [names.index(name) for name in eeg]
    unit = _UNITS.get(_text(described[rows[0]], "unit").lower(), MICROVOLT)
    raw = raw_from(clock.spread(signal[rows] * (unit / MICROVOLT)), sfreq, eeg)

    marked = {
        _text(other["info"], "name"): table_of(
            clock.samples_at(other["time_stamps"]), [values[0] for values in other["time_series"]]
        )
        for other in streams
        if not any(other is one for one in steady)
    }
    if options.markers in marked:
        flashes, problem = markers.first_that_fits([marked[options.markers]], sfreq, options)
    else:
        columns = {name: clock.spread(values) for name, values in zip(names, signal, strict=True) if name not in eeg}
        flashes, problem = states.flashes_from(
            columns, sfreq, options, others=[*sidecar_markers(path, raw, options, clock), *marked.values()]
        )
    return Recording([Part(raw, flashes, problem=problem, clock=clock)], unit=unit)


def _first(element: dict[str, Any], name: str) -> Any:
    return (element.get(name) or [None])[0] or {}


def _text(element: dict[str, Any], name: str) -> str:
    return str(_first(element, name) or "").strip()


def _check_chunks(path: Path) -> None:
    """pyxdf skips over damage and trusts the counts that it reads, so both are checked first."""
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
