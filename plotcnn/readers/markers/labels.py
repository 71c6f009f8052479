"""The meaning of one marker's label, taken by itself."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...core.names import join_names
from . import openvibe

_NON_TARGET = re.compile(r"(?<![a-z])(no[nt]?[\W_]*target|standard|std|frequent|nt)s?(?![a-z])")
_TARGET = re.compile(r"(?<![a-z])(target|oddball|deviant|rare)s?(?![a-z])")
_LETTER = re.compile(r"(new[\W_]*)?(letter|trial|char(acter)?)([\W_]*(start(ed|s)?|begins?))?([\W_]+(\d+|\S))?")
_CODE = re.compile(r"(?:(row|col|column|flash|code|group|stimulus|stim)[\W_]*)?(\d{1,4})")
# BrainVision's types of marker, with the initial that it may put before a number.
_TYPE = re.compile(r"^(stimulus/|comment/|marker/|event/(e ?(?=\d+$))?|trigger/(t ?(?=\d+$))?)")
_YES = ("1", "true", "yes", "y")
_NO = ("0", "false", "no", "n")
_LIT = re.compile(r"p300,[sm],(\d{1,4}),(-?\d{1,4})((?:,\d{1,4})+),?")


@lru_cache(maxsize=4096, typed=True)
def tidy(label: object) -> str:
    """Return one spelling for a marker, so that "Stimulus/S  1", "1.0" and "1" are the same."""
    text = _TYPE.sub("", " ".join(normalize("NFKC", str(label)).split()).casefold())
    text = re.sub(r"^s ?(\d+)$", r"\1", openvibe.NAMES.get(text, text))
    return str(int(float(text))) if re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", text) else text


def table_of(samples: Iterable[int], labels: Iterable[object]) -> pd.DataFrame:
    """Return markers in time order, each with its `sample`, its tidy `label`, and that label as it was `written`."""
    written = pd.Series(list(labels), dtype=object)
    tidied = pd.Series(map(tidy, written), dtype=object)
    table = pd.DataFrame({"sample": np.fromiter(samples, int), "label": tidied, "written": written})
    return table.sort_values("sample", kind="stable", ignore_index=True)


@dataclass(frozen=True)
class Meaning:
    """The meaning of a label, by its words. `kind` is "row" or "col" where the code counts only those."""

    target: float = np.nan
    code: float = np.nan
    kind: str = ""
    starts_letter: bool = False


def meaning(label: str) -> Meaning:
    """Read a tidy label, such as "target", "flash/3/nontarget", "col 2" or "letter"."""
    target = 0 if _NON_TARGET.search(label) else 1 if _TARGET.search(label) else np.nan
    kind, number = number_in(label)
    if number:
        return Meaning(target, number, kind)
    return Meaning(target, starts_letter=bool(_LETTER.fullmatch(label)))


def number_in(label: str) -> tuple[str, int | None]:
    """Return what a tidy label counts, such as "row", and its number, which may be 0."""
    code = _CODE.fullmatch(_TARGET.sub("", _NON_TARGET.sub("", label)).strip(" /_,;:"))
    return ((code[1] or "")[:3], int(code[2])) if code else ("", None)


def increment_code(label: str) -> str:
    """Return a label whose code counts from 0 as it would be if it counted from 1."""
    number = number_in(label)[1]
    return label if number is None else re.sub(r"\d+", str(number + 1), label)


def class_of(cell: object) -> float:
    """Return the class that a cell names: 1 for a target, 0 for a non-target, and NaN for an unknown word."""
    word = tidy(cell)
    return 1 if word in _YES else 0 if word in _NO else meaning(word).target


def lit_marker(label: str) -> tuple[int, int, list[int]] | None:
    """Parse bci-essentials' "p300,m,16,1,2,15,5" into the number of symbols, the target and those that are lit."""
    found = _LIT.fullmatch(label.replace(" ", ""))
    return (int(found[1]), int(found[2]), list(map(int, found[3][1:].split(",")))) if found else None


def first_symbol_number(choices: int, lit: Iterable[int]) -> int | None:
    """Return the number from which bci-essentials counts the symbols, or None until the numbers show it.

    Its older versions count from 0 and its newer ones from 1.
    """
    seen = set(lit)
    return 0 if 0 in seen else 1 if choices in seen else None


def markers_by_class(table: pd.DataFrame) -> dict[str, list[str]]:
    """Return the markers behind a table of flashes, grouped by the class that they were taken as."""
    known = table.dropna(subset="marker") if "marker" in table else table[:0].assign(marker="")
    classes = known["target"] if "target" in known else pd.Series(-1, known.index)
    kinds = {"target": 1, "non_target": 0, "unlabelled": -1}
    return {name: sorted(known["marker"][classes == kind].unique()) for name, kind in kinds.items()}


def described_markers(markers: dict[str, list[str]]) -> str:
    """Describe in one line which markers were taken as which class, from the result of `markers_by_class`."""
    if both := sorted(set(markers.get("target", ())) & set(markers.get("non_target", ()))):
        others = {name: [marker for marker in each if marker not in both] for name, each in markers.items()}
        markers = {"target or not, as each flash's own label says": both} | others
    return "; ".join(f"{name.replace('_', '-')}: {join_names(each, 6)}" for name, each in markers.items() if each)
