"""Examples with their table and their set-up: what flashes and a plot set have in common.

The table has a row for every example, in file order:

- `trial`, `code` and, if it is labelled, `target`. An oddball task has no `code`, and its trials are blocks of time.
- `rejected`: its EEG is missing, and zeros stand in.
- `part`, `stretch` and `onset`: which continuous stretch of the file it lies in, that stretch's checksum, and the
  seconds into it, which are NaN if they are unknown.
- `event_time`, only for epochs that are not in the order of their events: the seconds of each one's event.
- `file`: the name of what was read, and `file_number`: its place among the files that a command trains on.
- `person` and `source`: whose it is, and the recording that it was first read from. Drawing and saving keep both.
- `fingerprint`: a checksum of its EEG in that recording, or of its first flash's if it is an average; 0 if unknown.
- `role`: "train" or "test". It is empty until a published split, or one of ours, has decided it.
- `traced`, only where the waveforms were traced from pictures.
- `sets_scale`, only in a rendered set that is to be split: whether `render` may have taken the scale from it.
- `from_labels`, only where the labels alone show the letters or the matrix: which of those.
- `lit`, only where the lit symbols change from flash to flash: their places. `code` then only tells the sets apart.
- `keyboard`, only in the keyboard's recording of typing: a description of each flash's try.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import joblib
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..readers.recording import lit_by_flash
from .averaging import repetition_sets, runs_of
from .example_kind import ExampleKind
from .setup import Setup

_MOST_NAMED = 4  # files, so that a message stays short
_SAME_PACE = 0.1  # the share by which flash intervals may differ, for one bit rate to hold for them all


@dataclass(frozen=True, eq=False)
class ExampleSet(ABC):
    """Examples as a method is given them in `X`, with a row for each in `table`."""

    X: np.ndarray
    table: pd.DataFrame
    setup: Setup

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", self.table.reset_index(drop=True))

    def __len__(self) -> int:
        return len(self.table)

    @property
    @abstractmethod
    def outlines(self) -> np.ndarray:
        """The (examples, channels, samples) numbers by which a copy of an example is known."""

    @abstractmethod
    def checksum(self) -> str:
        """Return a checksum that differs for any other examples, table or set-up."""

    def _checksum_with(self, content: object) -> str:
        return joblib.hash((content, self.table.to_csv(), repr(self.setup)))

    @property
    def rejected(self) -> np.ndarray:
        """Whether each example's EEG is missing."""
        return self.table["rejected"].to_numpy()

    @property
    def targets(self) -> np.ndarray:
        """Each example's label: 1 for a target, 0 for a non-target, and -1 where it has none among labelled ones."""
        return self.table["target"].to_numpy()

    @property
    def is_labelled(self) -> bool:
        """Whether every example has a label."""
        return "target" in self.table and bool((self.targets >= 0).all())

    @property
    def kind(self) -> ExampleKind:
        """What each example is known to be."""
        if self.setup.averaged:
            return ExampleKind.AVERAGE
        return ExampleKind.PICTURE if self.setup.pictures or "traced" in self.table else ExampleKind.FLASH

    @property
    def file_names(self) -> str:
        """The files that the examples were read from, as a message names them."""
        files = list(self.table["file"].unique())
        if len(files) <= _MOST_NAMED:
            return ", ".join(files)
        named = files[: _MOST_NAMED - 1]
        return f"{', '.join(named)} and {len(files) - len(named)} more"

    def subset(self, keep: np.ndarray) -> Self:
        """Return the examples where `keep` is true."""
        return self if keep.all() else replace(self, X=self.X[keep], table=self.table[keep])

    def without_rejected(self) -> Self:
        """Return the examples whose EEG is not missing."""
        return self.subset(~self.rejected)

    def with_columns(self, **columns: Any) -> Self:
        """Return the same examples with these columns added to the table, or replaced in it."""
        return replace(self, table=self.table.assign(**columns))

    def repetition_sets(self, size: int = 10, apart: Sequence[str] = ()) -> np.ndarray:
        """Return (letters, codes, repetitions): where each code's examples are, with -1 for a rejected one.

        An oddball task gives (1, sets, size): runs of one class, in time order; or single examples, if unlabelled.
        A run does not mix examples that differ in the columns `apart`.
        """
        table, layout, kept = self.table, self.setup.layout, ~self.rejected
        if not layout.groups:
            if not self.is_labelled:
                return np.flatnonzero(kept)[None, :, None]
            kinds = table.groupby(["target", *apart]).indices.values()
            runs = np.vstack([runs_of(rows[kept[rows]], size) for rows in kinds])
            return runs[None, np.argsort(runs[:, 0])]
        trials = table["trial"].to_numpy()
        if "lit" in table:
            flash, symbol = np.nonzero(lit_by_flash(table, layout))
            sets = repetition_sets(trials[flash], symbol + 1, len(layout.groups), kept[flash])
            return np.where(sets >= 0, flash[sets], -1)
        return repetition_sets(trials, table["code"].to_numpy(), len(layout.groups), kept)

    def labelled_sets(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the (plots, repetitions) examples behind each average that has any, and whether all are targets."""
        sets = self.repetition_sets()
        sets = sets[(sets >= 0).any(axis=-1)]
        return sets, np.where(sets >= 0, self.targets[sets], 1).min(axis=1)


Kind = TypeVar("Kind", bound=ExampleSet)


def join(sets: Sequence[Kind]) -> Kind:
    """Join sets of one kind that share a layout, and number their letters on."""
    first = sets[0]
    for other in sets[1:]:
        if other.setup.layout != first.setup.layout:
            raise PlotcnnError(
                f"{other.file_names}: has another task, matrix or code order than {first.file_names}. "
                "Use them one at a time."
            )
        if type(other) is not type(first):
            raise PlotcnnError(
                f"{other.file_names}: cannot be joined with {first.file_names}, since only one of them is a set of "
                "pictures. Give only pictures, or only recordings."
            )
    if len(sets) == 1:
        return first
    intervals = [each.setup.interval or np.nan for each in sets]
    interval = first.setup.interval if np.allclose(intervals, intervals[0], rtol=_SAME_PACE) else None
    pause = next((each.setup.pause for each in sets if each.setup.pause is not None), None)
    return replace(
        first,
        X=np.concatenate([each.X for each in sets]),
        table=stack_tables([each.table for each in sets]),
        setup=replace(first.setup, interval=interval, pause=pause),
    )


def stack_tables(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Put tables of examples one below the other, and number their letters and their stretches on."""
    shifted, trial, part = [], 0, 0
    for table in tables:
        shifted.append(table.assign(trial=table["trial"] + trial, part=table["part"] + part))
        trial, part = shifted[-1]["trial"].max() + 1, shifted[-1]["part"].max() + 1
    stacked = pd.concat(shifted, ignore_index=True)
    if "target" in stacked:  # -1 marks the flashes of an unlabelled part among labelled ones
        stacked["target"] = stacked["target"].fillna(-1).astype(int)
    return stacked
