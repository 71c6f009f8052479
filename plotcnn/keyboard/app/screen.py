"""All that the page draws, as one message. page/types.js describes the same fields for the script."""

from dataclasses import dataclass
from typing import Any

from ...core.errors import count
from ..logic.keys import Board, Key
from ..logic.settings import KeyboardSettings
from .link import Frames

NOTICE = (
    "Keys will flash several times a second. Flashing light can cause a seizure in people with photosensitive "
    "epilepsy. Ask a doctor first if that may apply, and stop at once if anyone feels unwell."
)


@dataclass(frozen=True)
class Appearance:
    """What stays the same from screen to screen."""

    board: Board
    settings: KeyboardSettings
    simulated: bool = False
    photodiode: bool = False

    def screen(self, keys: list[Key] | None = None, **changes: Any) -> dict[str, Any]:
        """The signal check, unless `changes` say otherwise."""
        language = self.settings.language
        places = self.board.places.tolist() if keys else []
        return {
            "type": "screen",
            "stage": "check",
            "headline": "",
            "status": "",
            "text": "",
            "keys": [
                {"name": key.name, "action": key.action.value, "row": row, "column": column}
                for key, (row, column) in zip(keys or [], places, strict=True)
            ],
            "cue": None,
            "resting": False,
            "why": None,
            "hold": "",
            "paused": False,
            "failure": "",
            "frames": "",
            "notes": [],
            "notice": NOTICE,
            "interval": self.settings.flash_interval,
            "language": (language.code if language else None) or "",
            "simulated": self.simulated,
            "photodiode": self.photodiode,
        } | changes


def frames_in_words(frames: Frames) -> str:
    """Empty before the first flash."""
    if not frames.flashes:
        return ""
    dropped = f"{count(frames.dropped, 'frame')} dropped in {count(frames.flashes, 'flash')}"
    return f"The screen runs at {frames.rate:.0f} Hz, with {dropped}."
