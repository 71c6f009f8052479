"""The task of typing. Each choice goes onto the disk before it is shown."""

from typing import Any

import numpy as np

from ...core.layout import Layout
from ...live.amplifiers.feed import Feed
from ...live.recorder import HEADER
from ...readers.markers.keyboard_markers import RecordedTry, end_marker, flash_marker, offer_marker
from ...spelling.flash import Flash
from ..logic.chooser import Choice
from ..logic.keyboard import Keyboard
from ..logic.keys import CANCEL, Action, Key
from .live_recording import LiveRecording
from .panel import why
from .saver import Saver
from .screen import label_of

_PROMPT_AFTER = {
    Action.BACKSPACE: "taken_back",
    Action.PAGE: "new_keys",
    Action.PHRASES: "new_keys",
    Action.DELETE: "deleted",
    Action.CASE: "case_changed",
    Action.REST: "awake",
    Action.SPEAK: "nothing_to_say",
    Action.CALL: "calling",
}


class Typing:
    """The `Task` in which the person types. `headline` tells the person what the last try did."""

    def __init__(self, keyboard: Keyboard, feed: Feed, saver: Saver, *, simulated: bool) -> None:
        self.keyboard = keyboard
        self._editor = keyboard.editor
        self._locale = keyboard.settings.locale
        self._saver = saver
        board = keyboard.board
        names = [*(key.name for key in board.letters), *(f"word {n}" for n in range(1, board.words + 1))]
        self.recording = LiveRecording(
            saver.folder / HEADER, feed, keyboard.decoder.setup.preprocessing, Layout.by_flash(names)
        )
        self._tries = 0
        self._weighed = 0
        self._choice: Choice | None = None
        self._unexplained: Choice | None = None
        self._prompt = self._locale.prompt("point" if simulated else "watch")
        self.headline = self._prompt
        self._why: dict[str, Any] | None = None
        # The draft that the recorded keys lead to. Any other must be written into the recording.
        self._recorded = None if self.text or self._editor.cleared else self._editor.draft
        saver.save(is_typing=True)

    @property
    def keys(self) -> list[Key]:
        """The keys on offer."""
        return self.keyboard.offer.keys

    @property
    def pause(self) -> float:
        """The seconds before a try's first flash, which are more where there are word keys to read."""
        return self.keyboard.pause

    @property
    def text(self) -> str:
        """The typed text as it stands on the screen."""
        return self._editor.draft.shown

    def view(self) -> dict[str, Any]:
        """Return the task's part of the screen: what the last choice did, and why it was made."""
        resting = self._editor.resting
        return {
            "stage": "typing",
            "headline": self._locale.prompt("resting") if resting else self.headline,
            "capitals": self.keyboard.offer.capitals,
            "resting": resting,
            "why": self._why,
        }

    def begin(self, time: float) -> dict[str, Any]:
        """Begin a try, and return the marker that announces it.

        All that the choice will depend on is recorded, so that it can be made again.
        """
        keyboard = self.keyboard
        draft = self._editor.draft
        cleared = None if draft is self._recorded else self._editor.cleared
        offered = RecordedTry(
            [key.name for key in self.keys],
            keyboard.offer.prior.tolist(),
            keyboard.settings.stop_at,
            keyboard.needed,
            keyboard.decoder.setup.layout.groups if keyboard.flashes_rows else (),
            capitals=keyboard.offer.capitals,
            restored=None if draft is self._recorded else (draft.shown, draft.spoken),
            cleared=(cleared.shown, cleared.spoken) if cleared else None,
            goes_on=keyboard.offer.goes_on,
        )
        self._tries += 1
        self._weighed = 0
        self._choice = None
        self.recording.mark(time, offer_marker(self._tries, offered))
        return {"keys": offered.keys, "typed": self.text}

    def next_flash(self) -> Flash:
        """Return the next flash. Typing never runs out of them."""
        return self.keyboard.next_flash()

    def record(self, flash: Flash, time: float) -> None:
        """Write a flash's marker into the recording, with the keys that it lit."""
        self.recording.mark(time, flash_marker(flash.lit))

    def answer(self, segment: np.ndarray | None) -> bool:
        """Take the EEG of the oldest unanswered flash, and return whether the keyboard's rule has ended the try."""
        self._weighed += 1
        self._choice = self.keyboard.answer(segment)
        return self._choice is not None

    def end(self, *, interrupted: bool) -> int | None:
        """Record how the try ended, save the text, and return the chosen key's place or None.

        The recording comes first, so a kill can never leave text that it does not account for.
        """
        choice = self._choice or self.keyboard.interrupt()
        self.recording.mark_now(end_marker(self._tries, choice.place, self._weighed if interrupted else None))
        if choice.key is None:
            self.headline = self.headline if interrupted else self._prompt
            return None
        self._recorded = self._editor.draft
        self._saver.save(is_typing=True)
        self.headline = self._headline_after(choice.key, choice)
        self._unexplained = choice
        return choice.place

    def _headline_after(self, key: Key, choice: Choice) -> str:
        if self._editor.to_say:
            return self._locale.prompt("speaking", message=self._editor.to_say)
        if self._editor.did_nothing:
            return self._locale.prompt("nothing_to_change")
        if key == CANCEL:
            return self._locale.prompt("cancelled")
        label = label_of(key, self._locale, choice.offer.capitals)
        return self._locale.prompt(_PROMPT_AFTER.get(key.action, "typed"), key=label)

    def forget(self) -> None:
        """Stop showing what the last choice was."""
        self.headline = self._prompt
        self._why = self._unexplained = None

    def reflect(self) -> None:
        """Explain the last choice."""
        if self._unexplained:
            self._why = why(self._unexplained, self.keyboard.decoder.setup)
            self._unexplained = None
