"""The messages that the page may send. Each is a JSON object, whose `type` names one of these classes."""

import json
from dataclasses import dataclass, fields
from typing import Any, get_args

LONGEST = 4000  # characters. The page's own messages have about a hundred, and the carer's phrases a thousand
_LARGEST = 1e12  # of any number. The page's clock takes thirty years to count so many milliseconds


class Refused(ValueError):
    """The error for a message that the page would not have sent."""


@dataclass(frozen=True)
class Pong:
    """The answer to a ping, with the page's time in milliseconds."""

    ping: int
    time: float


@dataclass(frozen=True)
class Shown:
    """The report that a flash was drawn in the frame of this `time`.

    `dropped` frames are counted from the last report.
    """

    flash: int
    time: float
    frame_rate: float
    dropped: int


@dataclass(frozen=True)
class Visibility:
    """The report of whether the page can be seen."""

    visible: bool


@dataclass(frozen=True)
class Start:
    """The message that someone has pressed Start."""


@dataclass(frozen=True)
class Pause:
    """The message that a carer has paused the keyboard, or let it go on."""

    paused: bool


@dataclass(frozen=True)
class Point:
    """The message that the pointer is over the key at this place, if it is `on_key`."""

    on_key: bool
    place: int


@dataclass(frozen=True)
class Abilities:
    """The report of whether the browser has a voice for the language, and whether it is allowed to make sound yet."""

    has_voice: bool
    may_sound: bool


@dataclass(frozen=True)
class Check:
    """The message that someone has asked for a check of the run."""


@dataclass(frozen=True)
class Calibrate:
    """The message that someone has asked for a new calibration."""


@dataclass(frozen=True)
class Answer:
    """The message that a carer has come, so the ringing can stop."""


@dataclass(frozen=True)
class Voice:
    """The message that a carer has chosen a voice, and its rate."""

    name: str
    rate: float


@dataclass(frozen=True)
class Trial:
    """The message that a carer wants to hear the voice."""


@dataclass(frozen=True)
class Unspoken:
    """The report that the browser could not say the last message."""


@dataclass(frozen=True)
class Phrases:
    """The message that a carer has rewritten the phrases, one on each line."""

    lines: str


@dataclass(frozen=True)
class Add:
    """The message that a carer has added a name or another word."""

    word: str


@dataclass(frozen=True)
class Remove:
    """The message that a carer has removed a learned word."""

    word: str


@dataclass(frozen=True)
class Erase:
    """The message that a carer has erased the history."""


Begin = Start | Check | Calibrate
Edit = Phrases | Add | Remove | Erase
Command = Begin | Edit | Pause | Point | Answer | Voice | Trial | Unspoken
Message = Pong | Shown | Visibility | Abilities | Command
_KINDS: dict[str, Any] = {kind.__name__.lower(): kind for kind in get_args(Message)}


def parse(text: str) -> Message:
    """Parse a message, which must have just its own fields, each of the right type. Anything else is `Refused`."""
    if len(text) > LONGEST:
        raise Refused("it is too long")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refused("it is not JSON") from error
    if not isinstance(content, dict) or str(content.get("type")) not in _KINDS:
        raise Refused("it is of no known type")
    kind = _KINDS[content.pop("type")]
    types = {field.name: field.type for field in fields(kind)}
    if content.keys() != types.keys() or not all(_is_valid_field(content[name], types[name]) for name in types):
        raise Refused("its fields are wrong")
    return kind(**content)


def _is_valid_field(value: object, wanted: object) -> bool:
    if isinstance(value, str):
        return wanted is str and value.encode(errors="replace").decode() == value  # half a character cannot be saved
    if isinstance(value, bool):
        return wanted is bool
    if isinstance(value, int):
        return wanted in (int, float) and 0 <= value < _LARGEST
    return isinstance(value, float) and wanted is float and 0 <= value < _LARGEST
