"""Words with their probabilities, arranged so that all that begin alike can be summed at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

import numpy as np

_AFTER_EVERY_LETTER = "\U0010ffff"


class WordList:
    """`words` are in sorted order, and one may come more than once. Their `weights` are scaled to sum to 1."""

    def __init__(self, words: Sequence[str], weights: np.ndarray) -> None:
        self.words = words
        self.probabilities = weights / (weights.sum() or 1)
        self._sums = np.r_[0, self.probabilities.cumsum()]

    @classmethod
    def of(cls, counts: Mapping[str, float]) -> "WordList":
        """From how often each word came."""
        words = sorted(counts)
        return cls(words, np.array([counts[word] for word in words], dtype=float))

    def probability(self, word: str) -> float:
        """Of this very word."""
        return float(self._sums[bisect_right(self.words, word)] - self._sums[bisect_left(self.words, word)])

    def mass(self, prefix: str) -> float:
        """The probability of all words that begin so."""
        start, stop = self._span(prefix)
        return float(self._sums[stop] - self._sums[start])

    def likeliest(self, prefix: str, most: int) -> list[str]:
        """Of the words that begin so, in no order."""
        start, stop = self._span(prefix)
        if stop - start <= most:
            return list(self.words[start:stop])
        return [self.words[start + at] for at in np.argpartition(-self.probabilities[start:stop], most)[:most]]

    def _span(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self.words, prefix), bisect_left(self.words, prefix + _AFTER_EVERY_LETTER)
