"""What each file of a set shows. A set's rows are put in one order, however its index was sorted."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, count, warn
from ..core.names import join_names, make_distinct
from ..preprocessing.letters import last_letters
from ..readers.mne_objects import PERSON_COLUMNS
from .archive import INDEX, Archive, Decoded

_MOST_NAMED = 4  # files, so that a message stays short


@dataclass(frozen=True)
class Listing:
    """The (plots, channels) names of a set's `files`, with a row of the `table` for each plot."""

    files: np.ndarray
    table: pd.DataFrame
    channels: Sequence[str]

    @property
    def are_averages(self) -> bool:
        """Whether each code has only one picture in a letter, which must then show its average."""
        return "code" in self.table and not self.table.duplicated(["trial", "code"]).any()

    def decode(self, archive: Archive, plots: Sequence[int], channel: int) -> Iterator[Decoded]:
        """Decode one channel's pictures of the plots at these places."""
        return map(archive.decode, self.files[list(plots), channel])


def natural_key(name: object) -> tuple[list[tuple[str, int, str]], str]:
    """Return the key by which names are sorted as people count, with 2 before 10."""
    pieces = re.findall(r"(\D*)0*(\d*)", str(name).casefold().replace("\\", "/"))
    return [(text, len(digits), digits) for text, digits in pieces], str(name)


def _natural_ranks(names: pd.Series) -> pd.Series:
    return names.map({name: rank for rank, name in enumerate(sorted(names.unique(), key=natural_key))})


def parse_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its columns of numbers converted from text, and without its empty columns."""
    columns = {name: column.replace("", np.nan) for name, column in table.items() if column.ne("").any()}
    for name, column in columns.items():
        numbers = pd.to_numeric(column.str.replace(r"[.,]0*$", "", regex=True), errors="coerce")
        columns[name] = numbers if numbers.count() == column.count() else column
    return pd.DataFrame(columns).reset_index(drop=True)


def without_repeats(index: pd.DataFrame, pictures: pd.Series) -> pd.DataFrame:
    """Return the index with one row for each of the rows' `pictures`, and name those that it had twice.

    Two rows that say different things of one picture are refused.
    """
    is_repeat = pictures.duplicated()
    if len(clashing := pictures[is_repeat & ~index.assign(file=pictures).duplicated()]):
        raise PlotcnnError(f"{INDEX}: lists {clashing.iloc[0]} twice, in rows that differ. Give each picture one row.")
    if is_repeat.any():
        named = join_names(sorted(set(pictures[is_repeat]), key=natural_key), _MOST_NAMED)
        warn(f"{INDEX} repeats {count(is_repeat.sum(), 'row')}, of {named}. Each is read once.")
    return index[~is_repeat].reset_index(drop=True)


def warn_of_left_out(names: Iterable[str], why: str) -> None:
    """Name the pictures of a set that are not read, if there are any."""
    if names := sorted(names, key=natural_key):
        warn(f"{count(len(names), 'picture')} left out: {join_names(names, _MOST_NAMED)}. {why}")


def warn_of_unlisted(archive: Archive, listed: Iterable[str], own: Iterable[str] = ()) -> None:
    """Name the pictures that the index has no row for. The set's `own` are not plots, and need none."""
    known = {archive.find(name) for name in (*listed, *own)}
    unlisted = (name for name in archive.pictures if archive.names[name] not in known)
    warn_of_left_out(unlisted, f"{INDEX} has no row for them. Was it cut short?")


def list_index(archive: Archive, index: pd.DataFrame) -> Listing:
    """List other people's pictures by their index, which has a row for each."""
    people = [name for name in PERSON_COLUMNS if name in index and index[name].nunique() > 1]
    needed = ["file", "trial", "code", "channel", *people[:1]]
    if lacking := [name for name in needed if name not in index or index[name].eq("").any()]:
        raise PlotcnnError(f"{INDEX}: lacks {join_names(lacking)} in some or all rows. Give each picture its own.")
    rows = index.filter(["file", "channel", "target"]).assign(person=index[people[0]] if people else "")
    rows = rows.join(parse_numbers(index[["trial", "code"]]))
    rows = without_repeats(rows, rows["file"].map(lambda name: archive.find(name) or name))
    files, table, channels = _group_by_plot(_in_order(rows))
    warn_of_unlisted(archive, files.flat)
    numbers = parse_numbers(table.filter(["trial", "code", "target"]).astype(str))
    return Listing(files, _keep_people_apart(numbers, table["person"].to_numpy()) if people else numbers, channels)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort the rows by person, by letter and then by file. The files' names so order the flashes and the channels."""
    trials = rows["trial"]
    if not pd.api.types.is_numeric_dtype(trials):
        if trials.str.contains(r"\d").all():
            trials = _natural_ranks(trials)
        else:
            warn(f"{INDEX} does not number its trials, so the letters are taken in the order of its rows.")
            trials = pd.factorize(trials)[0]
    return rows.iloc[np.lexsort((_natural_ranks(rows["file"]), trials, _natural_ranks(rows["person"])))]


def _group_by_plot(rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame, list[str]]:
    """Return the (plots, channels) names of the files, each plot's row, and the channels."""
    # Several pictures of one code and channel are its repetitions.
    rows = rows.assign(repetition=rows.groupby(["person", "trial", "code", "channel"]).cumcount())
    plots = rows.groupby(["person", "trial", "code", "repetition"], sort=False)
    plot, (plane, channels) = plots.ngroup().to_numpy(), pd.factorize(rows["channel"])
    is_faulty = plots.size() < len(channels)
    if "target" in rows:
        is_faulty |= plots["target"].nunique() > 1
    if is_faulty.any():
        own = rows[plot == is_faulty.argmax()]
        first, absent = own.iloc[0], sorted(set(channels) - set(own["channel"]))
        fault = f"no picture of {join_names(absent)}" if absent else "channels with different targets"
        whose = f" of {first['person']}" if first["person"] else ""
        raise PlotcnnError(
            f"{INDEX}: trial {first['trial']}{whose}, code {first['code']} has {fault}. "
            "Mend its rows, or restore the index if it was cut short."
        )
    files = np.empty((plots.ngroups, len(channels)), dtype=object)
    files[plot, plane] = rows["file"].to_numpy()
    return files, rows.iloc[np.unique(plot, return_index=True)[1]], make_distinct(channels)


def _keep_people_apart(table: pd.DataFrame, people: np.ndarray) -> pd.DataFrame:
    """Number the letters on from one person to the next, and split each person's as their own set would be."""
    trials = table["trial"]
    if not pd.api.types.is_integer_dtype(trials):
        trials = pd.Series(trials.groupby(people).transform(lambda own: pd.factorize(own)[0]), dtype=int)
    is_new_person = np.r_[True, people[1:] != people[:-1]]
    steps = np.where(is_new_person, 1, trials.diff())  # a number that is skipped stays so, and is warned of
    is_test = trials.groupby(people).transform(lambda own: last_letters(own.to_numpy())).astype(bool)
    return table.assign(trial=steps.cumsum().astype(int) - 1, person=people, role=np.where(is_test, "test", "train"))
