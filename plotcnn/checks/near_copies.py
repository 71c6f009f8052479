"""The check for oversampling before the split, which leaves test examples with near copies in training.

Once each class's mean is taken out, a fresh example is no more like the training examples of its own class than like
those of the other. So the other class is the yardstick, whatever the EEG. An example that is far closer to one of its
own class has a near copy: a blend, or a copy with noise, a gain or a shift.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from ..core.errors import count
from ..core.names import join_names
from ..plots.pictures import are_pictures, profiles_of
from ..preprocessing.averaging import average
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.segments import resampler
from .findings import Finding, Kind, not_checked, problem, ruled_out

_SAMPLES = 32  # to which every curve is resampled: EEG has little above 16 Hz
_COMPONENTS = 16  # mixtures of the channels that are compared
_LAGS = range(-3, 4)  # samples by which a copy may be shifted: about a tenth of a second
_SHRINKAGE = 0.6  # of the whitening in time, which would otherwise bring out the noise that hides a copy
_PROBES = 80  # test examples of each class that are compared, so that the time grows only as the training set does
_FEWEST = 8  # of each class in training, for a yardstick
_FEWEST_PROBES = 4  # of each class, below which near copies could be luck
_BULK = 0.8  # the quantile of an example's likenesses that shows how alike a class is as a whole
# How many times the yardstick a likeness must be, and the share of honest examples that reach it in the coarsest plots.
_LIMITS = ((1.25, 0.2), (1.8, 0.025))
_ALARM = 5e-4  # the p-value for more of them than that share
_CLASSES = ("non-target", "target")


class _Curves(NamedTuple):
    """Usable examples as (examples, channels, samples) on a common scale, with their labels and their people."""

    X: np.ndarray
    y: np.ndarray
    people: np.ndarray

    def of(self, person: str) -> "_Curves":
        return _Curves(*(column[self.people == person] for column in self))


def check_near_copies(train: ExampleSet, tests: Sequence[ExampleSet]) -> list[Finding]:
    """Look for a class whose test examples have near copies among its training examples."""
    tests = [test for test in tests if test.is_labelled]
    if not tests:
        return []
    averaged = any(side.setup.averaged for side in (train, *tests))
    training = _curves(train, averaged=averaged)
    testing = _Curves(*map(np.concatenate, zip(*(_curves(test, averaged=averaged) for test in tests), strict=True)))
    files = join_names(dict.fromkeys(test.file_names for test in tests))
    findings = [_compare(training, testing, files)]
    people = np.intersect1d(training.people, testing.people)
    if len(people) > 1:  # one person's copies would be too few among everyone's examples
        findings += [_compare(training.of(person), testing.of(person), person) for person in people]
    return findings


def _curves(examples: ExampleSet, *, averaged: bool) -> _Curves:
    """Return the examples' curves. Single flashes are `averaged` if they are to be compared with averages."""
    X = profiles_of(examples.X, _SAMPLES) if are_pictures(examples.X) else examples.X
    people = examples.table["person"].to_numpy(dtype=str)
    if averaged and not examples.setup.averaged:
        sets, y = examples.labelled_sets()
        X, people = average(X, sets), people[sets.max(axis=1)]
    else:
        kept = ~examples.rejected
        X, y, people = X[kept], examples.targets[kept], people[kept]
    X = (X @ resampler(X.shape[-1], _SAMPLES)).astype(np.float32)
    X -= X.mean(axis=-1, keepdims=True)
    sizes = np.median(np.abs(X).mean(axis=-1), axis=0)
    return _Curves(X / np.where(sizes > 0, sizes, np.inf)[:, None], y, people)


def _compare(training: _Curves, testing: _Curves, name: str) -> Finding:
    tested = np.bincount(testing.y, minlength=2)
    if np.bincount(training.y, minlength=2).min() < _FEWEST or tested.min() < _FEWEST_PROBES:
        return not_checked(Kind.OVERSAMPLING, f"{name}: has too few of one class to tell whether it was oversampled.")
    for label, ratios in _likeness_ratios(training, testing):
        for ratio, share in _LIMITS:
            copied = np.count_nonzero(ratios > ratio)
            if binom.sf(copied - 1, len(ratios), share) < _ALARM:
                return problem(
                    Kind.OVERSAMPLING,
                    f"{name}: {copied} of {count(len(ratios), f'test {_CLASSES[label]}')} that were compared have a "
                    "near copy in training. That leak comes from oversampling before the split, or from the same "
                    "letters twice. Give each recorded example once.",
                )
    return ruled_out(Kind.OVERSAMPLING, "oversampling before the split")


def _likeness_ratios(training: _Curves, testing: _Curves) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each class, targets first, with its test examples' best likeness in that class over their yardstick."""
    centres = np.array([training.X[training.y == label].mean(axis=0) for label in (0, 1)])
    residuals = training.X - centres[training.y]
    in_space, in_time = _whitening(residuals)
    known = _unit_rows(in_space @ residuals @ in_time)
    for label in (1, 0):
        probes = testing.X[testing.y == label]
        probes = in_space @ (probes[:: -(-len(probes) // _PROBES)] - centres[label])
        cosines = np.max([_unit_rows(np.roll(probes, lag, axis=-1) @ in_time) @ known.T for lag in _LAGS], axis=0)
        own, other = (_fisher_z(cosines[:, training.y == each]) for each in (label, 1 - label))
        # A strong response that varies makes a whole class alike, and the best of many is better than the best of few.
        alike = np.quantile(own, _BULK, axis=1) / np.quantile(other, _BULK, axis=1)
        more = np.sqrt(np.log(own.shape[1]) / np.log(other.shape[1]))
        yield label, own.max(axis=1) / (other.max(axis=1) * alike.clip(min=1) * more)


def _whitening(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the matrices that go before and after (channels, samples), to tone down what all the examples share."""
    powers, mixtures = np.linalg.eigh(np.tensordot(X, X, axes=([0, 2], [0, 2])))
    powers, mixtures = powers[-_COMPONENTS:], mixtures[:, -_COMPONENTS:]
    floor = np.median(powers[powers > 1e-6 * powers.max()]) if powers.any() else 1
    in_space = (mixtures * np.sqrt(floor / powers.clip(min=floor))).T
    mixed = in_space @ X
    powers, waves = np.linalg.eigh(np.tensordot(mixed, mixed, axes=([0, 1], [0, 1])))
    shrunk = (1 - _SHRINKAGE) * powers / (powers.mean() or 1) + _SHRINKAGE
    return in_space.astype(np.float32), (waves / np.sqrt(shrunk)).astype(np.float32)


def _unit_rows(X: np.ndarray) -> np.ndarray:
    """Return each example as one row of unit length."""
    rows = X.reshape(len(X), -1)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(min=1e-30)


def _fisher_z(cosines: np.ndarray) -> np.ndarray:
    """Return the likenesses on a scale that has no ceiling, and that is positive so that they can be divided."""
    return np.arctanh(cosines.clip(1e-3, 1 - 1e-6))
