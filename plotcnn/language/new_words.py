"""The spelling of words that are in no list: a character n-gram model with Witten-Bell smoothing."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

_CONTEXT = 2  # letters that it looks back. Names follow a language's longer habits too loosely for more to help
_CONTEXTS_KEPT = 4096


class NewWords:
    """A model of how new words are spelled.

    It learns from each of the `words` once, since a new word is like a rare one. A space ends a word.
    """

    def __init__(self, words: Iterable[str], alphabet: Sequence[str]) -> None:
        self._text = f" {' '.join(words)} "
        self._symbols = [*alphabet, " "]
        self._after = lru_cache(_CONTEXTS_KEPT)(self._next_probabilities)

    def masses(self, prefix: str) -> np.ndarray:
        """Return the chance that a word begins with the prefix plus each letter; and last, that it is the prefix."""
        text = f" {prefix}"
        probability = 1.0
        for at, letter in enumerate(prefix, 1):
            if letter in self._symbols:
                probability *= self._after(text[:at][-_CONTEXT:])[self._symbols.index(letter)]
        return probability * self._after(text[-_CONTEXT:])

    def _next_probabilities(self, context: str) -> np.ndarray:
        shorter = self._after(context[1:]) if context else np.full(len(self._symbols), 1 / len(self._symbols))
        followers = self._followers(context)
        counts = np.array([followers[symbol] for symbol in self._symbols])
        kinds = np.count_nonzero(counts)
        return (counts + kinds * shorter) / (counts.sum() + kinds) if kinds else shorter

    def _followers(self, context: str) -> Counter[str]:
        """Count the characters that follow a context in the words.

        A pattern that begins with a plain letter is found quickly. The rest looks ahead, so matches may overlap.
        """
        if not context:
            return Counter(self._text)
        return Counter(re.findall(f"{re.escape(context[0])}(?={re.escape(context[1:])}(.))", self._text))
