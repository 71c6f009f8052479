"""Words with their probabilities, arranged so that all that begin alike can be summed at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

import numpy as np

_AFTER_EVERY_LETTER = "\U0010ffff"


class WordList:
    """A list of words with their probabilities.

    `words` are in sorted order, and one may come more than once. Their `weights` are scaled to sum to 1.
    """

    def __init__(self, words: Sequence[str], weights: np.ndarray) -> None:
        self.words = words
        self.probabilities = weights / (weights.sum() or 1)
        self._sums = np.r_[0, self.probabilities.cumsum()]

    @classmethod
    def of(cls, counts: Mapping[str, float]) -> "WordList":
        """Make a word list from how often each word came."""
        words = sorted(counts)
        return cls(words, np.array([counts[word] for word in words], dtype=float))

    def probability(self, word: str) -> float:
        """Return the probability of exactly this word."""
        return float(self._sums[bisect_right(self.words, word)] - self._sums[bisect_left(self.words, word)])

    def mass(self, prefix: str) -> float:
        """Return the total probability of the words that begin with the prefix."""
        start, stop = self._span(prefix)
        return float(self._sums[stop] - self._sums[start])

    def likeliest(self, prefix: str, most: int) -> list[str]:
        """Return up to `most` of the likeliest words that begin with the prefix, in no order."""
        start, stop = self._span(prefix)
        if stop - start <= most:
            return list(self.words[start:stop])
        return [self.words[start + at] for at in np.argpartition(-self.probabilities[start:stop], most)[:most]]

    def _span(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self.words, prefix), bisect_left(self.words, prefix + _AFTER_EVERY_LETTER)
