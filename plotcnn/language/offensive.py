"""Slurs and obscenities, which are not offered unasked. Anyone can still spell them.

The lists are those of glin-profanity, a library that filters chat. They lack most inflected forms. They also hold words
for the body and for care, and everyday words that have a rude second meaning. offensive.toml corrects both.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from .languages import LANGUAGES


def offensive_among(words: Iterable[str], code: str) -> frozenset[str]:
    """Return the slurs and obscenities among a language's words. "Fuck's" and "l'enculé" are judged by their parts."""
    listed = _offensive_words(code)
    return frozenset(word for word in words if not listed.isdisjoint(word.casefold().split("'")))


@cache
def _offensive_words(code: str) -> frozenset[str]:
    """Return the library's list for a language with our corrections, case-folded."""
    from glin_profanity.data.dictionary import dictionary

    corrections = tomllib.loads((files(__package__) / "offensive.toml").read_text("utf-8"))
    listed = {word.casefold() for word in dictionary.get_words(LANGUAGES[code].name.lower()) if len(word) > 1}
    ordinary = f"{corrections['ordinary']['all']} {corrections['ordinary'].get(code, '')}".casefold().split()
    missed = corrections["missed"].get(code, "").casefold().split()
    return frozenset(listed.difference(ordinary).union(missed))
