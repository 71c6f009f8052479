"""Complete a reader's table of examples: their letters, their layout and their pace."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, collect_warnings, count, warn
from ..core.layout import Layout
from ..readers.markers import keyboard_markers
from ..readers.recording import ReadOptions
from . import fingerprints, schedule
from .letters import number_letters
from .setup import Setup


def complete_table(table: pd.DataFrame, rejected: np.ndarray, stretch: int, role: str = "") -> pd.DataFrame:
    """Return one stretch's table with its letters numbered, and with the columns that the file left out."""
    trials = number_letters(table)
    if _depends_on_labels(_count_from_zero(trials), lambda own: _count_from_zero(number_letters(own)), table):
        table = table.assign(from_labels="where its letters start")
    table = table.assign(trial=trials, rejected=rejected | table.get("rejected", False))
    table = table.drop(columns="place", errors="ignore")
    table.attrs = {}
    defaults = {"part": 0, "onset": np.nan, "role": role, "stretch": stretch, "fingerprint": fingerprints.UNKNOWN}
    return table.assign(**{column: value for column, value in defaults.items() if column not in table})


def find_layout(table: pd.DataFrame, layout_of: Callable[[pd.DataFrame], Layout]) -> Layout:
    """Return the table's layout, and note in its column `from_labels` if only the labels show it."""
    layout = layout_of(table)
    if _depends_on_labels(layout, layout_of, table):
        table["from_labels"] = "its matrix and where its letters start" if "from_labels" in table else "its matrix"
    return layout


def find_pace(
    table: pd.DataFrame, stored: Setup | None, options: ReadOptions, *, averaged: bool
) -> tuple[float | None, float | None]:
    """Return the flash interval and the pause between letters: the user's, or the table's, or the `stored` ones."""
    if averaged:
        return None, None
    interval, pause = schedule.timing(table)
    if stored and interval is None:
        interval, pause = stored.interval, stored.pause
    return options.flash_interval or interval, pause if options.letter_pause is None else options.letter_pause


def check_table(table: pd.DataFrame) -> None:
    """Warn of rejected examples and of a last letter that is cut off, and refuse a table that has nothing left."""
    rejected = table["rejected"].to_numpy()
    if rejected.all():
        raise PlotcnnError("no flash has EEG to go with it: the signal is flat or missing. Check the recording.")
    if rejected.any():
        warn(f"{count(rejected.sum(), 'flash')} of {len(rejected):,} rejected for missing EEG; every letter is kept.")
    *earlier, last = table["trial"].value_counts(sort=False)
    should_be_alike = "code" in table and keyboard_markers.COLUMN not in table
    if should_be_alike and len(set(earlier)) == 1 and last < earlier[0]:
        warn(f"the last letter is cut off: it has {count(last, 'flash')}, and the others {earlier[0]:,}.")


def _count_from_zero(trials: np.ndarray) -> list[int]:
    return pd.factorize(trials)[0].tolist()


def _depends_on_labels(found: object, find: Callable[[pd.DataFrame], object], table: pd.DataFrame) -> bool:
    """Return whether `find` would fail, or give other than it has `found`, if this speller's table had no labels."""
    if "target" not in table or "code" not in table:
        return False
    with collect_warnings(quiet=True):
        try:
            return found != find(table.drop(columns="target"))
        except PlotcnnError:
            return True
