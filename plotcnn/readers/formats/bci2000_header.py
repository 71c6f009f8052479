"""The text at the front of a BCI2000 file: sizes, the states' places, and parameters."""

import re
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

from ...core.errors import PlotcnnError
from .. import limits

_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_OPENING, _CLOSING = "{[(<", "}])>"
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "mu": 1e-6, "u": 1e-6, "µ": 1e-6, "n": 1e-9}


@dataclass(frozen=True)
class Header:
    """The header of a BCI2000 file.

    `states` gives each state's first bit and length. `lines` holds the parameters, which are parsed when asked for.
    """

    length: int
    channels: int
    state_bytes: int
    sample_type: str
    states: dict[str, tuple[int, int]]
    lines: dict[str, tuple[str, str]]

    def get(self, name: str) -> list[Any]:
        """Return a parameter's values: one for a scalar, a list's items, or a matrix's rows.

        The list is empty if there is no such parameter.
        """
        if name not in self.lines:
            return []
        kind, values = self.lines[name]
        return _values(kind, deque(values.split()))


def read_header(path: Path) -> Header:
    """Read a BCI2000 file's header. Only the first line is read until its sizes have been checked."""
    with path.open("rb") as file:
        first = {k.lower(): v for k, v in re.findall(r"(\w+)=\s*(\S+)", file.readline(1000).decode("latin-1"))}
        sizes = [
            first.get("headerlen"),
            first.get("sourcech"),
            first.get("statevectorlen", first.get("statevectorlength")),
        ]
        if not all(size and size.isdecimal() for size in sizes):
            raise PlotcnnError("is not a BCI2000 file, or is cut short: its first line lacks the sizes. Copy it again.")
        length, channels, state_bytes = (int(size or 0) for size in sizes)
        limits.check_shape(channels, 0)
        limits.check_whole(length + state_bytes + 2 * channels, path.stat().st_size)
        if length > limits.HEADER_BYTES:
            raise PlotcnnError(f"its header is over the limit of {limits.HEADER_BYTES:,} bytes. Export it again.")
        if first.get("dataformat", "int16") not in _SAMPLE_TYPES:
            raise PlotcnnError(
                f"has samples of type {first['dataformat'][:20]}. Save it as {', '.join(_SAMPLE_TYPES)}."
            )
        file.seek(0)
        before, _, after = file.read(length).decode("latin-1").partition("[ Parameter Definition ]")
    states = {
        name: (8 * int(byte) + int(bit), int(bits))
        for name, bits, byte, bit in re.findall(r"(?m)^(\S+) +(\d+) +\d+ +(\d+) +(\d+)\s*$", before)
    }
    if any(start + bits > 8 * state_bytes for start, bits in states.values()):
        raise PlotcnnError("is damaged: a state lies outside the state vector. Copy or export it again.")
    lines = {
        name: (kind, values.partition(" //")[0])
        for kind, name, values in re.findall(r"(?m)^\S+ +(\w+) +(\w+)=(.*)$", after)
    }
    return Header(length, channels, state_bytes, _SAMPLE_TYPES[first.get("dataformat", "int16")], states, lines)


def _values(kind: str, tokens: deque[str]) -> list[Any]:
    if kind.endswith("matrix"):
        rows, columns = _size(tokens), _size(tokens)
        return [[_value(tokens) for _ in range(columns)] for _ in range(rows if columns else 0)]
    return [_value(tokens) for _ in range(_size(tokens) if kind.endswith("list") else min(1, len(tokens)))]


def _size(tokens: deque[str]) -> int:
    """Take a list's or a matrix's size from the tokens. It is given as a number, or as labels in brackets."""
    if (token := tokens.popleft()) not in _OPENING:
        return int(token)
    labels = 0
    while tokens.popleft() != _CLOSING[_OPENING.index(token)]:
        labels += 1
    return labels


def _value(tokens: deque[str]) -> Any:
    token = tokens.popleft()
    if token == "{" and tokens and tokens[0].endswith(("matrix", "list")):
        inner = _values(tokens.popleft(), tokens)
        tokens.popleft()
        return inner
    content = b"" if token in ("%", "%0", "%00") else unquote_to_bytes(token.replace("%%", "%25").encode("latin-1"))
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def quantity(text: str, unit: str, bare: float = 1.0) -> float:
    """Convert a number such as "0.1muV" or "1kHz" to `unit`s. Without its unit, it is multiplied by `bare`."""
    if found := re.fullmatch(rf"(.*?)({'|'.join(_PREFIXES)}){unit}", text):
        return float(found[1] or 1) * _PREFIXES[found[2]]
    return float(text) * bare
