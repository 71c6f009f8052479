"""`--marker-table`: a lab's own account of what each marker means."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, about
from ...core.layout import Layout, keys_of
from ...core.names import key
from .. import text
from ..recording import flash_table
from .labels import Meaning, class_of, meaning, tidy

_COLUMNS = {
    "marker": ("marker", "markers", "value", "trigger", "event"),
    "code": ("code", "stimuluscode"),
    "lit": ("lit", "symbols", "litsymbols", "lights"),
    "class": ("class", "target", "meaning", "type", "kind"),
}
_IGNORED = ("ignore", "ignored", "skip")


@dataclass(frozen=True)
class MarkerTable:
    """The meaning of each marker, as `--marker-table` gives it.

    A marker that is to be ignored has the meaning None. `layout` is given where the table lists the symbols.
    """

    meanings: dict[str, Meaning | None]
    layout: Layout | None

    def flashes(self, markers: pd.DataFrame) -> pd.DataFrame:
        """Return the flashes that these markers stand for.

        A flash may take its code from one marker and its class from another on the same sample.
        """
        known = {label: vars(said) for label, said in self.meanings.items() if said}
        said = markers.join(pd.DataFrame.from_dict(known, "index"), on="label", how="inner")
        starts, said = said["sample"][said["starts_letter"]].to_numpy(), said[~said["starts_letter"]]
        if said.empty:
            raise PlotcnnError("has none of the flash markers that --marker-table lists. Mend the table.")
        each = said.groupby("sample")[["code", "target", "label"]].first()
        for column, what in (("code", "code"), ("target", "class")):
            if each[column].notna().any() and len(lacking := each["label"][each[column].isna()]):
                raise PlotcnnError(
                    f"marker {lacking.iloc[0]} gets no {what} from --marker-table, though others do. Add it."
                )
        codes, targets = (each[name].to_numpy() if each[name].notna().all() else None for name in ("code", "target"))
        table = flash_table(
            each.index.to_numpy(),
            codes=codes,
            targets=targets,
            letter_starts=starts if len(starts) and codes is not None else None,
        )
        table.attrs = {"layout": self.layout, "understood": {*self.meanings}}
        return table


def read_marker_table(path: str | Path) -> MarkerTable:
    """Read the file that `--marker-table` names.

    Its columns are `marker`; then any of `code` or `lit`, and `class`, which may also be "letter" or "ignore".
    """
    with about(path):
        cells = text.named_columns(text.read_small_text(Path(path)), _COLUMNS["marker"])
        table = pd.DataFrame(
            {ours: next((cells[n] for n in names if n in cells), "") for ours, names in _COLUMNS.items()}, cells.index
        )
        groups: list[list[str]] = []
        meanings: dict[str, Meaning | None] = {}
        for row in table.to_dict("records"):
            said, label = _meaning_of(row, groups), tidy(row["marker"])
            if not label or repr(meanings.setdefault(label, said)) != repr(said):
                raise PlotcnnError(
                    f"gives marker {row['marker']!r} two meanings, or has a row with no marker. Mend it."
                )
        if not any(said and not said.starts_letter for said in meanings.values()):
            raise PlotcnnError("lists no flash. Give it the columns marker, code and class, and a row a marker.")
        if groups and (table["lit"].eq("") & table["code"].map(tidy).str.isdecimal()).any():
            raise PlotcnnError("gives symbols for some markers and only a code for others. Give symbols for all.")
        return MarkerTable(meanings, Layout.free(groups) if groups else None)


def _meaning_of(row: dict[str, str], groups: list[list[str]]) -> Meaning | None:
    kind, code = tidy(row["class"]), tidy(row["code"])
    if {key(row[name]) for name in ("class", "code", "lit")} & set(_IGNORED):
        return None
    if meaning(kind).starts_letter:
        return Meaning(starts_letter=True)
    target = class_of(kind)
    if kind not in ("", "flash") and np.isnan(target):
        raise PlotcnnError(
            f"marker {row['marker']} has the class {row['class']!r}. Use target, nontarget, letter or ignore."
        )
    if row["lit"]:
        spaced = row["lit"].split()
        lit = (
            [name.strip("[]") or name for name in spaced]
            if len(spaced) > 1 and "[ ]" not in row["lit"]
            else keys_of(row["lit"].replace("[/]", "/").replace("/", "[/]"))[0]
        )
        if set(lit) not in map(set, groups):
            groups.append(lit)
        return Meaning(target, list(map(set, groups)).index(set(lit)) + 1)
    if code and not (code.isdecimal() and int(code)):
        raise PlotcnnError(f"marker {row['marker']} has the code {row['code']!r}. Use a whole number from 1 up.")
    if not (code or kind):
        raise PlotcnnError(f"says nothing of marker {row['marker']}. Give it a code or a class, or ignore.")
    return Meaning(target, int(code) if code else np.nan)
