"""Ask a trained method about flashes: one by one at each alignment, or through each code's average."""

import hashlib
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..core.layout import ODDBALL, Layout
from ..models.base import Classifier
from ..models.protocols import ScoresUndrawn
from ..preprocessing.segments import Preprocessing
from .alignment import Alignment
from .flash import Flash


class ScoreCache:
    """A cache of a method's answers. Decoders that go over the same flashes with the same run can share one."""

    def __init__(self) -> None:
        self._answers: dict[bytes, np.ndarray] = {}

    def __call__(self, compute: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
        """Return `compute(*arrays)`, computing only the rows that are new."""
        digests = [
            hashlib.blake2b(b"".join(part.tobytes() for part in row), digest_size=16).digest()
            for row in zip(*arrays, strict=True)
        ]
        if new := [row for row, digest in enumerate(digests) if digest not in self._answers]:
            answers = compute(*(array[new] for array in arrays))
            self._answers.update(zip([digests[row] for row in new], answers, strict=True))
        return np.array([self._answers[digest] for digest in digests])


def at_each_alignment(
    compute: Callable[[np.ndarray], np.ndarray],
    alignments: Sequence[Alignment],
    preprocessing: Preprocessing,
    X: np.ndarray,
) -> np.ndarray:
    """Apply `compute` to (flashes, channels, samples) with each alignment undone, giving (flashes, alignments, ...)."""
    answers = compute(np.concatenate([alignment.undo(X, preprocessing) for alignment in alignments]))
    return answers.reshape(len(alignments), len(X), *answers.shape[1:]).swapaxes(0, 1)


def flash_log_odds(
    method: Classifier, alignments: Sequence[Alignment], preprocessing: Preprocessing, X: np.ndarray
) -> np.ndarray:
    """Return (flashes, alignments) scores. If the method allows, plots are drawn only for the flashes as they came."""
    if not (isinstance(method, ScoresUndrawn) and Alignment() in alignments):
        return at_each_alignment(method.log_odds, alignments, preprocessing, X)
    scores = at_each_alignment(method.undrawn_scores, alignments, preprocessing, X)
    scores[:, alignments.index(Alignment())] = method.log_odds(X)
    return scores


class CodeSums:
    """One letter as the method itself reads it, from a running sum for each code and alignment.

    A flash that belongs to no code is added to a sum of its own for each key that it lit.
    """

    def __init__(self, method: Classifier, layout: Layout, cache: ScoreCache) -> None:
        self._method = method
        self._codes = len(layout.groups)
        self._layout = Layout(layout.symbols, layout.groups + Layout.by_flash(layout.symbols).groups)
        self._cache = cache
        self._counts = np.zeros(len(self._layout.groups), dtype=int)
        self._sums: dict[int, np.ndarray] = {}

    def add(self, flashes: Sequence[Flash], summands: np.ndarray) -> None:
        """Take in flashes, with the method's (flashes, alignments, ...) summands of them."""
        for flash, summand in zip(flashes, summands, strict=True):
            for group in flash.codes or (self._codes + np.flatnonzero(flash.lit)).tolist():
                self._counts[group] += 1
                self._sums[group] = self._sums.get(group, 0) + summand

    def key_scores(self, alignment: int) -> np.ndarray:
        """Return each key's score: the sum of those of the codes that light it."""
        return self.code_scores(alignment) @ self.lights

    @property
    def lights(self) -> np.ndarray:
        """The keys that each code lights, as (codes, keys), for the codes that have flashed."""
        return self._layout.lights[self._counts > 0]

    def code_scores(self, alignment: int) -> np.ndarray:
        """Return the score of each code that has flashed."""
        flashed = np.flatnonzero(self._counts)
        if not len(flashed):
            return np.zeros(0)
        sums = np.array([self._sums[group][alignment] for group in flashed.tolist()])
        if self._method.votes:
            layout = Layout(self._layout.symbols, tuple(self._layout.groups[group] for group in flashed))
            return self._method.score_sums(sums, self._counts[flashed], layout)
        # A code's plot is read again only when a flash has changed it.
        return self._cache(partial(self._method.score_sums, layout=ODDBALL), sums, self._counts[flashed])
