"""The facts that a table of flashes implies: which layout flashed, how fast, and which symbols were meant."""

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, warn
from ..core.layout import ODDBALL, Layout
from ..readers.markers.classes import FROM_ZERO, are_balanced_codes, drawn_at_random
from ..readers.recording import ReadOptions, Recording, lit_by_flash

_MOST_CODES = 256
_GIVE_LAYOUT = "Give the symbols row by row with --matrix ABC/DEF/..., or code by code with --groups."
_ZERO_UNSEEN = "If they count from 0, add 1 to them, since a trigger line cannot show a 0. If not, give --matrix."


def clean_table(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the table with whole-number codes and labels of 0 or 1, and refuse one that has others."""
    if not len(table):
        raise PlotcnnError("has no flashes. Check that the stimulus markers were recorded.")
    table = table.copy()
    if "code" in table and "lit" not in table:
        codes = pd.to_numeric(table["code"], errors="coerce")
        if codes.eq(0).any() and are_balanced_codes((codes + 1).value_counts()):
            warn(FROM_ZERO)
            codes += 1
        if not ((codes >= 1) & (codes <= _MOST_CODES) & (codes % 1 == 0)).all():
            raise PlotcnnError(f"its flash codes are not all whole numbers from 1 to {_MOST_CODES}. Number them so.")
        table["code"] = codes.astype(int)
    if "target" in table:
        if not table["target"].isin([0, 1]).all():
            raise PlotcnnError("its labels are not all 0 or 1. Name the target's with --target.")
        table["target"] = table["target"].astype(int)
    return table


def layout_of(table: pd.DataFrame, recording: Recording, usual: Layout | None, options: ReadOptions) -> Layout:
    """Choose a recording's layout with `choose_layout`, from all that the file and its markers say or suggest."""
    implied = recording.parts[0].flashes.attrs
    if (listed := implied.get("layout")) and not listed.changing:  # a marker table that gives the symbols
        return listed
    guess, stated = recording.guess or implied.get("guess"), listed or implied.get("matrix") or recording.layout
    if guess and not stated and "code" in table and table["code"].max() == len(guess.groups):
        if options.matrix or options.groups or not (usual and len(usual.groups) == len(guess.groups)):
            stated = guess
        if recording.guess and stated and not (options.matrix or options.groups):
            first = options.code_order or ("columns" if _has_columns_first(guess) else "rows")
            warn(
                f"does not give its matrix. It is read as the usual 6 x 6, {first} first; "
                "--matrix and --code-order override this."
            )
    return choose_layout(table, stated, usual, options)


def choose_layout(table: pd.DataFrame, stated: Layout | None, usual: Layout | None, options: ReadOptions) -> Layout:
    """Return the layout from the user's flags, or else the `stated` one, or else the `usual` one, or else what fits."""
    if "code" not in table:
        return ODDBALL
    if "lit" in table:
        return changing_layout(int(table["choices"].iloc[0]), stated or usual, options)
    highest = int(table["code"].max())
    if options.groups:
        layout = Layout.free(options.groups)
    else:
        counts = table["code"].value_counts()
        at_random = counts.max() > 1.25 * counts.min() + 1 and drawn_at_random(
            counts
        )  # never a matrix's rows and columns
        fits = usual and usual.spells and not usual.changing and (highest == len(usual.groups) or not at_random)
        known = stated or (usual if fits else None)
        layout = known or (Layout.matrix() if options.matrix else _infer_layout(table, highest, options))
        if options.matrix or options.code_order:
            order = options.code_order or ("columns" if _has_columns_first(layout) else "rows")
            layout = Layout.matrix(options.matrix or _rows(layout), columns_first=order == "columns")
        if options.matrix and highest == len(layout.symbols) > len(layout.groups):  # each symbol flashes alone
            layout = Layout.matrix([layout.symbols])
    if highest > len(layout.groups) or (highest < len(layout.groups) and len(table) >= 3 * len(layout.groups)):
        fix = _ZERO_UNSEEN if highest == len(layout.groups) - 1 else _GIVE_LAYOUT
        raise PlotcnnError(f"has codes up to {highest}, but its layout has {len(layout.groups)}. {fix}")
    return layout


def changing_layout(choices: int, known: Layout | None, options: ReadOptions) -> Layout:
    """Return the layout for flashes that each list the symbols which they light."""
    symbols = Layout.matrix(options.matrix).symbols if options.matrix else known.symbols if known else ()
    if options.groups or (options.matrix and len(symbols) != choices):
        raise PlotcnnError(f"its flashes say which of {choices} symbols they light. Give just that many with --matrix.")
    if len(symbols) != choices:
        warn(f"does not give its {choices} symbols. It is read with stand-ins; --matrix gives the real ones.")
        symbols = Layout.stand_in(1, choices).symbols
    return Layout.by_flash(symbols)


def _infer_layout(table: pd.DataFrame, highest: int, options: ReadOptions) -> Layout:
    """Infer a layout: a matrix if each letter has a low and a high target code, or one in N if it has one."""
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
        counts = table["code"].value_counts()
        square = not len(lit) and highest % 2 == 0 and 8 <= highest <= 20 and counts.max() <= 1.5 * counts.min() + 2
        shape = (highest // 2,) * 2 if square or (highest == 12 and not len(lit)) else (1, highest)
    if shape != (6, 6):
        what = f"a choice of one in {highest}" if shape[0] == 1 else f"a {shape[0]} x {shape[1]} matrix"
        warn(f"does not give its symbols. It is read as {what} with stand-ins; --matrix gives the real ones.")
    return Layout.stand_in(*shape)


def _has_columns_first(layout: Layout) -> bool:
    return layout.groups[0] != tuple(range(len(layout.groups[0])))


def _rows(layout: Layout) -> list[tuple[str, ...]]:
    width = len(layout.groups[-1 if _has_columns_first(layout) else 0])
    return [layout.symbols[start : start + width] for start in range(0, len(layout.symbols), width)]


def timing(table: pd.DataFrame) -> tuple[float | None, float | None]:
    """Return the seconds from one flash to the next, and the extra seconds between letters.

    Each is None where the file cannot tell.
    """
    steps = table.groupby("part")["onset"].diff()
    within = table["trial"].diff() == 0
    if steps[within].isna().all():
        return None, None
    letters = table.groupby("trial")["onset"]
    spans = letters.max() - letters.min()
    interval = float((spans / (letters.count() - 1)).median())
    if "code" not in table or ("lit" not in table and (letters.count() % table["code"].nunique()).iloc[:-1].any()):
        usual = steps[within]  # the gaps of missing flashes, and the pauses within an oddball task, are not its pace
        interval = float(usual[usual < 1.5 * usual.median()].mean())
    pause = steps[~within].median() - interval if steps[~within].notna().any() else None
    return interval, None if pause is None else max(0.0, float(pause))


def intended_symbols(table: pd.DataFrame, layout: Layout) -> np.ndarray:
    """Return, for each letter, the position of the symbol that its labels point at, or -1."""
    if "lit" in table:
        agrees = lit_by_flash(table, layout) == (table["target"].to_numpy() == 1)[:, None]
        fits = pd.DataFrame(agrees).groupby(table["trial"].to_numpy(), sort=False).all().to_numpy()
        return np.where(fits.sum(axis=1) == 1, fits.argmax(axis=1), -1)
    codes = table[table["target"] == 1].groupby("trial")["code"].unique()
    return np.array([layout.lit_by(codes.get(trial, ())) for trial in table["trial"].unique()], dtype=int)
