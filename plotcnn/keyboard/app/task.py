"""What the person is doing: calibrating or typing. Either is a row of tries, each at one key."""

from typing import Any, Protocol

import numpy as np

from ...spelling.flash import Flash
from ..logic.keys import Key
from .live_recording import LiveRecording


class Task(Protocol):
    """A series of tries, either at cued keys or at typing.

    `keys` are those of the try under way, or of the next. It records onto its `recording`.
    """

    recording: LiveRecording

    @property
    def keys(self) -> list[Key]:
        """The keys on the screen, in the order of the board's places."""

    @property
    def pause(self) -> float:
        """Seconds for which the person sees the keys before the first flash."""

    def view(self) -> dict[str, Any]:
        """Return the task's part of the screen."""

    def begin(self, time: float) -> dict[str, Any]:
        """Begin a try, and give the marker that announces it."""

    def next_flash(self) -> Flash | None:
        """Return the next flash, or None if the try has had all its flashes."""

    def record(self, flash: Flash, time: float) -> None:
        """Note that a flash was drawn."""

    def answer(self, segment: np.ndarray | None) -> bool:
        """Take the EEG of the oldest unanswered flash, and return whether that ends the try."""

    def end(self, *, interrupted: bool) -> int | None:
        """Put the try's outcome on the disk, and give the place of the key that was chosen."""

    def reflect(self) -> None:
        """Do the slow work that a try leaves behind, while no keys flash."""
