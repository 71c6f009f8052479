"""The choice of which letters get keys, for a language that is known only from someone's writing."""

import string
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from ..core.errors import PlotcnnError
from .tokens import is_letter, normalise_text

LATIN = "LATIN"
MOST_LETTERS = 75  # Thai has 73. More keys would be too small to see and too slow to choose among
_BLOCK = 128  # characters. Unicode gives most alphabets one such run of numbers
# A character of these is a word or a syllable, so whatever keys some writing gave, most words could not be typed.
_NO_ALPHABETS = {
    "CJK": "Chinese characters",
    "HIRAGANA": "Japanese",
    "KATAKANA": "Japanese",
    "HANGUL": "Korean",
    "ETHIOPIC": "the Ethiopic script",
}


def letter_counts(words: Mapping[str, float]) -> dict[str, float]:
    """Return how often each letter comes in a text with these words, the commonest first."""
    counts: dict[str, float] = {}
    for word, times in words.items():
        for character in word:
            counts[character] = counts.get(character, 0) + times
    return {letter: counts[letter] for letter in sorted(filter(is_letter, counts), key=lambda each: -counts[each])}


def script_of(letters: Iterable[str]) -> str:
    """Return the script that most of the letters belong to, as Unicode names it."""
    scripts = Counter(unicodedata.name(letter, "").partition(" ")[0] for letter in letters if is_letter(letter))
    return max(scripts, key=scripts.__getitem__, default="")


def sort_letters(letters: Iterable[str]) -> list[str]:
    """Return the different letters in order, with each accented one after its plain one."""
    return sorted(set(letters), key=lambda letter: unicodedata.normalize("NFD", letter))


def alphabet_of(words: Iterable[str]) -> list[str]:
    """Return the words' letters, and the rest of their script if it fits, since no short text holds every letter."""
    text = "".join(words)
    script = script_of(text)
    if script in _NO_ALPHABETS:
        raise PlotcnnError(
            f"the writing is in {_NO_ALPHABETS[script]}, and the keyboard has keys only for alphabets. "
            "Give --language writing in one."
        )
    letters = {letter for letter in set(text) if script_of(letter) == script}
    if script == LATIN:
        return sort_letters(letters | set(string.ascii_lowercase))
    first = ord(min(letters)) // _BLOCK * _BLOCK
    block = map(chr, range(first, first + _BLOCK))
    whole = letters | {letter for letter in block if script_of(letter) == script and normalise_text(letter) == letter}
    return sort_letters(whole if len(whole) <= MOST_LETTERS else letters)
