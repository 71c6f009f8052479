"""The splits of a comparison: each person's usual one, folds of their letters, or each person left out in turn.

A split gives a job for any method. The job returns its `tests`, each with the fields that say which test it was,
and the `facts` of each of its trainings.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..checks.findings import Finding
from ..report.protocols import ALONE
from ..runs.alignment import number_files
from ..runs.checking import checked_split
from ..runs.fitting import Data, Files, data_of
from ..runs.settings import Settings
from ..runs.splitting import TrainLetters, split_into_folds
from .holdout import require_test, train_and_test
from .jobs import Job, Result


class Split(Protocol):
    """What one person is tested on, and what trains for that."""

    @property
    def person(self) -> str:
        """The name of the person who is tested."""

    @property
    def data(self) -> Data:
        """That person's own training and test examples."""

    def check(self) -> list[Finding]:
        """Refuse a split that cannot be judged, and return what the checks find in it."""

    def job(self, settings: Settings) -> Job:
        """Return the job that trains and tests a method."""


@dataclass(frozen=True)
class OwnSplit:
    """A split of one person's own letters. `place` holds the fields that tell it from their other splits."""

    person: str
    data: Data
    place: Mapping[str, Any] = field(default_factory=dict)

    def check(self) -> list[Finding]:
        """Refuse a split that cannot be judged, and return what the checks find in it."""
        return checked_split(require_test(self.data))

    def job(self, settings: Settings) -> Job:
        """Return the job that trains and tests a method."""
        return Job(_train_alone, (self.data, settings, dict(self.place)))


def _train_alone(data: Data, settings: Settings, place: dict[str, Any]) -> Result:
    test = train_and_test(data, settings, scaled=True)
    return {"tests": [place | test], "facts": [test["facts"] | {"stage": ALONE if "own_letters" in place else None}]}


def usual_splits(people: Mapping[str, Files], train_letters: TrainLetters) -> Sequence[Split]:
    """Return the split that `train` would make of each person's files."""
    return [OwnSplit(person, files.split(train_letters)) for person, files in people.items()]


def fold_splits(people: Mapping[str, Files], folds: int) -> Sequence[Split]:
    """Return so many folds of all of each person's letters, those of their test files too."""
    return [
        OwnSplit(person, data_of(*sides, own.findings), {"fold": fold})
        for person, own in people.items()
        for fold, sides in enumerate(split_into_folds(number_files([*own.files, *own.tests]), folds), 1)
    ]
