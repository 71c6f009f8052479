"""Spaces, which would cost the person seconds each, and so are put in for them. The text is in small letters.

There is one rule. Two things that follow each other have a space between them if `_stand_apart` says so, or if the
person has typed one. They never have two.
"""

import regex

from ...language.tokens import APOSTROPHE, OWN_MARKS, is_letter, split_off_prefix

PUNCTUATION = ".,?!" + "".join(OWN_MARKS)
CLOSING = ";:%)]}»"
OPENING = "([{«¿¡"
QUOTE = '"'
BEFORE_A_NUMBER = (".", "-")
_JOINING = APOSTROPHE + "-/@"
_IN_AN_ADDRESS = regex.compile(r"(?:@|://|^www\.)(?:\S*[\p{L}\d.:?])?$")  # where a point ends no sentence
_NUMBER = regex.compile(r"(?<![\p{L}\d])\d+$")  # but not the end of "b12"
_WITHIN_A_NUMBER = regex.compile(r"\d[.,:]$")
# A word belongs to what is before it if together they end so, as in "5th" or "p.m".
_ONE_WORD = regex.compile(r"(?:\d(?:st|nd|rd|th)|(?<!\p{L})(?:[ap]\.m|e\.g|i\.e|o\.k|p\.s|u\.[sk]|u\.s\.a))$")
_LOOKED_BACK = 80  # characters, which is more than a word and the signs before it


def attaches(text: str, character: str) -> bool:
    """Return whether the character belongs straight after the text's last word."""
    return _is_in_a_quotation(text) if character == QUOTE else character in PUNCTUATION + CLOSING + _JOINING


def _is_in_a_quotation(text: str) -> bool:
    return text.rpartition("\n")[2].count(QUOTE) % 2 == 1


def with_typed(text: str, typed: str, *, has_free_space: bool) -> str:
    """Return the text with a character typed, or a word key's word, which comes with its space.

    A word replaces the letters of it that were typed. A `free` space at the end is one that the person did not type,
    and a sign that belongs to the word takes its place.
    """
    if typed == " ":
        return text if not text or text[-1].isspace() else f"{text} "
    is_whole = len(typed) > 1
    if not (is_whole or is_letter(typed)):
        if has_free_space and attaches(text, typed):
            return text[:-1] + typed
        return text + " " * _stand_apart(text, typed) + typed
    before, prefix = split_off_prefix(text)
    word = typed if is_whole else prefix + typed
    if _ONE_WORD.search(_last_piece(before.removesuffix(" ")) + word.split()[0]):
        return before.removesuffix(" ") + word
    return before + " " * _stand_apart(before, word[0], is_word_key=is_whole and not prefix) + word


def _last_piece(text: str) -> str:
    """Return all that follows the text's last space."""
    return regex.split(r"\s", text[-_LOOKED_BACK:])[-1]


def _stand_apart(text: str, first: str, *, is_word_key: bool = False) -> bool:
    """Return whether something that begins with the character `first` needs a space after this text."""
    last = _last_piece(text)
    begins_something = is_letter(first) or first.isdigit() or first in OPENING + QUOTE
    if not (last and begins_something) or attaches(text, first):
        return False
    if is_word_key and last[-1].isdigit():
        return True
    if _IN_AN_ADDRESS.search(last):
        return False
    if first.isdigit() and (_WITHIN_A_NUMBER.search(last) or last in PUNCTUATION):
        return False
    if last[-1] in PUNCTUATION + CLOSING or (last[-1] == QUOTE and not _is_in_a_quotation(text)):
        return True
    return bool(_NUMBER.search(last)) and not first.isdigit() and first != QUOTE


def without_last_word(text: str) -> str:
    """Return the text without its last word. The signs and the space after it go too."""
    return regex.sub(r"\S*\s*\Z", "", text, count=1)


def as_spaced(phrase: str) -> str:
    """Return the text that stands once each of the phrase's characters has been typed."""
    text = ""
    for character in phrase:
        text = with_typed(text, character, has_free_space=False)
    return text
