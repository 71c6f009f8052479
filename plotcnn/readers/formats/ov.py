"""OpenViBE's own .ov: EBML, in which each element is a number that names it, a length and its content."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, warn
from ...core.names import join_names
from .. import limits
from ..markers import interpretation
from ..markers.labels import table_of
from ..recording import Part, ReadOptions, Recording, raw_from
from ..timing.clock import block_clock

_CHUNK, _STREAM, _START, _CONTENT = 0x2E60AD1887A29BDF, 0x30A56D8AB9C12238, 0x093E6A0AC5A9467B, 0x8D4B0BE87051265C
_RATE, _SIZE, _LABEL, _VALUES = 0x141C430C37006B, 0x1302F736D8438A, 0x153E40190227E0, 0xB18C10427D098C
_STIMULATION, _DATE = 0x6FA5DB4BAC31E9, 0xB866D814DA5374
# The elements that hold others, on the way to those above.
_NESTS = {_CHUNK, _CONTENT, 0x2B395F108ADFAE, 0x7855DE3748D375, 0x72F5607ED2CBED, 0xE3C03A7D5141, 0xCF210102375310}
_NESTS |= {0x12066308FBC165, 0x6DEABE7FC05A20, 0x16EAC629FBCAA1}
_SECOND, _DEEPEST = 2**32, 8


@dataclass
class _Stream:
    rate: int = 0
    sizes: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    blocks: list[memoryview] = field(default_factory=list)


def read(path: Path, options: ReadOptions) -> Recording:
    """Read an OpenViBE file's largest signal stream, and the stimulations of all its streams."""
    limits.check_shape(1, path.stat().st_size // 8)
    content = path.read_bytes()
    if b"OpenViBE" not in content[:64]:
        raise ValueError("it does not start with OpenViBE's name")
    streams: dict[int, _Stream] = {}
    stream = _Stream()
    start = 0.0
    code = 0
    marks = []
    for name, value in _leaves(memoryview(content)):
        number = int.from_bytes(value[:8], "big")
        if name == _STREAM:
            stream = streams.setdefault(number, _Stream())
        elif name == _START:
            start = number / _SECOND
        elif name == _RATE:
            stream.rate = number
        elif name == _SIZE:
            stream.sizes.append(number)
        elif name == _LABEL:
            stream.labels.append(bytes(value).decode("utf-8", "replace"))
        elif name == _VALUES:
            stream.starts.append(start)
            stream.blocks.append(value)
        elif name == _STIMULATION:
            code = number
        elif name == _DATE:
            marks.append((id(stream), code, number / _SECOND))
    signals = [each for each in streams.values() if each.rate and each.blocks and len(each.sizes) == 2]
    if not signals:
        raise PlotcnnError("has no signal stream. Connect the EEG to the Generic stream writer, and record again.")
    stream = max(signals, key=lambda each: sum(map(len, each.blocks)))
    limits.check_shape(stream.sizes[0], 0)
    signal = np.hstack([np.frombuffer(block, "<f8").reshape(stream.sizes) for block in stream.blocks])
    names = [name or f"Channel {n}" for n, name in enumerate(stream.labels[: len(signal)], 1)]
    unnamed = [name for name in names if name.startswith("Channel ")]
    if 0 < len(unnamed) < len(names) / 2 and not options.channels:  # an amplifier's motion or auxiliary inputs
        warn(f"{join_names(unnamed, 6)} left out, as not named like the others. --channels overrides this.")
        signal, names = signal[~np.isin(names, unnamed)], [name for name in names if name not in unnamed]
    clock = block_clock(np.array(stream.starts), stream.sizes[1], limits.check_rate(stream.rate))
    raw = raw_from(clock.spread(signal), stream.rate, names)
    stimulations = pd.DataFrame(marks, columns=["stream", "code", "date"])
    samples = stimulations.groupby("stream")["date"].transform(clock.samples_at)
    flashes, problem = interpretation.best_flashes([table_of(samples, stimulations["code"])], stream.rate, options)
    return Recording([Part(raw, flashes, problem=problem, clock=clock)])


def _leaves(content: memoryview, depth: int = 0) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        name, at = _number(content, at)
        length, at = _number(content, at)
        limits.check_whole(at + length, len(content), "bytes in an element")
        if name in _NESTS and depth < _DEEPEST:
            yield from _leaves(content[at : at + length], depth + 1)
        else:
            yield name, content[at : at + length]
        at += length


def _number(content: memoryview, at: int) -> tuple[int, int]:
    """Return the EBML number that starts at `at`, and where it ends.

    Its leading zero bits say how many bytes follow.
    """
    width = 17 - int.from_bytes(bytes(content[at : at + 2]).ljust(2, b"\0"), "big").bit_length()
    if width > 10 or at + width > len(content):
        raise ValueError("an element has no name or length")
    return int.from_bytes(content[at : at + width], "big") & (1 << 7 * width) - 1, at + width
