"""All that the page draws, as one message. page/types.js describes the same fields for the script."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import count
from ...language.languages import ENGLISH, tags_of
from ..logic.keys import SPACE, Action, Board, Key
from ..logic.locale import Locale
from ..logic.settings import KeyboardSettings
from ..logic.typesetting import as_a_name
from .link import Frames

_DOTTED_CIRCLE = "\u25cc"  # stands for the letter that a vowel sign or an accent joins
_RIGHT_TO_LEFT = ("R", "AL")  # as Unicode classes letters
_LONGEST_LABEL = 60  # characters of an earlier message


@dataclass(frozen=True)
class Appearance:
    """What stays the same from screen to screen. `notices` are always in the carer's panel."""

    board: Board
    settings: KeyboardSettings
    simulated: bool = False
    photodiode: bool = False
    notices: Sequence[str] = ()

    @property
    def language_tags(self) -> list[str]:
        """The tags that a voice for the language may have. There are none for a language that has no list."""
        code = self.settings.language.code if self.settings.language else ENGLISH
        return tags_of(code) if code else []

    def screen(
        self, keys: Sequence[Key] = (), capitals: Mapping[str, str] | None = None, **changes: Any
    ) -> dict[str, Any]:
        """Return the message that describes a whole screen. It is the signal check, unless `changes` say otherwise."""
        locale = self.settings.locale
        is_right_to_left = unicodedata.bidirectional(self.board.letters[0].name) in _RIGHT_TO_LEFT
        return {
            "type": "screen",
            "stage": "check",
            "headline": "",
            "status": "",
            "text": "",
            "spoken": 0,
            "keys": [
                {
                    "name": key.name,
                    "label": label_of(key, locale, capitals or {}),
                    "action": "again" if key.says_again else key.action.value,
                    "row": row,
                    "column": column,
                }
                for key, (row, column) in zip(keys, self.board.places.tolist(), strict=False)
            ],
            "cue": None,
            "resting": False,
            "why": None,
            "hold": "",
            "paused": False,
            "alarm": False,
            "calling": False,
            "may_go_on": False,
            "failure": "",
            "has_run": False,
            "advice": "start",
            "voice": None,
            "unspoken": "",
            "shows_unspoken": False,
            "memory": None,
            "frames": "",
            "notes": list(self.notices),
            "words": {**locale.page, "calling": locale.prompt("calling")},
            "verdicts": locale.verdicts,
            "locale": locale.code,
            "interval": self.settings.flash_interval,
            "languages": self.language_tags,
            "direction": "rtl" if is_right_to_left else "ltr",
            "simulated": self.simulated,
            "photodiode": self.photodiode,
        } | changes


def label_of(key: Key, locale: Locale, capitals: Mapping[str, str]) -> str:
    """Return the label that a key shows.

    Capitals are easier to tell apart from afar. A letter with no capital of its own stays as it is.
    """
    if key.action is Action.WORD:
        return " ".join(as_a_name(word, capitals) for word in key.name.split())
    if key.action is Action.SAY:
        return key.phrase if len(key.phrase) <= _LONGEST_LABEL else f"{key.phrase[: _LONGEST_LABEL - 1]}…"
    if key.action is not Action.TYPE or key == SPACE:
        return locale.keys.get("space" if key == SPACE else key.name, "")
    if unicodedata.category(key.name).startswith("M"):
        return _DOTTED_CIRCLE + key.name
    capital = capitals.get(key.name, key.name.title())
    return capital if len(capital) == 1 else key.name


def frames_in_words(frames: Frames) -> str:
    """Return a sentence on the screen's rate and its dropped frames, or an empty string before the first flash."""
    if not frames.flashes:
        return ""
    dropped = f"{count(frames.dropped, 'frame')} dropped in {count(frames.flashes, 'flash')}"
    return f"The screen runs at {frames.rate:.0f} Hz, with {dropped}."
