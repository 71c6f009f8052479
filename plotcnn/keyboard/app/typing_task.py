"""The person types. Each choice goes onto the disk before it is shown."""

from pathlib import Path
from typing import Any

import numpy as np

from ...core.layout import Layout
from ...language.tokens import last_sentence
from ...live.amplifiers.feed import Feed
from ...live.recorder import HEADER, save_text
from ...readers.markers.keyboard_markers import RecordedTry, end_marker, flash_marker, offer_marker
from ...spelling.flash import Flash
from ..logic.chooser import Choice
from ..logic.keyboard import Keyboard
from ..logic.keys import SPEAK, Action, Key
from .live_recording import LiveRecording
from .panel import why

_WATCH = "Watch a key and count its flashes."
_POINT = "Point at a key with the mouse."
_RESTING = "Resting. Watch Wake to go on."
_AFTER = {
    Action.BACKSPACE: "Taken back.",
    Action.PAGE: "The keys have changed.",
    Action.SPEAK: "Speaking.",
    Action.REST: "Awake again.",
}


class Typing:
    """A `Task`. Its recording and its text go into `folder`."""

    def __init__(self, keyboard: Keyboard, feed: Feed, folder: Path, *, simulated: bool) -> None:
        self.keyboard = keyboard
        self._folder = folder
        board = keyboard.board
        names = [*(key.name for key in board.letters), *(f"word {n}" for n in range(1, board.words + 1))]
        self.recording = LiveRecording(
            folder / HEADER, feed, keyboard.decoder.setup.preprocessing, Layout.by_flash(names)
        )
        self._tries = 0
        self._weighed = 0
        self._choice: Choice | None = None
        self._unexplained: Choice | None = None
        self._prompt = _POINT if simulated else _WATCH
        self._headline = self._prompt
        self._why: dict[str, Any] | None = None

    @property
    def keys(self) -> list[Key]:
        """Those on offer."""
        return self.keyboard.offer.keys

    @property
    def pause(self) -> float:
        """It is longer where there are word keys to read."""
        return self.keyboard.pause

    @property
    def text(self) -> str:
        """As it stands on the screen."""
        return self.keyboard.editor.draft.text

    @property
    def to_speak(self) -> str | None:
        """The sentence, if the try that has just ended asked for it."""
        return last_sentence(self.text) if self._choice and self._choice.key == SPEAK else None

    def view(self) -> dict[str, Any]:
        """The text, what the last choice did, and why it was made."""
        resting = self.keyboard.editor.resting
        headline = _RESTING if resting else self._headline
        return {"stage": "typing", "headline": headline, "text": self.text, "resting": resting, "why": self._why}

    def begin(self, time: float) -> dict[str, Any]:
        """All that the choice will depend on is recorded, so that it can be made again."""
        keyboard = self.keyboard
        names = [key.name for key in self.keys]
        groups = keyboard.decoder.setup.layout.groups if keyboard.settings.flashing == "rows" else ()
        offered = RecordedTry(names, keyboard.offer.prior.tolist(), keyboard.settings.stop_at, keyboard.needed, groups)
        self._tries += 1
        self._weighed = 0
        self._choice = None
        self.recording.mark(time, offer_marker(self._tries, offered))
        return {"keys": names, "typed": self.text}

    def next_flash(self) -> Flash:
        """There is always another."""
        return self.keyboard.next_flash()

    def record(self, flash: Flash, time: float) -> None:
        """With the keys that it lit."""
        self.recording.mark(time, flash_marker(flash.lit))

    def answer(self, segment: np.ndarray | None) -> bool:
        """The keyboard's rule ends the try."""
        self._weighed += 1
        self._choice = self.keyboard.answer(segment)
        return self._choice is not None

    def end(self, *, interrupted: bool) -> int | None:
        """The recording comes first, so a kill can never leave text that it does not account for."""
        choice = self._choice or self.keyboard.interrupt()
        self.recording.mark_now(end_marker(self._tries, choice.place, self._weighed if interrupted else None))
        if choice.key is None:
            self._headline = self._prompt
            return None
        save_text(self._folder, self.text)
        self._headline = _AFTER.get(choice.key.action) or f"Typed: {choice.key.name.strip() or 'space'}"
        self._unexplained = choice
        return choice.place

    def reflect(self) -> None:
        """Explain the last choice."""
        if self._unexplained:
            self._why = why(self._unexplained, self.keyboard.decoder.setup)
            self._unexplained = None
