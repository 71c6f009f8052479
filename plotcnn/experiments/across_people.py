"""The splits that leave each person out in turn, to see how far other people's letters replace a calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..checks.copies import check_shared_letters, sketch
from ..checks.findings import Finding, Kind, State, not_checked
from ..core.errors import PlotcnnError, count
from ..preprocessing.example_set import ExampleSet, join
from ..report.protocols import FROM_OTHERS, POOLED, TUNED
from ..runs.alignment import number_files
from ..runs.checking import checked_split
from ..runs.fitting import Data, Files, data_of
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.splitting import TrainLetters, split
from .holdout import require_test, train_and_test, trained_and_tested
from .jobs import Job, Result
from .splits import OwnSplit, Split

_STRANGERS = (
    "The people were taken to be different ones. Two sessions of one person under two names, or altered copies of "
    "another person's examples, cannot be seen."
)
_ONLY_COPIES = (
    "No test example is a copy of one in training. Nothing says which stretch of EEG each one shows, so see to it "
    "yourself that no two files are of the same EEG."
)


@dataclass(frozen=True)
class Own:
    """A person's training examples and test examples, file by file and still on their own scales."""

    training: list[ExampleSet]
    testing: list[ExampleSet]

    def first(self, letters: int) -> list[ExampleSet]:
        """Return the first so many of the training letters."""
        return split(self.training, self.testing, letters)[0]


@dataclass(frozen=True)
class LeftOut:
    """A person who is tested on a model of the `others`, after each of these numbers of their `own_letters`.

    `sketches` are those of each of the others' sets.
    """

    person: str
    data: Data
    own: Own
    own_letters: Sequence[int]
    others: list[ExampleSet]
    sketches: list[np.ndarray]

    def check(self) -> list[Finding]:
        """Refuse a person whose test letters are among the others', and return what the checks find."""
        findings = checked_split(require_test(self.data))
        others, sketches = join(self.others), np.concatenate(self.sketches)
        shared = [check_shared_letters(others, test, sketches) for test in self.own.testing]
        for finding in shared:
            if finding.state == State.PROBLEM:
                raise PlotcnnError(f"{finding.words} Another of the files holds the same EEG. Give each person once.")
        if any(finding.state == State.NOT_CHECKED for finding in shared):
            findings = [*findings, not_checked(Kind.SHARED_LETTERS, _ONLY_COPIES)]
        return [*findings, not_checked(Kind.OVERSAMPLING, _STRANGERS)]

    def job(self, settings: Settings) -> Job:
        """Return the job that trains a method on the others, and tests it after each number of own letters."""
        trainings = len({0, *self.own_letters} if settings.estimator.tunable else self.own_letters)
        return Job(_learn_from_others, (self.others, self.own, list(self.own_letters), settings), times=trainings)


def _learn_from_others(others: list[ExampleSet], own: Own, own_letters: list[int], settings: Settings) -> Result:
    """Tune one model of the others on each number of letters. A method that cannot be tuned trains on both at once."""
    tests = {}
    if settings.estimator.tunable or 0 in own_letters:
        start, tests[0] = _train_on_others(others, own.testing, settings)
    if settings.estimator.tunable:
        settings = replace(settings, start=start, band=None)  # the band is the start's by now
    for letters in filter(None, own_letters):
        training = own.first(letters) if settings.start else [*others, *own.first(letters)]
        tests[letters] = train_and_test(data_of(training, own.testing), settings, scaled=True)
    later = TUNED if settings.start else POOLED
    return {
        "tests": [{"own_letters": letters, "from_others": True, **tests[letters]} for letters in own_letters],
        "facts": [test["facts"] | {"stage": later if letters else FROM_OTHERS} for letters, test in tests.items()],
    }


def _train_on_others(others: list[ExampleSet], testing: list[ExampleSet], settings: Settings) -> tuple[Run, Result]:
    """Return a run of the others, and its test on a stranger. Nothing of the stranger has a part in the run.

    Its probability scaling is left out. That would take several more trainings, and change few choices.
    """
    return trained_and_tested(replace(data_of(others, []), tests=testing), settings, curves=False, scaled=False)


def splits_across(files: Mapping[str, Files], train_letters: TrainLetters, own_letters: Sequence[int]) -> list[Split]:
    """Return a split that leaves out each person, and one for each number of their own letters alone."""
    people = _numbered(files)
    if len(people) < 2:
        raise PlotcnnError("--across-people needs two people or more. Give a file for each.")
    everything = {person: [*own.files, *own.tests] for person, own in people.items()}
    sketches = {
        person: [sketch(part.without_rejected().outlines) for part in own] for person, own in everything.items()
    }
    left_out: list[Split] = []
    alone: list[Split] = []
    for person, theirs in people.items():
        own = Own(*split(theirs.files, theirs.tests, train_letters))
        data = data_of(own.training, own.testing, theirs.findings)
        _check_enough(data.train, max(own_letters))
        others = [other for other in people if other != person]
        sets = [part for other in others for part in everything[other]]
        known = [part for other in others for part in sketches[other]]
        left_out.append(LeftOut(person, data, own, own_letters, sets, known))
        for letters in filter(None, own_letters):
            place = {"own_letters": letters, "from_others": False}
            alone.append(_Fewer(person, data_of(own.first(letters), own.testing), place))
    return left_out + alone


class _Fewer(OwnSplit):
    """The first few of a person's training letters, which were checked when all of them were."""

    def check(self) -> list[Finding]:
        return []


def _numbered(people: Mapping[str, Files]) -> dict[str, Files]:
    """Number the files through the whole study. The test files are among them, since they train for the others."""
    numbered, first = {}, 0
    for person, files in people.items():
        sets = number_files([*files.files, *files.tests], first)
        first += len(sets)
        numbered[person] = replace(files, files=sets[: len(files.files)], tests=sets[len(files.files) :])
    return numbered


def _check_enough(train: ExampleSet, letters: int) -> None:
    if letters and not train.setup.layout.spells:
        raise PlotcnnError(f"{train.file_names}: is an oddball task, with no letters. Leave out --own-letters.")
    if letters > (present := train.table["trial"].nunique()):
        raise PlotcnnError(
            f"{train.file_names}: has {count(present, 'training letter')}, and --own-letters asks for {letters}. "
            "Ask for fewer."
        )
