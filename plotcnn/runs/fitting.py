"""The steps from files and settings to a fitted run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks.class_order import check_class_order
from ..checks.copies import fingerprints_of, sketch
from ..checks.drawn_scale import with_scale_letters
from ..checks.findings import Finding
from ..checks.response import without_lapses
from ..checks.split import check_split
from ..checks.style import check_style
from ..core.errors import PlotcnnError, about, warn
from ..plots.plot_set import PlotSet
from ..plots.sets import StoredSet, as_list, as_sources
from ..preprocessing.averaging import limit_repetitions, total
from ..preprocessing.example_set import ExampleSet, join
from ..preprocessing.flashes import Flashes
from ..preprocessing.scaling import Scale
from ..preprocessing.schedule import intended_symbols
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from ..readers import Source
from ..readers.recording import ReadOptions
from ..spelling.confidence import decisions, fit_inverse_temperature
from ..spelling.target_interval import TargetInterval
from .alignment import align_files, match_scales, number_files, rows_by_owner
from .distillation import sharpness_factor
from .matching import in_unit_of
from .reading import read_alike
from .run import Run
from .settings import Settings
from .splitting import TrainLetters, in_recorded_order, split


@dataclass(frozen=True)
class Data:
    """Training flashes, and test flashes file by file (none if nothing is held out).

    `of_files` is what the checks found in the whole files, before they were split. Where several people or files
    train, each has been brought from their own scale to `scale`.
    """

    train: ExampleSet
    tests: list[ExampleSet]
    of_files: Sequence[Finding] = ()
    scale: Scale | None = None

    @cached_property
    def sketches(self) -> np.ndarray:
        """The sketches of the training flashes. The leak check looks for copies by them, and the run keeps them."""
        return sketch(self.train.without_rejected().outlines)

    @cached_property
    def findings(self) -> list[Finding]:
        """What the checks find in the files and in their split. They are made once, however many methods train."""
        return [*self.of_files, *check_split(self.train, self.tests, self.sketches)]

    def first(self, repetitions: int | None) -> "Data":
        """Return the data with only each letter's first repetitions, if a number is given."""
        if repetitions is None:
            return self
        if not self.train.setup.layout.spells:
            raise PlotcnnError(
                f"{self.train.file_names}: is an oddball task, with no letters. Leave out --repetitions."
            )
        limit_repetitions(self.train.repetition_sets(), repetitions, self.train.file_names)
        train, *tests = (
            flashes.subset(np.isin(np.arange(len(flashes)), flashes.repetition_sets()[..., :repetitions]))
            for flashes in (self.train, *self.tests)
        )
        return replace(self, train=train, tests=tests)


@dataclass(frozen=True)
class Files:
    """What was read, before any split: the examples of each of the `files` and `tests`, and what the checks found."""

    files: list[ExampleSet]
    tests: list[ExampleSet]
    findings: Sequence[Finding] = ()

    def split(self, train_letters: TrainLetters) -> Data:
        """Return the data that `split` makes of them."""
        return data_of(*split(number_files(self.files), self.tests, train_letters), self.findings)


def prepare(
    files: Source | Sequence[Source],
    tests: Source | Sequence[Source],
    train_letters: TrainLetters,
    options: ReadOptions,
    wanted: Preprocessing | Setup,
    *,
    person: str = "",
    band: tuple[float, float] | None = None,
) -> Data:
    """Read the files and split their letters. `person` and `band` are as for `read_alike`."""
    return read_files(files, tests, options, wanted, person=person, band=band).split(train_letters)


def read_files(
    files: Source | Sequence[Source],
    tests: Source | Sequence[Source],
    options: ReadOptions,
    wanted: Preprocessing | Setup,
    *,
    person: str = "",
    band: tuple[float, float] | None = None,
) -> Files:
    """Read the files, and check each as a whole. `person` and `band` are as for `read_alike`."""
    files, tests = as_list(files), as_list(tests)
    read = read_alike(files, options, wanted, tests=tests, person=person, band=band)
    each = [with_scale_letters(in_recorded_order(examples)) for examples in read]
    pairs = zip(as_sources([*files, *tests]), each, strict=True)
    return Files(each[: len(files)], each[len(files) :], [finding for pair in pairs for finding in _check_file(*pair)])


def data_of(training: list[ExampleSet], testing: list[ExampleSet], of_files: Sequence[Finding] = ()) -> Data:
    """Put the parts of numbered files together. Only the `training` ones decide the scales and the delays."""
    for flashes in training:
        if not flashes.is_labelled:
            raise PlotcnnError(
                f"{flashes.file_names}: has no labels to train on. "
                "Train on a labelled recording, then `spell` this one."
            )
    parts, scale = [*training, *testing], None
    if all(isinstance(examples, Flashes) for examples in training):
        parts, scale = match_scales(training, parts)
        parts = align_files(parts[: len(training)], parts)
    return Data(join(parts[: len(training)]), parts[len(training) :], of_files, scale)


def _check_file(source: Source, whole: ExampleSet) -> list[Finding]:
    return [*check_class_order(whole), *(check_style(source, whole) if isinstance(source, StoredSet) else [])]


def fit(data: Data, settings: Settings, *, curves: bool = True, calibrate: bool = True) -> Run:
    """Train on `data.train`. With `curves` the test flashes are scored, for the learning curves and nothing else."""
    train, setup = data.train.without_rejected(), data.train.setup
    table = train.table
    if isinstance(train, PlotSet):  # the run reads recordings too, where it can draw them
        setup = replace(setup, pictures=False, averaged=False)
    classifier = settings.classifier(setup)
    watched = data.tests[0].without_rejected() if curves and data.tests and data.tests[0].is_labelled else None
    with about(data.train.file_names):
        classifier.fit(
            train.X,
            train.targets,
            trials=table["trial"].to_numpy(),
            codes=table["code"].to_numpy() if setup.layout.spells and "lit" not in table else None,
            groups=_groups(train),
            watch=(watched.X, watched.targets) if watched else None,
            start=settings.start.decoder if settings.start else None,
            calibrate=calibrate,
            scale=data.scale,
        )
    run = Run(settings.arch, classifier, setup, seed=settings.seed)
    run.trained_on, run.fingerprints = data.sketches, fingerprints_of(train)
    if settings.start:
        _remember_ancestor(run, settings.start)
    _warn_of_lapses(data.train, run.decoder.lapsed_trials_)
    counted, scores = data.train, run.decoder.held_out_scores_
    # Among many letters a lapse rightly makes a run cautious. Among a tuning's few it would flatten every letter.
    if settings.start:
        counted, scores = without_lapses(run.decoder, data.train)
    if scores is not None and setup.layout.spells:
        _calibrate_letters(run, counted, scores)
    elif run.decoder.sharpness_ is not None:
        run.sharpness = run.decoder.sharpness_
    return run


def _groups(examples: ExampleSet) -> np.ndarray:
    """Number the examples by their owner, who is one person in one file."""
    groups = np.zeros(len(examples), dtype=int)
    for number, rows in enumerate(rows_by_owner(examples).values()):
        groups[rows] = number
    return groups


def _remember_ancestor(run: Run, ancestor: Run) -> None:
    """Add all that the run which training started from had learned to what this run has."""
    if ancestor.trained_on is not None:
        run.trained_on = np.r_[ancestor.trained_on, run.trained_on]
    run.fingerprints = np.union1d(ancestor.fingerprints, run.fingerprints)


def _calibrate_letters(run: Run, train: ExampleSet, held_out_scores: np.ndarray) -> None:
    layout, kept = run.setup.layout, np.flatnonzero(~train.rejected)
    scores, truth = np.zeros(len(train)), intended_symbols(train.table, layout)
    scores[kept] = held_out_scores
    if not run.setup.averaged:
        run.recovery = TargetInterval.learn(held_out_scores, train.targets[kept], kept)
    if not run.decoder.adds_flashes:  # an average cannot weigh its flashes by their intervals
        run.recovery = TargetInterval(run.recovery.separation)

    def odds(sets: np.ndarray) -> np.ndarray:
        return total(scores, sets) @ layout.lights + run.recovery.correction(scores, sets, layout)

    if (truth >= 0).any():
        run.sharpness = fit_inverse_temperature(*decisions(odds, train.repetition_sets(), truth))
    run.sharpness *= sharpness_factor(run, train)


def _warn_of_lapses(train: ExampleSet, trials: Sequence[int]) -> None:
    unit = "letter" if train.setup.layout.spells else "block"
    for file, own in train.table.groupby("file", sort=False)["trial"]:
        if numbers := ", ".join(map(str, np.flatnonzero(np.isin(own.unique(), trials)) + 1)):
            warn(
                f"{file}: left out training {unit} {numbers}, whose targets show no response. Did the person look away?"
            )


def joined_tests(run: Run, data: Data) -> ExampleSet | None:
    """Return all test flashes as one set, in the run's unit; None if nothing is held out."""
    return join([in_unit_of(run, flashes) for flashes in data.tests]) if data.tests else None
