"""The text of a recording in format version 1, which had no capitals, fewer spaces and no page of phrases."""

from collections.abc import Iterable

from ...language.tokens import split_off_prefix
from ...readers.markers.keyboard_markers import RecordedTry
from .keys import Action, Key

_PUNCTUATION = tuple(".,?!")
_MOST_UNDONE = 500


def text_of(chosen: Iterable[tuple[RecordedTry, Key | None]]) -> str:
    """Return the text that these tries typed in format version 1, each with its key or none.

    Each state is a text, and whether a word key put its last space.
    """
    states = [("", False)]
    for key in (key for _, key in chosen if key is not None):
        text, has_free_space = states[-1]
        if key.action is Action.BACKSPACE:
            states = states[:-1] or [(text[:-1], False)]
        elif key.action in (Action.TYPE, Action.WORD, Action.PAGE):
            states = [*states[-_MOST_UNDONE:], (_text_after(text, key, has_free_space), key.action is Action.WORD)]
    return states[-1][0]


def _text_after(text: str, key: Key, has_free_space: bool) -> str:
    if key.action is Action.PAGE:
        return text
    if key.action is Action.WORD:
        before = split_off_prefix(text)[0]
        gap = " " if before == text and before.endswith(_PUNCTUATION) else ""
        return before + gap + key.name
    return (text[:-1] if has_free_space and key.name in _PUNCTUATION else text) + key.name
