"""Checks that a test is a test: nothing of it was in training, and the labels are not written into the signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.stats import rankdata

from ..core.errors import count
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes

_SAME, _ALIKE = 1e-4, 0.05  # distances between segments of unit length
_NEIGHBOURS = 8
_BEFORE_THE_BRAIN = 0.1  # seconds
_FEWEST_TARGETS = 20


@dataclass(frozen=True)
class LeakCheck:
    """The result of looking for leaks between training and test, and from the labels into the signal.

    `shared_letters` test letters had segments in training; `marked_channels` give the label away at once.
    """

    shared_letters: int
    marked_channels: list[str]
    passed: bool
    summary: str


def check_leaks(train: ExampleSet, tests: Sequence[ExampleSet], sketches: np.ndarray | None = None) -> LeakCheck:
    """Check that no test flash was in training, and that no channel gives the label away.

    It looks at the data themselves, so that a copy under another name, format or unit is found too.
    `sketches` are those of the usable training flashes, if the caller has them already.
    """
    shared, problems = 0, []
    for test in tests:
        sketches = sketch(train.without_rejected().outlines) if sketches is None else sketches
        leaked = _find_overlaps(train, test) | find_copies(sketches, test.outlines, test.rejected)
        if leaked.any():
            shared += test.table["trial"][leaked].nunique()
            problems.append(f"{test.file_names}: {count(leaked.sum(), 'test flash')} also in the training data.")
    marked = _marked_channels(train) if isinstance(train, Flashes) else []
    if marked:
        problems.append(
            f"{train.file_names}: {', '.join(marked)} shows the label within 100 ms of the flash, before a brain "
            "could. If that is a marker or a stimulus artefact, leave the channel out."
        )
    clean = "No test letter, nor a segment overlapping one, was in training." if tests else "Nothing was held out."
    if any(type(test) is not type(train) for test in tests):
        clean = "Pictures cannot be compared with a recording, so see to it yourself that the test is of other letters."
    return LeakCheck(int(shared), marked, not problems, " ".join(problems) or clean)


def _find_overlaps(train: ExampleSet, test: ExampleSet) -> np.ndarray:
    """Return a mask of the test flashes that share samples with a training flash from the same stretch of EEG."""
    close = np.zeros(len(test), dtype=bool)
    steps = train.setup.preprocessing
    last_sample = (steps.samples - 1) / steps.sfreq
    for stretch, theirs in train.table.groupby("stretch")["onset"]:
        here = (test.table["stretch"] == stretch).to_numpy()
        close[here] = are_within(test.table["onset"].to_numpy()[here], theirs.to_numpy(), last_sample)
    return close


def are_within(onsets: np.ndarray, others: np.ndarray, seconds: float) -> np.ndarray:
    """Return a mask of the onsets that lie less than `seconds` from one of the others."""
    others = np.sort(others[np.isfinite(others)])
    return np.searchsorted(others, onsets + seconds) > np.searchsorted(others, onsets - seconds, "right")


def find_copies(trained_on: np.ndarray, X: np.ndarray, rejected: ArrayLike) -> np.ndarray:
    """Return a mask of the flashes in X whose waveform is among those with the sketches `trained_on`."""
    found = np.zeros(len(X), dtype=bool)
    kept = ~np.asarray(rejected)
    X = X[kept]
    if len(X) == 0 or len(trained_on) < _NEIGHBOURS:
        return found
    distances = KDTree(trained_on).query(sketch(X), [1, _NEIGHBOURS], distance_upper_bound=10 * _ALIKE)[0]
    # A huge P300 makes many segments alike; a copy is close to one segment and to no other.
    alike = (distances[:, 0] < _ALIKE) & (10 * distances[:, 0] < distances[:, 1])
    # In a sketch of few dimensions one segment may lie near another by chance, but not three in a row.
    running = np.convolve(alike, np.ones(3), "full")[1:-1] == 3
    found[kept] = (alike & (distances[:, 0] < _SAME)) | running
    return found


def sketch(X: np.ndarray) -> np.ndarray:
    """Return ten random projections of each segment, after taking out each channel's offset and gain."""
    X = X - X.mean(axis=-1, keepdims=True)
    X /= np.maximum(np.linalg.norm(X, axis=-1, keepdims=True), 1e-300)
    directions = np.random.default_rng(0).standard_normal((X[0].size, 10)) / np.sqrt(10 * X.shape[1])
    return X.reshape(len(X), -1) @ directions


def _marked_channels(flashes: Flashes) -> list[str]:
    kept = flashes.without_rejected()
    targets = kept.targets == 1 if flashes.is_labelled else np.zeros(0, dtype=bool)
    if min(targets.sum(), (~targets).sum()) < _FEWEST_TARGETS:
        return []
    times = np.arange(kept.X.shape[-1]) / flashes.setup.preprocessing.sfreq
    early = kept.X[..., times < _BEFORE_THE_BRAIN]
    ranks = rankdata(early[..., :: -(-early.shape[-1] // 4)], axis=0)
    areas = (ranks[targets].mean(axis=0) - (targets.sum() + 1) / 2) / (~targets).sum()
    return [name for name, area in zip(flashes.setup.channels, areas, strict=True) if np.abs(area - 0.5).max() > 0.47]
