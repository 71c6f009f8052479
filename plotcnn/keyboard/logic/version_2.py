"""The text of a recording in format version 2.

It had other rules for spaces, and backspace went past Speak or a phrase to the key before.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import regex

from ...language.tokens import is_letter, split_off_prefix
from ...readers.markers.keyboard_markers import RecordedTry
from .keys import CLEAR, SPACE, TO_DIGITS, Action, Key
from .spacing import CLOSING, PUNCTUATION, attaches, without_last_word
from .typesetting import capitalised, in_small_letters

_MOST_UNDONE = 500
_OPENING = "([{«¿¡"
_ADDRESS = regex.compile(r"[@/]|^www\.")
_INITIAL = regex.compile(r"(?:^|\.)\p{L}\.$")
_NUMBER = regex.compile(r"(?<![\p{L}\d])\d+$")
_WITHIN_A_NUMBER = regex.compile(r"\d[.,:]$")
_ORDINAL = regex.compile(r"(?<=\d) (?=(?:st|nd|rd|th)\P{L}$)")
_LOOKED_BACK = 80


@dataclass(frozen=True)
class _State:
    text: str = ""
    shown: str = ""
    spoken: int = 0
    on_digits: bool = False
    has_free_space: bool = False

    @property
    def has_news(self) -> bool:
        return any(map(str.isalnum, self.text[self.spoken :]))

    def cut_to(self, length: int) -> "_State":
        text = self.text[:length]
        spoken = self.spoken if length >= self.spoken else text.rfind("\n") + 1
        return _State(text, self.shown[:length], spoken, self.on_digits)

    def after(self, key: Key, capitals: Mapping[str, str]) -> "_State":
        text, spoken, is_word = self.text, self.spoken, key.action is Action.WORD
        message_is_over = spoken > 0 and text[spoken - 1] != "\n" and not self.has_news
        if message_is_over and key != SPACE and not attaches(text, key.name[0]):
            text = f"{text.rstrip()}\n"
            spoken = len(text)
        if is_word:
            before, prefix = split_off_prefix(text)
            text = _ORDINAL.sub("", before + ("" if prefix else _gap_before(before, key.name[0])) + key.name)
        elif self.has_free_space and text == self.text and attaches(text, key.name):
            text = text[:-1] + key.name
        else:
            text = _ORDINAL.sub("", text + _gap_before(text, key.name) + key.name)
        shown = capitalised(text, self.text, self.shown, capitals)
        return _State(text, shown, min(spoken, len(text)), self.on_digits and key != SPACE and not is_word, is_word)


def _gap_before(text: str, character: str) -> str:
    last = regex.split(r"\s", text[-_LOOKED_BACK:])[-1]
    begins_something = is_letter(character) or character.isdigit() or character in _OPENING
    if not (last and begins_something) or _ADDRESS.search(last):
        return ""
    if character.isdigit() and (_WITHIN_A_NUMBER.search(last) or last in PUNCTUATION):
        return ""
    if last[-1] in PUNCTUATION + CLOSING:
        return "" if _INITIAL.search(last) else " "
    return " " if _NUMBER.search(last) and not character.isdigit() else ""


def text_of(chosen: Iterable[tuple[RecordedTry, Key | None]]) -> str:
    """Return the text that these tries typed in format version 2, each with its key or none."""
    states, shows_phrases = [_State()], False
    for recorded, key in chosen:
        if recorded.restored:
            shown, spoken = recorded.restored
            states, shows_phrases = [_State(in_small_letters(shown), shown, min(spoken, len(shown)))], False
        if key is not None:
            if not (key.action is Action.BACKSPACE and shows_phrases):
                states = _states_after(states, key, recorded.capitals)
            shows_phrases = key.action is Action.PHRASES
    return states[-1].shown


def _states_after(states: list[_State], key: Key, capitals: Mapping[str, str]) -> list[_State]:
    state, kept = states[-1], states[-_MOST_UNDONE:]
    if key.action is Action.BACKSPACE:
        return states[:-1] or [state.cut_to(max(0, len(state.text) - 1))]
    if key.action is Action.SPEAK and state.has_news:
        shown = capitalised(state.text, state.text, state.shown, capitals, ends=True)
        return [*states[:-1], replace(state, shown=shown, spoken=len(state.text), on_digits=False)]
    if key.action is Action.PAGE and (key == TO_DIGITS) != state.on_digits:
        return [*kept, replace(state, on_digits=key == TO_DIGITS, has_free_space=False)]
    if key.action is Action.DELETE:
        return [*kept, state.cut_to(0 if key == CLEAR else len(without_last_word(state.text)))]
    return [*kept, state.after(key, capitals)] if key.action in (Action.TYPE, Action.WORD) else states
