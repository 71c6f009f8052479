"""Capitals, which are laid over the text in small letters, character for character."""

from collections.abc import Mapping

import regex

from ...language.tokens import APOSTROPHE, NAME, SENTENCE_ENDS, WORD, normalise_text
from .spacing import CLOSING, OPENING, QUOTE

_WORDS = regex.compile(WORD)
_NAMES = regex.compile(NAME)
_LAST_NAME = regex.compile(rf"(?:{NAME}[-{APOSTROPHE}]?)?\Z")
_ENDS_A_SENTENCE = regex.compile(
    rf"(?:^|\n|[{SENTENCE_ENDS}][{regex.escape(CLOSING + QUOTE)}]* )[ {regex.escape(OPENING + QUOTE)}]*\Z"
)
_LOOKED_BACK = 80  # characters, which is more than a word and the signs before it


def in_small_letters(shown: str) -> str:
    """Return the text in small letters, character for character."""
    return "".join(normalise_text(character)[:1] or character for character in shown)


def shared_length(text: str, other: str) -> int:
    """Return how many characters the two texts begin with alike."""
    differing = (at for at, pair in enumerate(zip(text, other, strict=False)) if pair[0] != pair[1])
    return next(differing, min(len(text), len(other)))


def capitalised(text: str, earlier: str, earlier_shown: str, capitals: Mapping[str, str], *, ends: bool = False) -> str:
    """Return the text as it is shown, given how an earlier one was. A word gets its `capitals` once it has ended.

    If the text `ends` here, its last word has ended too.
    """
    same = shared_length(text, earlier)
    shown = earlier_shown[:same] + text[same:]
    start = max(0, same - _LOOKED_BACK)
    joined = [name for name in _NAMES.finditer(text, start) if _has_hyphen_and_capitals(name.group(), capitals)]
    for match in (*_WORDS.finditer(text, start), *joined):
        start, end = match.span()
        if end < same:
            continue
        word = match.group()
        if end < len(text) or ends:
            word = as_a_name(word, capitals)
        if _ENDS_A_SENTENCE.search(text[:start][-_LOOKED_BACK:]):
            word = capital_of(word[0], capitals) + word[1:]
        if len(word) == end - start:  # a few letters have two for a capital
            shown = shown[:start] + word + shown[end:]
    return shown


def _has_hyphen_and_capitals(name: str, capitals: Mapping[str, str]) -> bool:
    return any("-" in form and form in capitals for form in (name, *stems(name)))


def capital_of(letter: str, capitals: Mapping[str, str]) -> str:
    """Return a letter's capital. `capitals` have it where the language's is not the usual one."""
    return capitals.get(letter, letter.title())


def stems(word: str) -> list[str]:
    """Return what stands before each of the word's apostrophes, the longest first."""
    return [word[:place] for place in reversed(range(len(word))) if word[place] == APOSTROPHE]


def as_a_name(word: str, capitals: Mapping[str, str]) -> str:
    """Return the word with its capitals, if it has any. "john's" gets those of "john"."""
    known = next((form for form in (word, *stems(word)) if form in capitals), None)
    return word if known is None else capitals[known] + word[len(known) :]


def unfinished_name(text: str) -> str:
    """Return the word that is being typed, with any that hyphens join to it, as in "mary-j"."""
    match = _LAST_NAME.search(text, max(0, len(text) - _LOOKED_BACK))
    assert match is not None  # it matches nothing at all at the end
    return match.group()


def last_word(text: str) -> range:
    """Return the places of the last word's characters, whatever signs follow it; none if there is no word."""
    words = list(_WORDS.finditer(text, max(0, len(text) - _LOOKED_BACK)))
    return range(*words[-1].span()) if words else range(0)
