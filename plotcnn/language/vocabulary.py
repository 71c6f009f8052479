"""A language's words as they are written on a given set of keys, and their probabilities after other words."""

from collections.abc import Collection
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import summarise_error, warn
from .frequencies import word_frequencies
from .languages import ENGLISH
from .offensive import offensive_among
from .tokens import stand_in
from .word_list import WordList

if TYPE_CHECKING:
    from .english import EnglishTrigrams

_COMMONEST = 2000  # words, such as "will" and "hope", which are seldom meant as names
_EVERYDAY = 300  # words, such as "will" and "may", which are far commoner than any name, even a friend's
_CONTEXTS_KEPT = 64  # a backspace, or another reading of the last letters, often returns to an earlier one


class Respeller:
    """A writer of words that uses only the letters of `alphabet`."""

    def __init__(self, alphabet: Collection[str]) -> None:
        self._alphabet = frozenset(alphabet)

    def __call__(self, word: str) -> str | None:
        """Return the word in the alphabet's letters, or None if it cannot be written with them."""
        if self._alphabet.issuperset(word):
            return word
        letters = [stand_in(letter, self._alphabet) for letter in word]
        return None if None in letters else "".join(filter(None, letters))


@cache
def _english_trigrams() -> "EnglishTrigrams | None":
    """Read the English trigram model, or warn that it cannot be had. Either happens once in a process."""
    try:
        from .english import EnglishTrigrams
    except (ImportError, OSError) as error:
        warn(
            "English words are predicted from how common they are, and not from the words before them, so typing is "
            f"slower. That model needs pocketsphinx ({summarise_error(error)}), "
            "which comes with plotcnn on Python 3.11 to 3.13."
        )
        return None
    return EnglishTrigrams()


class Vocabulary:
    """A language's words on a given set of keys, and how likely each is to come next.

    English has a trigram model, where pocketsphinx loads. Otherwise there is only how common each word is.
    `words` are as they are written on the keys, and `listed` are the same words as the language spells them.
    """

    def __init__(self, code: str, alphabet: Collection[str]) -> None:
        self._trigrams = _english_trigrams() if code == ENGLISH else None
        listed = self._trigrams.words if self._trigrams else list(word_frequencies(code))
        self.commonest = frozenset(listed[:_COMMONEST])
        self.everyday = frozenset(listed[:_EVERYDAY])
        respell = Respeller(alphabet)
        pairs = [(written, word) for word in listed if (written := respell(word))]
        self._meant = dict(reversed(pairs))  # where two words are written alike, the commoner
        pairs.sort()
        self.words = [written for written, _ in pairs]
        self.listed = [word for _, word in pairs]
        self._code = code
        self._after = lru_cache(_CONTEXTS_KEPT)(self._build_word_list)

    def __contains__(self, word: str) -> bool:
        return word in self._meant

    @cached_property
    def offensive(self) -> frozenset[str]:
        """The slurs and obscenities among the words."""
        found = offensive_among(self._meant.values(), self._code)
        return frozenset(written for written, word in self._meant.items() if word in found)

    def after(self, before: tuple[str, ...]) -> WordList:
        """Return the words with their probabilities of coming next, given up to two words before."""
        return self._after(tuple(self._meant.get(word, word) for word in before) if self._trigrams else ())

    def _build_word_list(self, before: tuple[str, ...]) -> WordList:
        if self._trigrams:
            return WordList(self.words, self._trigrams.probabilities(self.listed, before))
        counts = word_frequencies(self._code)
        return WordList(self.words, np.array([counts[word] for word in self.listed], dtype=float))


@cache
def vocabulary(code: str, alphabet: frozenset[str]) -> Vocabulary:
    """Return a language's vocabulary on these keys. One is shared by all who need it."""
    return Vocabulary(code, alphabet)
