"""BciPy's triggers.txt: a label, a kind and a time on each line, with no header."""

import re

import pandas as pd

_LINE = re.compile(r'"?(.+?)"?[\s,;]+"?([a-z_]+)"?[\s,;]+"?([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)["\s,;]*', re.IGNORECASE)
_FLASHES = ("target", "nontarget")
_MOSTLY = 0.9  # of the lines must have that form


def triggers(content: str) -> pd.DataFrame | None:
    """Return the flashes' `seconds` from the first sample and their `kind`, or None if the text has another layout."""
    lines = [line.strip() for line in content.splitlines() if line.strip(" \t,;")]
    found = [match.groups() for match in map(_LINE.fullmatch, lines) if match]
    table = pd.DataFrame(found, columns=["label", "kind", "seconds"], dtype=object)
    kinds = table["kind"].str.casefold()
    if len(found) < _MOSTLY * len(lines) or not kinds.isin(_FLASHES).any():
        return None
    table = table.assign(kind=kinds, seconds=table["seconds"].str.replace(",", ".").astype(float))
    flashes = table[kinds.isin(_FLASHES)]
    return flashes.assign(seconds=flashes["seconds"] + _offset(table))


def _offset(table: pd.DataFrame) -> float:
    """Return the seconds to add to the triggers' times so that they count from the EEG's first sample.

    Each device has an offset, and the EEG's has the plain name. BciPy 1 gave one moment on both clocks instead.
    """
    offsets = table[table["kind"] == "offset"]
    own = offsets[offsets["label"].str.casefold().isin(["starting_offset", "starting_offset_eeg"])]
    if len(offsets):
        return float((own if len(own) else offsets)["seconds"].iloc[0])
    first = table.groupby("kind")["seconds"].first()
    return float(first["offset_correction"] - first["calib"]) if {"offset_correction", "calib"} <= {*first.index} else 0
