"""The files of a set that `render` wrote, and what its index and its description say of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about
from ..core.json_files import parse_json
from ..core.ownership import safe_name
from ..core.storage import check_version, plain_cell
from ..preprocessing import fingerprints
from ..preprocessing.setup import Setup
from ..readers.mne_objects import PROVENANCE
from .archive import INDEX, Archive, Decoded
from .drawing import PlotSettings
from .listing import Listing, parse_numbers, warn_of_unlisted, without_repeats

FORMAT_VERSION = 3
_GRID = "grid"  # in a file's name, in the place of a channel
MARKER = "render.json"
CONTACT_SHEET = "contact_sheet.png"


@dataclass(frozen=True)
class Rendered(Listing):
    """A listing with the `content` of its `render.json`, and the set-up of the flashes that were `drawn`.

    Its channels are the planes, which for a whitened set may be mixtures. A grid has one file for them all.
    """

    content: dict[str, Any]
    drawn: Setup

    @property
    def plots(self) -> PlotSettings:
        """The settings with which it was drawn."""
        return PlotSettings.from_json(self.content["plots"])

    def decode(self, archive: Archive, plots: Sequence[int], channel: int) -> Iterator[Decoded]:
        """Decode one channel's pictures of the plots at these places. In a grid, they are its panels."""
        if not self.plots.grid:
            return super().decode(archive, plots, channel)
        panel = self.plots.frame.places(len(self.channels))[channel]
        return (file._replace(pixels=file.pixels[panel]) for file in super().decode(archive, plots, 0))


def oldest_format(plots: PlotSettings, *, whitened: bool) -> int:
    """Return the oldest format that can hold a set, so that it opens in as many releases as it can."""
    if plots != PlotSettings(plots.style, plots.scale, plots.span):
        return FORMAT_VERSION
    return 2 if whitened else 1


def picture_names(number: int, planes: Sequence[str], *, grid: bool) -> list[str]:
    """Return the paths, within the set, of one plot's files: one for each plane, or one for the grid."""
    named = [_GRID] if grid else planes
    return [f"plots/{number:06d}_{plane:03d}_{safe_name(name)}.png" for plane, name in enumerate(named)]


def list_rendered(archive: Archive, index: pd.DataFrame) -> Rendered:
    """List a set that `render` wrote, in the order in which it was drawn."""
    with about(MARKER):
        content = parse_json(archive.content(MARKER))
        check_version(content, FORMAT_VERSION)
        planes, grid = content.get("planes", content["channels"]), PlotSettings.from_json(content["plots"]).grid

    def files(rows: pd.DataFrame) -> np.ndarray:
        return np.array([picture_names(n, planes, grid=grid) for n in rows["index"].astype(int)], dtype=object)

    names = index.filter(PROVENANCE).map(plain_cell).reset_index(drop=True)  # "007" is a name, and no number
    table = parse_numbers(index.drop(columns=names.columns)).join(names)
    with about(INDEX):
        _check_numbers(table)
    table = without_repeats(table, pd.Series(files(table)[:, 0])).sort_values("index", ignore_index=True)
    warn_of_unlisted(archive, files(table).flat, own=[CONTACT_SHEET])

    by_plot = pd.Series(content.get("fingerprints", []), dtype=np.int64)  # the earlier releases kept none
    table["fingerprint"] = by_plot.reindex(table["index"], fill_value=fingerprints.UNKNOWN).to_numpy()
    if "code" in table and "target" in table:  # a code that never flashed in a letter has a plot, and no label
        table = table[table["target"].notna() | (table["repetitions"] > 0)]
    table = table.assign(rejected=table["repetitions"] == 0).reset_index(drop=True)
    if "target" in table and table["target"].isna().any():
        raise PlotcnnError("mixes labelled and unlabelled recordings. Render them into separate folders.")
    setup = Setup.from_json(content)
    averaged = bool(table["repetitions"].max() > 1) or setup.averaged
    return Rendered(files(table), table, planes, content, replace(setup, averaged=averaged))


def _check_numbers(table: pd.DataFrame) -> None:
    """Refuse an index that lacks a needed column, or has anything but numbers where `render` wrote only numbers.

    Anything else in `trial` would pass for a letter of its own.
    """
    if lacking := [name for name in ("index", "repetitions") if name not in table or table[name].isna().any()]:
        raise PlotcnnError(f"lacks {lacking[0]} in some or all rows. Restore it, or render the set again.")
    for name, column in table.filter(["index", "trial", "code", "target", "repetitions"]).items():
        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        if len(wrong := column[column.notna() & ~np.isfinite(numbers)]):
            raise PlotcnnError(f"has {str(wrong.iloc[0])[:20]!r} in the column {name}. Put a whole number there.")
