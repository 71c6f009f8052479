"""What a table of flashes implies: where the letters start, which layout flashed, how fast, and what was meant."""

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, warn
from ..core.layout import ODDBALL, Layout
from ..readers.recording import ReadOptions

_MOST_REPETITIONS, _MOST_CODES = 30, 256
_BLOCKS = 10
_GIVE_LAYOUT = "Give the symbols row by row with --matrix ABC/DEF/..., or code by code with --groups."


def checked(table: pd.DataFrame) -> pd.DataFrame:
    """The table with whole-number codes and labels of 0 or 1."""
    if not len(table):
        raise PlotcnnError("has no flashes. Check that the stimulus markers were recorded.")
    table = table.copy()
    if "code" in table:
        codes = pd.to_numeric(table["code"], errors="coerce")
        if not ((codes >= 1) & (codes <= _MOST_CODES) & (codes % 1 == 0)).all():
            raise PlotcnnError(f"its flash codes are not all whole numbers from 1 to {_MOST_CODES}. Number them so.")
        table["code"] = codes.astype(int)
    if "target" in table:
        if not table["target"].isin([0, 1]).all():
            raise PlotcnnError("its labels are not all 0 or 1. Name the target's with --target.")
        table["target"] = table["target"].astype(int)
    return table


def number_letters(table: pd.DataFrame) -> np.ndarray:
    """Each flash's letter, counting up: from the file's own numbers, or else from the pauses, or else the labels.

    An oddball task has no letters, and gets ten blocks of time in their place.
    """
    if "code" not in table:
        return np.arange(len(table)) * _BLOCKS // len(table)
    n_codes = table["code"].nunique()
    if "trial" in table:
        return _own_numbers(table["trial"], n_codes)
    starts = _after_pauses(table["onset"].to_numpy(), n_codes) if "onset" in table else np.array([], dtype=int)
    if not len(starts) and "target" in table:
        starts = _at_new_targets(table, n_codes)
    if not len(starts) and len(table) > _MOST_REPETITIONS * n_codes:
        raise PlotcnnError("shows no pause or marker between letters. Add the metadata column 'trial'.")
    return np.searchsorted(starts, np.arange(len(table)), side="right")


def _own_numbers(trials: pd.Series, n_codes: int) -> np.ndarray:
    if trials.isna().any():
        raise PlotcnnError("some flashes have no 'trial'. Give each the number of its letter.")
    if pd.api.types.is_integer_dtype(trials) and trials.is_monotonic_increasing and trials.iloc[0] >= 0:
        return trials.to_numpy(dtype=int)
    runs = (trials != trials.shift()).cumsum().to_numpy() - 1
    # Joined sessions start their numbers again; epochs that were sorted or shuffled scatter each letter.
    joined = np.bincount(runs).min() >= n_codes and np.bincount(runs).max() < 2 * np.bincount(runs).min()
    return runs if joined else pd.factorize(trials, sort=True)[0]


def _after_pauses(onsets: np.ndarray, n_codes: int) -> np.ndarray:
    steps = np.diff(onsets)
    pauses = np.flatnonzero(steps > 2.5 * np.median(steps)) if len(steps) else np.array([], dtype=int)
    if len(pauses) > 1 and np.median(np.diff(pauses)) <= n_codes:
        # The speller rests after every repetition; a letter ends at a longer rest.
        longer = pauses[steps[pauses] > 1.5 * steps[pauses].min()]
        pauses = longer if len(longer) else pauses[:0]
    return pauses + 1


def _at_new_targets(table: pd.DataFrame, n_codes: int) -> np.ndarray:
    whole = len(table) // n_codes * n_codes
    lit = np.sort((table["code"] * table["target"]).to_numpy()[:whole].reshape(-1, n_codes), axis=1)
    changes = np.flatnonzero((lit[1:] != lit[:-1]).any(axis=1)) + 1
    # A doubled letter shows no change, but letters are equally long.
    return np.arange(0, len(table), np.gcd.reduce(changes) * n_codes)[1:] if len(changes) else changes


def choose_layout(table: pd.DataFrame, stated: Layout | None, usual: Layout | None, options: ReadOptions) -> Layout:
    """The user's flags, or else the layout that the file states, or else the `usual` one, or else what fits."""
    if "code" not in table:
        return ODDBALL
    highest = int(table["code"].max())
    if options.groups:
        layout = Layout.free(options.groups)
    else:
        known = stated or (usual if usual and usual.spells else None)
        layout = known or (Layout.matrix() if options.matrix else _fitting(table, highest, options))
        if options.matrix or options.code_order:
            order = options.code_order or ("columns" if _columns_first(layout) else "rows")
            layout = Layout.matrix(options.matrix or _rows(layout), columns_first=order == "columns")
        if options.matrix and highest == len(layout.symbols) > len(layout.groups):  # each symbol flashes alone
            layout = Layout.matrix([layout.symbols])
    if highest > len(layout.groups) or (highest < len(layout.groups) and len(table) >= 3 * len(layout.groups)):
        raise PlotcnnError(f"has codes up to {highest}, but its layout has {len(layout.groups)}. {_GIVE_LAYOUT}")
    return layout


def _fitting(table: pd.DataFrame, highest: int, options: ReadOptions) -> Layout:
    """A matrix if each letter has a low and a high target code, or a choice of one in N if it has one."""
    lit = table[table["target"] == 1].groupby("trial")["code"].unique() if "target" in table else pd.Series()
    pairs = np.sort([codes for codes in lit if len(codes) == 2]).reshape(-1, 2)
    if highest < 2 or (len(lit) and lit.map(len).median() > 2):
        raise PlotcnnError(f"its {highest} codes are not rows and columns. {_GIVE_LAYOUT}")
    if len(pairs) > len(lit) / 2:
        splits = [rows for rows in range(2, highest - 1) if ((pairs[:, 0] <= rows) & (pairs[:, 1] > rows)).mean() > 0.9]
        if highest / 2 not in splits and len(splits) != 1:
            raise PlotcnnError(f"does not show which of its {highest} codes are rows. {_GIVE_LAYOUT}")
        rows = highest // 2 if highest / 2 in splits else splits[0]
        shape = (highest - rows, rows) if options.code_order == "columns" else (rows, highest - rows)
    else:
        shape = (highest // 2,) * 2 if not len(lit) and highest % 2 == 0 and 8 <= highest <= 20 else (1, highest)
    if shape != (6, 6):
        what = f"a choice of one in {highest}" if shape[0] == 1 else f"a {shape[0]} x {shape[1]} matrix"
        warn(f"does not give its symbols. It is read as {what} with stand-ins; --matrix gives the real ones.")
    return Layout.stand_in(*shape)


def _columns_first(layout: Layout) -> bool:
    return layout.groups[0] != tuple(range(len(layout.groups[0])))


def _rows(layout: Layout) -> list[tuple[str, ...]]:
    width = len(layout.groups[-1 if _columns_first(layout) else 0])
    return [layout.symbols[start : start + width] for start in range(0, len(layout.symbols), width)]


def timing(table: pd.DataFrame) -> tuple[float | None, float | None]:
    """Seconds from one flash to the next, and the extra seconds between letters; None where the file cannot tell."""
    steps = table.groupby("part")["onset"].diff()
    within = table["trial"].diff() == 0
    if steps[within].isna().all():
        return None, None
    letters = table.groupby("trial")["onset"]
    interval = float(((letters.max() - letters.min()) / (letters.count() - 1)).median())
    pause = steps[~within].median() - interval if steps[~within].notna().any() else None
    return interval, None if pause is None else max(0.0, float(pause))


def intended(table: pd.DataFrame, layout: Layout) -> np.ndarray:
    """For each letter, the position of the symbol that its labels point at, or -1."""
    codes = table[table["target"] == 1].groupby("trial")["code"].unique()
    return np.array([layout.lit_by(codes.get(trial, ())) for trial in table["trial"].unique()], dtype=int)
