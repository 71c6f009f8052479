"""Spaces and capitals, which would cost the person seconds each, and so are put in for them.

The rules for spaces work on text in small letters. Capitals are laid over that, character for character.
"""

from collections.abc import Mapping

import regex

from ...language.tokens import APOSTROPHE, OWN_MARKS, SENTENCE_ENDS, WORD, is_letter, normalise_text, split_off_prefix

PUNCTUATION = ".,?!" + "".join(OWN_MARKS)
_CLOSING = ";:%)]}»"
_JOINING = APOSTROPHE + "-/@"
_QUOTE = '"'
_OPENING = '([{«¿¡"'
_ADDRESS = regex.compile(r"[@/]|^www\.")  # in which a point ends no sentence
_INITIAL = regex.compile(r"(?:^|\.)\p{L}\.$")  # as in "p.m"
_NUMBER = regex.compile(r"(?<![\p{L}\d])\d+$")  # but not the end of "b12"
_WITHIN_A_NUMBER = regex.compile(r"\d[.,:]$")
_ORDINAL = regex.compile(r"(?<=\d) (?=(?:st|nd|rd|th)\P{L}$)")
_WORDS = regex.compile(WORD)
_ENDS_A_SENTENCE = regex.compile(rf"(?:^|\n|[{SENTENCE_ENDS}][{regex.escape(_CLOSING + _QUOTE)}]* )[ {_OPENING}]*\Z")
_LOOKED_BACK = 80  # characters, which is more than a word and the signs before it


def attaches(text: str, character: str) -> bool:
    """Return whether the character belongs straight after the text's last word."""
    if character == _QUOTE:
        return text.rpartition("\n")[2].count(_QUOTE) % 2 == 1
    return character in PUNCTUATION + _CLOSING + _JOINING


def with_character(text: str, character: str, *, has_free_space: bool) -> str:
    """Return the text with a character typed, and any space that it needs.

    A `free` space is one that a word key put, and a sign that belongs to the word takes its place.
    """
    if has_free_space and attaches(text, character):
        return text[:-1] + character
    return _ORDINAL.sub("", text + _gap_before(text, character) + character)


def with_word(text: str, word: str) -> str:
    """Return the text with a word typed.

    The word comes with its space, and replaces the letters of it that were typed.
    """
    before, prefix = split_off_prefix(text)
    return _ORDINAL.sub("", before + ("" if prefix else _gap_before(before, word[0])) + word)


def _gap_before(text: str, character: str) -> str:
    last = regex.split(r"\s", text[-_LOOKED_BACK:])[-1]
    begins_something = is_letter(character) or character.isdigit() or character in _OPENING.replace(_QUOTE, "")
    if not (last and begins_something) or _ADDRESS.search(last):
        return ""
    if character.isdigit() and (_WITHIN_A_NUMBER.search(last) or last in PUNCTUATION):
        return ""
    if last[-1] in PUNCTUATION + _CLOSING:
        return "" if _INITIAL.search(last) else " "
    return " " if _NUMBER.search(last) and not character.isdigit() else ""


def without_last_word(text: str) -> str:
    """Return the text without its last word. The signs and the space after it go too."""
    return regex.sub(r"\S*\s*\Z", "", text, count=1)


def as_spaced(phrase: str) -> str:
    """Return the text that stands once each of the phrase's characters has been typed."""
    text = ""
    for character in f"{phrase} ":
        text = with_character(text, character, has_free_space=False)
    return text[:-1]


def in_small_letters(shown: str) -> str:
    """Return the text in small letters, character for character."""
    return "".join(normalise_text(character)[:1] or character for character in shown)


def capitalised(text: str, earlier: str, earlier_shown: str, capitals: Mapping[str, str], *, ends: bool = False) -> str:
    """Return the text as it is shown, given how an earlier one was. A word gets its `capitals` once it has ended.

    If the text `ends` here, its last word has ended too.
    """
    same = next((at for at, pair in enumerate(zip(text, earlier, strict=False)) if pair[0] != pair[1]), len(earlier))
    same = min(same, len(text))
    shown = earlier_shown[:same] + text[same:]
    for match in _WORDS.finditer(text, max(0, same - _LOOKED_BACK)):
        start, end = match.span()
        if end < same:
            continue
        word = match.group()
        if end < len(text) or ends:
            word = as_a_name(word, capitals)
        if _ENDS_A_SENTENCE.search(text[:start][-_LOOKED_BACK:]):
            word = capitals.get(word[0], word[0].title()) + word[1:]
        if len(word) == end - start:  # a few letters have two for a capital
            shown = shown[:start] + word + shown[end:]
    return shown


def as_a_name(word: str, capitals: Mapping[str, str]) -> str:
    """Return the word with its capitals, if it has any. "john's" gets those of "john"."""
    stem, apostrophe, ending = word.partition(APOSTROPHE)
    return capitals.get(word) or capitals.get(stem, stem) + apostrophe + ending
