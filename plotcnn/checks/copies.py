"""The checks that no test flash was in training: by its waveform, by its place in the EEG and by its fingerprint."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..core.errors import count
from ..preprocessing import fingerprints
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.flashes import Flashes
from ..preprocessing.shifting import DELAYS, undo_delay
from .findings import Finding, Kind, not_checked, problem, ruled_out

_SAME, _ALIKE = 1e-4, 0.05  # distances between segments of unit length
_NEIGHBOURS = 8
_SWING = 5  # times a segment's usual size. An amplifier's swing at its start is nearly the same in every recording


def check_shared_letters(train: ExampleSet, test: ExampleSet, sketches: np.ndarray) -> Finding:
    """Look for test flashes that were in training. `sketches` are those of the usable training flashes.

    A copy under another name, format or unit is found too, and so is another average or drawing of the same flashes.
    """
    known = fingerprints_of(train)
    shared = _find_overlaps(train, test) | _find_fingerprints(known, test)
    shared |= find_copies(sketches, test.outlines, test.rejected)
    if shared.any():
        return problem(
            Kind.SHARED_LETTERS,
            f"{test.file_names}: {count(shared.sum(), 'test flash')} also in the training data.",
            letters=test.table["trial"][shared].nunique(),
        )
    if not (test.setup.layout.groups or test.table["onset"].notna().any()):  # letters are too far apart to overlap
        noun = "segment" if isinstance(test, Flashes) else "picture"
        return not_checked(
            Kind.SHARED_LETTERS,
            f"{test.file_names}: no test {noun} is a copy of one in training. Whether two {noun}s show some of the "
            "same EEG cannot be seen, since nothing says when each was recorded.",
        )
    are_single_flashes = all(isinstance(side, Flashes) and not side.setup.averaged for side in (train, test))
    is_one_set = test.table["stretch"].isin(train.table["stretch"]).all()
    if are_single_flashes or is_one_set or (known.any() and fingerprints_of(test).any()):
        return ruled_out(Kind.SHARED_LETTERS, "test letters in training")
    return not_checked(
        Kind.SHARED_LETTERS,
        f"{test.file_names}: cannot be compared flash by flash with {train.file_names}, since the pictures do not say "
        "which flashes they show. See to it yourself that the test is of other letters.",
    )


def check_ancestors(test: ExampleSet, sketches: np.ndarray | None, kept: ArrayLike) -> Finding:
    """Look for test flashes that an earlier run has learned from, by the sketches and the fingerprints that it kept."""
    learned = np.zeros(len(test), dtype=bool) if sketches is None else find_learned(sketches, test)
    known = np.asarray(kept)
    learned |= _find_fingerprints(known, test)
    if learned.any():
        return problem(
            Kind.ANCESTOR,
            f"{test.file_names}: the run that training started from has learned {count(learned.sum(), 'test flash')} "
            "already, which flatters the result. Start from another run, or test on other letters.",
            letters=test.table["trial"][learned].nunique(),
        )
    if fingerprints.UNKNOWN in known or not fingerprints_of(test).any():
        return not_checked(
            Kind.ANCESTOR,
            f"{test.file_names}: cannot be compared with all that the run which training started from has learned, "
            "since that run or these data keep no full account of their flashes.",
        )
    return ruled_out(Kind.ANCESTOR, "test letters that an earlier run had learned")


def fingerprints_of(examples: ExampleSet) -> np.ndarray:
    """Return the distinct fingerprints of the usable examples. `UNKNOWN` is among them if any example has none."""
    known = examples.table.get("fingerprint")
    return np.unique([fingerprints.UNKNOWN] if known is None else known[~examples.rejected])


def _find_fingerprints(known: np.ndarray, test: ExampleSet) -> np.ndarray:
    """Return a mask of the test examples whose fingerprint is among the `known` ones."""
    return np.isin(test.table["fingerprint"], known[known != fingerprints.UNKNOWN]) & ~test.rejected


def find_learned(sketches: np.ndarray, examples: ExampleSet) -> np.ndarray:
    """Return a mask of the examples that are among those of which a run has kept the sketches.

    Training on several files may have moved one of them in time, to line it up with the first.
    """
    if not isinstance(examples, Flashes):
        return find_copies(sketches, examples.outlines, examples.rejected)
    moved = (undo_delay(examples.X, delay, examples.setup.preprocessing) for delay in DELAYS)
    return np.any([find_copies(sketches, X, examples.rejected) for X in moved], axis=0)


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
    tree, sketches = KDTree(trained_on, balanced_tree=False), sketch(X)
    is_near = np.isfinite(tree.query(sketches, distance_upper_bound=_ALIKE)[0])  # which is far quicker to ask
    distances = np.full((len(X), 2), np.inf)
    distances[is_near] = tree.query(sketches[is_near], [1, _NEIGHBOURS], distance_upper_bound=10 * _ALIKE)[0]
    # A huge P300 makes many segments alike; a copy is close to one segment and to no other.
    alike = (distances[:, 0] < _ALIKE) & (10 * distances[:, 0] < distances[:, 1])
    if not alike.any():
        return found
    sizes = X.std(axis=-1).mean(axis=-1)
    is_usual = sizes <= _SWING * np.median(sizes)
    # In a sketch of few dimensions one segment may lie near another by chance, but not three in a row.
    running = np.convolve(alike & is_usual, np.ones(3), "full")[1:-1] == 3
    found[kept] = (alike & (distances[:, 0] < _SAME)) | running
    return found


def sketch(X: np.ndarray) -> np.ndarray:
    """Return ten random projections of each segment, after taking out each channel's offset and gain."""
    X = X - X.mean(axis=-1, keepdims=True)
    X /= np.maximum(np.sqrt(np.einsum("nct,nct->nc", X, X))[..., None], 1e-300)
    directions = np.random.default_rng(0).standard_normal((X[0].size, 10)) / np.sqrt(10 * X.shape[1])
    return X.reshape(len(X), -1) @ directions
