"""The frequencies of a language's words. The lists are wordfreq's, and pyspellchecker's for Basque."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice

from .elisions import join_elisions
from .tokens import is_word, normalise_text

_COMMONEST = 30_000  # words of a language. Rarer ones would hardly ever be offered, and are spelled as names are
_NOT_IN_WORDFREQ = ("eu",)
_CENTIBELS = 100  # in a factor of ten. wordfreq keeps a list of words for each


@cache
def word_frequencies(code: str) -> Mapping[str, float]:
    """Return a language's commonest words as people write them, the commonest first, each with its share of a text."""
    words = ((word, share) for word, share in read_word_list(code) if is_word(word))
    frequencies = dict(islice(words, _COMMONEST))
    if code == "de":
        frequencies = dict(_restore_sharp_s(frequencies))
    if code == "el":
        frequencies = {re.sub(r"σ$", "ς", normalise_text(word)): share for word, share in frequencies.items()}
    frequencies = join_elisions(code, frequencies)
    return dict(sorted(frequencies.items(), key=lambda item: -item[1]))


def read_word_list(code: str) -> Iterator[tuple[str, float]]:
    """Return all of a library's word list as it stands, case-folded, the commonest first. Nothing is kept in memory."""
    if code in _NOT_IN_WORDFREQ:
        counts = _dictionary(code)
        total = counts.total()
        return ((word, times / total) for word, times in counts.most_common())
    from wordfreq import available_languages, read_cBpack

    bands = read_cBpack(available_languages("small")[code])
    return ((word, 10 ** (-band / _CENTIBELS)) for band, words in enumerate(bands) for word in words)


def _dictionary(code: str) -> Counter[str]:
    from spellchecker import SpellChecker

    return Counter(SpellChecker(language=code).word_frequency.dictionary)


def _restore_sharp_s(frequencies: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """Yield the German words and their shares with ß put back.

    Case folding has turned each ß into ss, so a spelling dictionary is asked. "Maße" and "Masse" are both words.
    """
    spellings: dict[str, Counter[str]] = {}
    for word, times in _dictionary("de").items():
        if "ss" in word or "ß" in word:
            spellings.setdefault(word.casefold(), Counter())[word] = times
    for folded, share in frequencies.items():
        counts = spellings.get(folded) or Counter([folded])
        yield from ((word, share * times / counts.total()) for word, times in counts.items())
