"""The person watches cued keys while rows and columns flash. Calibrating and checking a run both begin so.

Rows and columns make this an ordinary speller's recording, which every command and other programs can take. They also
show the P300 at every interval from the one before, which the decoder needs for either way of flashing.
"""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...live.amplifiers.feed import Feed
from ...preprocessing.flashes import Flashes
from ...preprocessing.segments import Preprocessing
from ...preprocessing.setup import Setup
from ...runs.run import Run
from ...spelling.flash import Flash
from ..logic.flashing import Rows
from ..logic.keys import BLANK, SPACE, Action, Board, Key
from ..logic.settings import KeyboardSettings
from .live_recording import LiveRecording

_REPETITIONS = 4  # of each row and column for a cue: ten seconds, for which attention holds


class Cues:
    """A `Task` in which the person watches cued keys.

    Once it `is_over`, either `run` is fit to type with, or `failure` says why there is none. `area` is that run's AUC
    on flashes that it did not learn from.
    """

    def __init__(
        self,
        path: Path,
        feed: Feed,
        preprocessing: Preprocessing,
        board: Board,
        settings: KeyboardSettings,
        rng: np.random.Generator,
    ) -> None:
        self.is_over = False
        self.failure = ""
        self.run: Run | None = None
        self.area = 0.5
        self.cues = 0
        self._board = board
        self._settings = settings
        self._rng = rng
        names = ["space" if key == SPACE else key.name for key in board.letters]
        layout = Layout.matrix(np.reshape(names, (-1, board.columns)).tolist())
        self._setup = Setup(feed.electrodes, preprocessing, layout, settings.flash_interval, self.pause)
        self.recording = LiveRecording(path, feed, preprocessing, layout)
        self._flashes_a_cue = _REPETITIONS * len(layout.groups)
        self._to_cue: list[int] = []
        self._cue = self._next_cue()
        self._finished: list[tuple[int, list[Flash]]] = []

    @property
    def keys(self) -> list[Key]:
        """The keys on the screen.

        The word keys stay blank and dark, so the letters lie where they will lie in typing.
        """
        return [*self._board.letters, *[BLANK] * self._board.words]

    @property
    def pause(self) -> float:
        """The seconds before a cue's first flash. Finding a cued key takes about as long as reading the word keys."""
        return self._settings.pause(has_words=True)

    @property
    def progress(self) -> str:
        """A line for the screen that says how far the task has come."""
        raise NotImplementedError

    @property
    def result(self) -> str:
        """A sentence that says what the task has shown, once it has ended well."""
        raise NotImplementedError

    def _judge(self) -> None:
        """Decide after each cue whether the task is over, and with what run or failure."""
        raise NotImplementedError

    def view(self) -> dict[str, Any]:
        """Return the task's part of the screen: the cue and the progress."""
        headline = self._settings.locale.prompt("cue", key=self.keys[self._cue].name.title())
        return {"stage": "calibration", "headline": headline, "cue": self._cue, "status": self.progress}

    def _next_cue(self) -> int:
        """Return the place of the next key to cue. Each letter comes once before any comes again."""
        if not self._to_cue:
            keys = self._board.letters
            letters = [place for place, key in enumerate(keys) if key.action is Action.TYPE and key.name.isalpha()]
            self._to_cue = self._rng.permutation(letters).tolist()
        return self._to_cue.pop()

    def begin(self, time: float) -> dict[str, Any]:
        """Begin a cue's try, and return the marker that announces it. A cue that was interrupted begins afresh."""
        self._rows = Rows(self._setup.layout, self._rng)
        self._unanswered: deque[Flash] = deque()
        self._answered: list[Flash] = []
        self.recording.mark(time, "letter")
        return {"keys": [key.name for key in self.keys], "typed": "", "cue": self._cue}

    def next_flash(self) -> Flash | None:
        """Return the next flash, a row or a column of the letters, or None if the cue has had all its flashes."""
        if len(self._answered) + len(self._unanswered) == self._flashes_a_cue:
            return None
        self._unanswered.append(self._rows.next(np.zeros(0), ()))
        return self._unanswered[-1]

    def record(self, flash: Flash, time: float) -> None:
        """Write a flash's marker into the recording, with its code and its label."""
        self.recording.mark(time, f"flash/{flash.codes[0] + 1}/{'target' if flash.lit[self._cue] else 'nontarget'}")

    def answer(self, segment: np.ndarray | None) -> bool:
        """Take the EEG of the oldest unanswered flash, and return whether it was the cue's last, which ends the try."""
        self._answered.append(replace(self._unanswered.popleft(), segment=segment))
        return len(self._answered) == self._flashes_a_cue

    def end(self, *, interrupted: bool) -> None:
        """End the try, and go on to the next cue unless it was interrupted. No key is chosen."""
        if not interrupted:
            self._finished.append((self._cue, self._answered))
            self._cue = self._next_cue()

    def reflect(self) -> None:
        """Judge the cues so far."""
        if self.cues < len(self._finished):
            self.cues = len(self._finished)
            self._judge()

    def _flashes(self) -> Flashes:
        """Return the flashes of the finished cues, with their labels."""
        rows = [
            (trial, flash.codes[0] + 1, int(flash.lit[cue]), flash.segment)
            for trial, (cue, flashes) in enumerate(self._finished)
            for flash in flashes
        ]
        table = pd.DataFrame([row[:3] for row in rows], columns=["trial", "code", "target"])
        table = table.assign(rejected=[row[3] is None for row in rows], file=self.recording.path.name)
        if table["rejected"].all():
            raise PlotcnnError("has no EEG.")
        nothing = np.zeros((len(self._setup.channels), self._setup.preprocessing.samples))
        X = np.array([nothing if segment is None else segment for *_, segment in rows])
        return Flashes(X, table, self._setup)
