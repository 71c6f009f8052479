"""The rules that turn markers, whatever they are called, into flashes.

Markers are a table with a `sample` and a `label` each. They may name their class, follow OpenViBE's codes, or be bare
numbers; docs/reference/files.md gives the rules.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, collect_warnings, count, warn
from ...core.names import join_names
from ..recording import ReadOptions, flash_table, lit_columns
from . import keyboard_markers, openvibe
from .classes import (
    FEWEST,
    FROM_ZERO,
    are_balanced_codes,
    count_from_zero,
    drawn_at_random,
    frequent_counts,
    other_flashes,
    two_ranges,
)
from .labels import (
    class_of,
    described_markers,
    first_symbol_number,
    increment_code,
    lit_marker,
    markers_by_class,
    meaning,
    number_in,
    tidy,
)
from .marker_table import read_marker_table

_BOOKKEEPING = re.compile(r"bad[\W_]|edge|boundary|new segment|response|sync|$")
_CLEARLY_RARER = 0.6
_ECHO = 0.016  # seconds


def is_target(values: np.ndarray, usual: object, options: ReadOptions) -> np.ndarray:
    """Return which of a format's own class values are targets: the `usual` one, unless the flags say otherwise."""
    labels = np.array([tidy(value) for value in values.tolist()], dtype=object)
    if not (options.target or options.non_target):
        return labels == tidy(usual)
    _check_present(options, pd.Series(labels))
    if options.target:
        return np.isin(labels, list(map(tidy, options.target)))
    return ~np.isin(labels, list(map(tidy, options.non_target)))


def echoes(samples: pd.Series, labels: pd.Series, sfreq: float) -> np.ndarray:
    """Return which markers repeat one of the same label within a few samples.

    Warn if any of those is on another sample.
    """
    since = samples.groupby(labels.to_numpy()).diff().to_numpy()
    found = since <= max(_ECHO * sfreq, 3 * (sfreq >= 100))
    if again := (found & (since > 0)).sum():
        warn(f"{count(again, 'marker')} came again within a few samples; each is counted once.")
    return found


def best_flashes(
    sources: Sequence[pd.DataFrame], sfreq: float, options: ReadOptions, *, are_epochs: bool = False
) -> tuple[pd.DataFrame, str]:
    """Return the flashes of the source of markers that says most, the earlier of equals; or none and the reason.

    Someone chose to cut the markers that `are_epochs`, so none of them is bookkeeping, whatever its name.
    """
    readings, problems = [], []
    own = read_marker_table(options.marker_table) if options.marker_table else None
    named = {*map(tidy, (*options.target, *options.non_target)), *(own.meanings if own else ())}
    for markers in (markers for markers in sources if len(markers)):
        markers = markers[[are_epochs or label in named or not _BOOKKEEPING.match(label) for label in markers["label"]]]
        if len(markers):
            try:
                with collect_warnings(quiet=True) as guesses:
                    markers = markers[~echoes(markers["sample"], markers["label"], sfreq)].reset_index(drop=True)
                    readings.append(
                        (own.flashes(markers) if own else interpret(markers, sfreq, options), guesses, markers)
                    )
            except PlotcnnError as error:
                problems.append(error.for_command_line)
    # One kind of marker, or a handful, says less than markers that merely need a flag to be understood.
    readings = [r for r in readings if not problems or (len(r[0]) >= FEWEST and {"code", "target"} & set(r[0]))]
    if not readings:
        return pd.DataFrame(), next(
            iter(problems), "has no flashes. Check that its markers were recorded, or give --markers or --events."
        )
    most = max(len(table) for table, *_ in readings)
    table, guesses, markers = max(
        readings, key=lambda r: (2 * len(r[0]) > most, "code" in r[0], "target" in r[0], not r[1])
    )
    for guess in guesses:
        warn(guess)
    return _account_for_markers(table, markers, options), ""


def _account_for_markers(table: pd.DataFrame, markers: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Add each flash's markers to the table, and warn if some were left out or given a class unasked."""
    used, understood = markers["sample"].isin(table["sample"]), table.attrs.get("understood", ())
    table["marker"] = table["sample"].map(markers[used].groupby("sample")["label"].agg(" + ".join))
    rest = markers["label"][~used].value_counts()
    rest = rest[[label not in understood and not meaning(label).starts_letter for label in rest.index]]
    table.attrs["ignored"] = rest.index.tolist()
    if len(rest) or (bool(options.target) != bool(options.non_target)):
        ignored = f"; ignored: {_describe_counts(rest)}" if len(rest) else ""
        fix = (
            "Give a marker a row in the table to have it read"
            if options.marker_table
            else "--marker-table overrides this"
        )
        warn(f"its markers are read as {described_markers(markers_by_class(table))}{ignored}. {fix}.")
    return table


def interpret(markers: pd.DataFrame, sfreq: float, options: ReadOptions) -> pd.DataFrame:
    """Return the flashes that these markers stand for."""
    if keyboard_markers.matches(markers):
        return keyboard_markers.flashes(markers)
    flagged = [tidy(label) for label in (*options.target, *options.non_target)]
    if "class" in markers and (not flagged or markers["class"].isin(flagged).any()):
        return _flashes_with_classes(markers, sfreq, options)
    _check_present(options, markers["label"])
    classes = {tidy(label): 1 for label in options.target} | {tidy(label): 0 for label in options.non_target}
    if openvibe.matches(markers):
        return openvibe.flashes(markers, sfreq, classes)
    meanings = {label: vars(meaning(read)) for label, read in _labels_counted_from_one(markers["label"]).items()}
    said = markers.join(pd.DataFrame.from_dict(meanings, "index"), on="label")
    starts = said["sample"][said["starts_letter"]].to_numpy()
    said = said[~said["starts_letter"]]
    if len(lit := said["label"].map(lit_marker).dropna()):
        return _lit_flashes(said["sample"][lit.index].to_numpy(), lit.tolist(), starts)
    counts, named = said["label"].value_counts(), set(said.dropna(subset="target")["label"])
    if classes:
        if not (options.target and options.non_target):
            classes |= dict.fromkeys(_other_class_markers(said, set(classes)), int(not options.target))
        said = said.assign(target=said["label"].map(classes))
    elif set(said["target"].dropna()) == {1} and len(rest := _other_class_markers(said, named)) == 1:
        said = said.assign(target=said["target"].mask(said["label"].isin(rest), 0))
    if not named and (ranges := two_ranges(said["code"].dropna())):
        usual, other = ranges
        rare = (said["code"] - other).between(1, abs(other - usual)) if other < usual else said["code"] > other
        said = said.assign(code=said["code"] - np.where(rare, other, usual))
        if not classes:
            warn(f"markers from {usual + 1} are taken as non-target codes, and from {other + 1} as target codes.")
            said = said.assign(target=rare.astype(float).where(said["code"].notna()))
    if said["target"].nunique() == 2 or (classes and said["target"].notna().any()):
        flashes = said.dropna(subset="target").drop_duplicates("sample")
        return flash_table(
            flashes["sample"].to_numpy(), **_codes_of(flashes, said, starts), targets=flashes["target"].to_numpy()
        )
    return _flashes_from_counts(said, counts, starts)


def _labels_counted_from_one(labels: pd.Series) -> dict[str, str]:
    """Map each label to the one that it is read as, which is one higher if the codes count from 0."""
    numbered = pd.DataFrame([number_in(label) for label in labels], columns=["kind", "number"]).dropna()
    rows = numbered["number"][numbered["kind"] == "row"]
    if count_from_zero(rows if len(rows) else numbered["number"]):
        warn(FROM_ZERO)
        return {label: increment_code(label) for label in labels.unique()}
    return {label: label for label in labels.unique()}


def _flashes_with_classes(markers: pd.DataFrame, sfreq: float, options: ReadOptions) -> pd.DataFrame:
    """Return the flashes, labelled from the `class` that stands beside each marker."""
    flashes = interpret(markers.drop(columns="class"), sfreq, replace(options, target=(), non_target=()))
    words = markers["class"].mask(markers["class"] == "").groupby(markers["sample"]).first()
    words = words.reindex(flashes["sample"]).fillna("")
    if options.target or options.non_target:
        return flashes.assign(target=is_target(words.to_numpy(), 1, options).astype(int))
    classes = words.map(class_of).astype(float)
    unknown = words[classes.isna()].value_counts()
    # "target" and one other word leave no doubt, but 1 and 2 do.
    if len(unknown) == 1 and set(classes.dropna()) == {1} and not unknown.index[0].isdecimal():
        classes = classes.fillna(0)
    if classes.notna().all():
        return flashes.assign(target=classes.to_numpy(dtype=int)) if classes.any() else flashes
    if "target" not in flashes and words.ne("").any():
        found = _describe_counts(words.replace("", "an empty cell").value_counts())
        warn(f"it is read as unlabelled, since its events' classes are unknown words: {found}. Give --target.")
    return flashes


def _other_class_markers(said: pd.DataFrame, named: set[str]) -> set[str]:
    """Return the markers of the class that is not `named`.

    The file's own `group`, such as BIDS' trial type, comes first.
    """
    if "group" in said:
        groups = set(said["group"][said["label"].isin(named)])
        alike = said[said["group"].isin(groups) | said["group"].map(lambda group: meaning(group).target >= 0)]
        if not set(alike["label"]) <= named:
            return set(alike["label"]) - named
        said = said[
            said["label"].isin(named) | said["group"].isin(other_flashes(said.assign(label=said["group"]), groups))
        ]
    return other_flashes(said, named)


def _lit_flashes(samples: np.ndarray, said: list[tuple[int, int, list[int]]], starts: np.ndarray) -> pd.DataFrame:
    choices, seen = said[0][0], {place for *_, lit in said for place in lit}
    first = first_symbol_number(choices, seen)
    if first is None or max(seen) - first >= choices or any(other != choices for other, *_ in said):
        raise PlotcnnError(f"its markers do not count symbols 0 to {choices - 1}, or 1 to {choices}. Split the file.")
    labelled = all(0 <= target - first < choices for _, target, _ in said)
    targets = np.array([target in lit for _, target, lit in said]) if labelled else None
    if not labelled and any(0 <= target - first < choices for _, target, _ in said):
        warn("only some of its letters name a target, so all are read as unlabelled.")
    table = flash_table(samples, targets=targets, letter_starts=starts if len(starts) else None)
    return table.assign(**lit_columns(([place - first for place in lit] for *_, lit in said), choices))


def _codes_of(flashes: pd.DataFrame, said: pd.DataFrame, starts: np.ndarray) -> dict[str, np.ndarray]:
    """Return the flashes' codes and letter starts for `flash_table`, if the codes are more than names of classes.

    The codes are in the flashes' own labels, or in markers on the same samples.
    """
    for coded in (flashes, said[said["target"].isna()]):
        coded = coded.dropna(subset="code").drop_duplicates("sample")
        codes = pd.Series(_code_numbers(coded), coded["sample"]).reindex(flashes["sample"])
        both_classes = flashes["target"].groupby(codes.to_numpy()).nunique().eq(2).any()
        if codes.notna().all() and _are_codes(codes.value_counts()) and (both_classes or len(starts)):
            return {"codes": codes.to_numpy(), **({"letter_starts": starts} if len(starts) else {})}
    return {}


def _code_numbers(coded: pd.DataFrame) -> np.ndarray:
    """Return the markers' codes. Columns that count from 1 again are numbered after the rows."""
    rows, columns = (coded["code"][coded["kind"] == kind] for kind in ("row", "col"))
    restart = len(rows) and len(columns) and columns.min() == rows.min()
    return (coded["code"] + (coded["kind"] == "col") * (rows.max() if restart else 0)).to_numpy()


def _are_codes(counts: pd.Series) -> bool:
    return are_balanced_codes(counts) or drawn_at_random(counts)


def _flashes_from_counts(said: pd.DataFrame, counts: pd.Series, starts: np.ndarray) -> pd.DataFrame:
    common, numbered = frequent_counts(counts) if len(counts) else counts, said.dropna(subset="code")
    said = said[said["label"].isin(common.index)]
    # A code that is drawn at random may come only once or twice, so rare ones count if they continue the numbers.
    highest = next(n for n in itertools.count(1) if not {n, n + 1} & set(numbered["code"]))
    whole, every = said.dropna(subset="code"), numbered[numbered["code"] < highest]
    in_rounds = are_balanced_codes(pd.Series(_code_numbers(whole)).value_counts())
    at_random = drawn_at_random(every["code"].value_counts()) and 2 * len(every) > len(said)
    if in_rounds or at_random:
        coded = whole if in_rounds and not (at_random and len(every) > len(whole)) else every
        return flash_table(
            coded["sample"].to_numpy(), codes=_code_numbers(coded), letter_starts=starts if len(starts) else None
        )
    if len(counts) == 1 and len(said) >= FEWEST:
        return flash_table(said["sample"].to_numpy())
    if len(common) == 2 and common.iloc[1] <= _CLEARLY_RARER * common.iloc[0]:
        warn(
            f"its markers do not say which is the target, so the rarer one is taken: {common.index[1]} "
            f"({common.iloc[1]:,} against {common.iloc[0]:,} of {common.index[0]}). --target overrides this."
        )
        return flash_table(said["sample"].to_numpy(), targets=(said["label"] == common.index[1]).to_numpy())
    raise PlotcnnError(
        f"its markers do not say which is the target: {_describe_counts(counts)}. Give --target, or --marker-table."
    )


def _check_present(options: ReadOptions, labels: pd.Series) -> None:
    if both := set(map(tidy, options.target)) & set(map(tidy, options.non_target)):
        raise PlotcnnError(f"marker {join_names(both)} is given as --target and as --non-target. Choose one.")
    for flag, given in (("--target", options.target), ("--non-target", options.non_target)):
        if given and not labels.isin(list(map(tidy, given))).any():
            raise PlotcnnError(
                f"has no marker {join_names(given)}; it has {_describe_counts(labels.value_counts())}. Mend {flag}."
            )


def _describe_counts(counts: pd.Series) -> str:
    return join_names((f"{label[:24]} ({times:,} times)" for label, times in counts.items()), 14)


def number_targets(table: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Return the table with its `target` column as numbers, or without that column if it is only a placeholder."""
    column = table["target"]
    table = table.drop(columns="target")
    if options.target or options.non_target:
        return table.assign(target=is_target(column.to_numpy(), 1, options).astype(int))
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.isna().all():
        numbers = column.map(class_of)
    return table.assign(target=numbers) if (numbers > 0).any() else table
