"""Slurs and obscenities, which are not offered unasked. Anyone can still spell them.

The lists are those of two libraries that filter chat. They also hold many words for the body and for care, and
everyday words that have a rude second meaning. ordinary_words.toml names those, and they are offered like any other.
"""

import tomllib
from collections.abc import Callable, Iterable
from functools import cache
from importlib.resources import files

from .languages import LANGUAGES

_CODES_OF_BADWORDS = {"es": ("es", "es_419"), "nb": ("no",), "pt": ("pt", "pt_br")}


@cache
def _corrections() -> dict[str, dict[str, str]]:
    return tomllib.loads((files(__package__) / "ordinary_words.toml").read_text("utf-8"))


def offensive_among(words: Iterable[str], code: str) -> frozenset[str]:
    """Those of a language's words that a list holds. "Fuck's" and "l'enculé" are judged by their parts."""
    is_listed = _listed_in(code)
    corrections = _corrections()
    ordinary = set(f"{corrections['ordinary']['all']} {corrections['ordinary'].get(code, '')}".casefold().split())
    missed = set(corrections["missed"].get(code, "").split())

    def is_offensive(part: str) -> bool:
        return part in missed or (len(part) > 1 and part.casefold() not in ordinary and is_listed(part))

    return frozenset(word for word in words if any(map(is_offensive, word.split("'"))))


def _listed_in(code: str) -> Callable[[str], bool]:
    from badwords import ProfanityFilter
    from glin_profanity.data.dictionary import dictionary

    name = LANGUAGES[code].name.lower()
    first = {word.casefold() for word in dictionary.get_words(name)}
    second = ProfanityFilter()
    second.init(languages=[], processing_transliterate=False, processing_replace_homoglyphs=False)
    covered = [own for own in _CODES_OF_BADWORDS.get(code, (code,)) if own in second.available_languages()]
    if covered:
        second.load_languages(covered)
    return lambda word: word.casefold() in first or second.contains_word(word)
