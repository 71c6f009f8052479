"""The identification of the language of someone's writing.

A list of names or medicines is in none, and goes with any.
"""

from collections.abc import Iterator, Sequence
from math import log10
from typing import NamedTuple

import regex

from .alphabets import LATIN, script_of
from .frequencies import read_word_list
from .languages import ENGLISH, LANGUAGES
from .tokens import APOSTROPHE, WORD, normalise_text, words_of

_UNLISTED = 1e-7  # the share of a text that is given to a word which a list lacks. The lists end at 1e-6
_GRAMMAR = 1e-3  # a word with this share of a text is an article, a pronoun or the like. Names are far rarer
_LEAST_GRAMMAR = 0.1  # of a language's prose is such words
_KNOWN = 0.75  # of prose is in its language's list. A related language's list has less of it
_PLAINLY = 4.0  # powers of ten by which another language must make the prose likelier than English does
_FEWEST_WORDS = 4  # different ones in the prose. Fewer may be the "de la" and "van der" in a list of names
_FEWEST_UNLISTED = 8  # words of prose, to show a language that has no list
_SOME_ENGLISH = 0.6  # of the prose. With more, it is English with many odd words
_PHRASE = regex.compile(rf"{WORD}(?: +{WORD})+")
_LONGEST_LIST_ENTRY = 2  # words


class _Fit(NamedTuple):
    """The fit of words to a language: their log likelihood, and the shares that are listed and that are grammar."""

    likelihood: float
    known: float
    grammar: float


def language_of(text: str) -> str | None:
    """Return the code of a text's language: English unless it is plainly another, and None for one with no list."""
    script = script_of(text)
    if script != LATIN:
        words = words_of(normalise_text(text))
        return _best_language({code: _fit(words, code) for code in languages_written_in(script)})
    words = list(_prose(text))
    if len(set(words)) < _FEWEST_WORDS:
        return ENGLISH
    english = _fit(words, ENGLISH)
    if english.known >= _KNOWN and english.grammar >= 3 * _LEAST_GRAMMAR:  # which spares reading every list
        return ENGLISH
    fits = {code: _fit(words, code) for code in languages_written_in(LATIN)}
    others = {
        code: fit
        for code, fit in fits.items()
        if fit.likelihood >= english.likelihood + _PLAINLY and fit.grammar >= _LEAST_GRAMMAR
    }
    is_foreign = english.known < _SOME_ENGLISH and _is_in_sentences(text)
    return _best_language(others) or (None if is_foreign else ENGLISH)


def languages_written_in(script: str) -> list[str]:
    """Return the codes of the languages that use a script."""
    return [code for code, language in LANGUAGES.items() if script_of(language.letters) == script]


def shares_in(code: str, words: Sequence[str]) -> list[float]:
    """Return each normalised word's share of a text in that language, or 0.

    Of "l'eau", the part after the apostrophe counts.
    """
    pairs = [(word.casefold(), word.casefold().rpartition(APOSTROPHE)[2]) for word in words]
    wanted = {form for pair in pairs for form in pair}
    shares = {word: share for word, share in read_word_list(code) if word in wanted}
    return [shares.get(whole) or (shares.get(end, 0.0) if len(end) > 1 else 0.0) for whole, end in pairs]


def _prose(text: str) -> Iterator[str]:
    """Yield the words that stand beside others and have no capital, which leaves out names and a list's entries."""
    for phrase in _PHRASE.findall(text.lower() if text.isupper() else text):
        yield from (normalise_text(word) for word in phrase.split() if word.islower())


def _is_in_sentences(text: str) -> bool:
    phrases = [phrase.split() for phrase in _PHRASE.findall(text)]
    sentences = [words for words in phrases if len(words) > _LONGEST_LIST_ENTRY]
    return len(sentences) > 1 and sum(word.islower() for words in sentences for word in words) >= _FEWEST_UNLISTED


def _fit(words: Sequence[str], code: str) -> _Fit:
    shares = shares_in(code, words)
    return _Fit(
        sum(log10(share or _UNLISTED) for share in shares),
        sum(share > 0 for share in shares) / len(shares),
        sum(share >= _GRAMMAR for share in shares) / len(shares),
    )


def _best_language(fits: dict[str, _Fit]) -> str | None:
    best = max(fits, key=lambda code: fits[code].likelihood, default=None)
    return best if best and fits[best].known >= _KNOWN else None
