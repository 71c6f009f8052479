"""From markers, whatever they are called, to flashes.

Markers are a table with a `sample` and a `label` each. They may name their class, follow OpenViBE's codes, or be bare
numbers; docs/reading.md gives the rules.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, collect_warnings, warn
from ..core.names import listed
from . import openvibe
from .recording import ReadOptions, flash_table

_NON_TARGET = re.compile(r"(?<![a-z])(no[nt]?[\W_]*target|standard|std|frequent|nt)s?(?![a-z])")
_TARGET = re.compile(r"(?<![a-z])(target|oddball|deviant|rare)s?(?![a-z])")
_LETTER = re.compile(r"(new[\W_]*)?(letter|trial|char(acter)?)([\W_]*(start|begin))?([\W_]+(\d+|\S))?")
_CODE = re.compile(r"(?:(row|col|column|flash|code|group|stimulus|stim)[\W_]*)?(\d{1,4})")
_BOOKKEEPING = re.compile(r"bad|edge|boundary|new segment|response|sync|$")
_CLEARLY_RARER = 0.6
_FEWEST = 5


@lru_cache(maxsize=4096, typed=True)
def tidy(label: object) -> str:
    """One spelling for a marker, so that "Stimulus/S  1", "1.0" and "1" are the same."""
    text = re.sub(r"^(stimulus|comment)/", "", " ".join(normalize("NFKC", str(label)).split()).casefold())
    text = re.sub(r"^s ?(\d+)$", r"\1", openvibe.NAMES.get(text, text))
    return str(int(float(text))) if re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", text) else text


def table_of(samples: Iterable[int], labels: Iterable[object]) -> pd.DataFrame:
    """Markers in time order."""
    table = pd.DataFrame({"sample": np.fromiter(samples, int), "label": pd.Series(map(tidy, labels), dtype=object)})
    return table.sort_values("sample", kind="stable", ignore_index=True)


def is_target(values: np.ndarray, usual: object, options: ReadOptions) -> np.ndarray:
    """Which of a format's own class values are targets: the `usual` one, unless the flags say otherwise."""
    labels = np.array([tidy(value) for value in values.tolist()], dtype=object)
    if not (options.target or options.non_target):
        return labels == tidy(usual)
    _check_present(options, pd.Series(labels))
    if options.target:
        return np.isin(labels, list(map(tidy, options.target)))
    return ~np.isin(labels, list(map(tidy, options.non_target)))


@dataclass(frozen=True)
class Meaning:
    """What a label says by its words. `kind` is "row" or "col" where the code counts only those."""

    target: float = np.nan
    code: float = np.nan
    kind: str = ""
    starts_letter: bool = False


def meaning(label: str) -> Meaning:
    """Read a tidy label, such as "target", "flash/3/nontarget", "col 2" or "letter"."""
    target = 0 if _NON_TARGET.search(label) else 1 if _TARGET.search(label) else np.nan
    code = _CODE.fullmatch(_TARGET.sub("", _NON_TARGET.sub("", label)).strip(" /_,;:"))
    if code and int(code[2]):
        return Meaning(target, int(code[2]), (code[1] or "")[:3])
    return Meaning(target, starts_letter=bool(_LETTER.fullmatch(label)))


def first_that_fits(sources: Sequence[pd.DataFrame], sfreq: float, options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """The flashes of the source of markers that says most, the earlier of equals; or no flashes and the reason."""
    readings, problems = [], []
    for markers in sources:
        markers = markers[[not _BOOKKEEPING.match(label) for label in markers["label"]]] if len(markers) else markers
        if len(markers):
            try:
                with collect_warnings(quiet=True) as guesses:
                    readings.append((interpret(markers, sfreq, options), guesses))
            except PlotcnnError as error:
                problems.append(str(error))
    # One kind of marker, or a handful, says less than markers that merely need a flag to be understood.
    readings = [r for r in readings if not problems or (len(r[0]) >= _FEWEST and {"code", "target"} & set(r[0]))]
    if not readings:
        return pd.DataFrame(), [*problems, "has no flashes. Check that its markers were recorded, or give --markers."][
            0
        ]
    most = max(len(table) for table, _ in readings)
    table, guesses = max(readings, key=lambda r: (2 * len(r[0]) > most, "code" in r[0], "target" in r[0], not r[1]))
    for guess in guesses:
        warn(guess)
    return table, ""


def interpret(markers: pd.DataFrame, sfreq: float, options: ReadOptions) -> pd.DataFrame:
    """The flashes that these markers stand for."""
    _check_present(options, markers["label"])
    classes = {tidy(label): 1 for label in options.target} | {tidy(label): 0 for label in options.non_target}
    if openvibe.matches(markers):
        return openvibe.flashes(markers, sfreq, classes)
    meanings = {label: vars(meaning(label)) for label in markers["label"].unique()}
    said = markers.join(pd.DataFrame.from_dict(meanings, "index"), on="label")
    starts = said["sample"][said["starts_letter"]].to_numpy()
    said = said[~said["starts_letter"]]
    counts = said["label"].value_counts()
    common = counts[counts >= min(counts.max(), max(_FEWEST, counts.max() / 50))]
    if classes:
        others = int(not options.target) if not (options.target and options.non_target) else np.nan
        said = said.assign(
            target=[classes.get(label, others if label in common else np.nan) for label in said["label"]]
        )
    elif (
        set(said["target"].dropna()) == {1}
        and len(rest := set(common.index) - set(said.dropna(subset="target")["label"])) == 1
    ):
        said = said.assign(target=said["target"].mask(said["label"].isin(rest), 0))
    if said["target"].nunique() == 2 or (classes and said["target"].notna().any()):
        flashes = said.dropna(subset="target").drop_duplicates("sample")
        used = list(flashes["label"].unique())
        if strays := [
            label for label in counts.index[:100] if label not in used and get_close_matches(label, used, 1, 0.8)
        ]:
            warn(f"markers {listed(strays, 4)} are not read as flashes. If they are, give --target and --non-target.")
        return flash_table(
            flashes["sample"].to_numpy(), **_codes_of(flashes, said, starts), targets=flashes["target"].to_numpy()
        )
    return _from_counts(said[said["label"].isin(common.index)], common, counts, starts)


def _codes_of(flashes: pd.DataFrame, said: pd.DataFrame, starts: np.ndarray) -> dict[str, np.ndarray]:
    """Codes in the flashes' own labels or in markers on the same samples, if they are more than names of classes."""
    for coded in (flashes, said[said["target"].isna()]):
        coded = coded.dropna(subset="code").drop_duplicates("sample")
        codes = pd.Series(_numbered(coded), coded["sample"]).reindex(flashes["sample"])
        both_classes = flashes["target"].groupby(codes.to_numpy()).nunique().eq(2).any()
        if codes.notna().all() and _balanced(codes.value_counts()) and (both_classes or len(starts)):
            return {"codes": codes.to_numpy(), **({"letter_starts": starts} if len(starts) else {})}
    return {}


def _numbered(coded: pd.DataFrame) -> np.ndarray:
    """Columns that count from 1 again come after the rows."""
    rows, columns = (coded["code"][coded["kind"] == kind] for kind in ("row", "col"))
    restart = len(rows) and len(columns) and columns.min() == rows.min()
    return (coded["code"] + (coded["kind"] == "col") * (rows.max() if restart else 0)).to_numpy()


def _balanced(counts: pd.Series) -> bool:
    """Are these the codes 1 to N, each about as often as the others?"""
    return len(counts) > 2 and counts.index.max() == len(counts) and counts.max() <= 1.25 * counts.min() + 1


def _from_counts(said: pd.DataFrame, common: pd.Series, counts: pd.Series, starts: np.ndarray) -> pd.DataFrame:
    coded = said.dropna(subset="code")
    if _balanced(pd.Series(_numbered(coded)).value_counts()):
        return flash_table(
            coded["sample"].to_numpy(), codes=_numbered(coded), letter_starts=starts if len(starts) else None
        )
    if len(counts) == 1 and len(said) >= _FEWEST:
        return flash_table(said["sample"].to_numpy())
    if len(common) == 2 and common.iloc[1] <= _CLEARLY_RARER * common.iloc[0]:
        warn(
            f"its markers do not say which is the target, so the rarer one is taken: {common.index[1]} "
            f"({common.iloc[1]:,} against {common.iloc[0]:,} of {common.index[0]}). --target overrides this."
        )
        return flash_table(said["sample"].to_numpy(), targets=(said["label"] == common.index[1]).to_numpy())
    raise PlotcnnError(f"its markers do not say which is the target: {_found(counts)}. Give --target and --non-target.")


def _check_present(options: ReadOptions, labels: pd.Series) -> None:
    if both := set(map(tidy, options.target)) & set(map(tidy, options.non_target)):
        raise PlotcnnError(f"marker {listed(both)} is given as --target and as --non-target. Choose one.")
    for flag, given in (("--target", options.target), ("--non-target", options.non_target)):
        if given and not labels.isin(list(map(tidy, given))).any():
            raise PlotcnnError(f"has no marker {listed(given)}; it has {_found(labels.value_counts())}. Mend {flag}.")


def _found(counts: pd.Series) -> str:
    return listed((f"{label[:24]} ({times:,} times)" for label, times in counts.items()), 14)
