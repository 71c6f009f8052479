"""The person watches cued keys while rows and columns flash, until PlotNet can read them well enough.

Rows and columns make this an ordinary speller's recording, which every command and other programs can take. They also
show the P300 at every interval from the one before, which the decoder needs for either way of flashing.
"""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from ...core.errors import PlotcnnError, collect_warnings
from ...core.layout import Layout
from ...core.threads import one_blas_thread
from ...live.amplifiers.feed import Feed
from ...models.plotnet.estimator import PlotNet
from ...preprocessing.flashes import Setup, assemble
from ...runs.fitting import Data, fit
from ...runs.response_check import auc_error
from ...runs.run import Run
from ...runs.settings import Settings
from ...spelling.flash import Flash
from ..logic.flashing import Rows
from ..logic.keys import BLANK, SPACE, Action, Board, Key
from ..logic.settings import KeyboardSettings
from .live_recording import LiveRecording
from .readiness import FEWEST_CUES, MOST_CUES, Readiness, readiness

_REPETITIONS = 4  # of each row and column for a cue: ten seconds, for which attention holds
_FAILURES = {
    Readiness.NO_RESPONSE: "Calibration found no P300: the EEG after the cued key's flashes looks like the rest.",
    Readiness.TOO_WEAK: "Calibration found a P300, but it is too weak to type with.",
}
_ADVICE = (
    "Check the electrodes and the reference, and that the person can see each cued key and counts its flashes. "
    "Then start again."
)


class Calibration:
    """A `Task`. Once its `outcome` is ready, `run` is the result. `area` is that run's held-out AUC."""

    def __init__(
        self, path: Path, feed: Feed, board: Board, settings: KeyboardSettings, rng: np.random.Generator
    ) -> None:
        self.outcome = Readiness.GO_ON
        self.run: Run | None = None
        self.area = 0.5
        self.cues = 0
        self._board = board
        self._settings = settings
        self._rng = rng
        names = ["space" if key == SPACE else key.name for key in board.letters]
        layout = Layout.matrix(np.reshape(names, (-1, board.columns)).tolist())
        self._setup = Setup(feed.electrodes, PlotNet.preprocessing, layout, settings.flash_interval, self.pause)
        self.recording = LiveRecording(path, feed, self._setup.preprocessing, layout)
        self._flashes_a_cue = _REPETITIONS * len(layout.groups)
        self._to_cue: list[int] = []
        self._cue = self._next_cue()
        self._finished: list[tuple[int, list[Flash]]] = []

    @property
    def keys(self) -> list[Key]:
        """The word keys stay blank and dark, so the letters lie where they will lie in typing."""
        return [*self._board.letters, *[BLANK] * self._board.words]

    @property
    def pause(self) -> float:
        """Finding a cued key takes about as long as reading the word keys."""
        return self._settings.pause(has_words=True)

    @property
    def failure(self) -> str:
        """Why the calibration will not be good enough; empty if it is, or may yet be."""
        return f"{_FAILURES[self.outcome]} {_ADVICE}" if self.outcome in _FAILURES else ""

    def view(self) -> dict[str, Any]:
        """The cue, and how far the calibration has come."""
        progress = f"Calibration: key {self.cues + 1} of at most {MOST_CUES}."
        if self.cues >= FEWEST_CUES:
            progress += f" The AUC so far is {self.area:.2f}."
        headline = f"Watch {self.keys[self._cue].name.upper()} and count its flashes."
        return {"stage": "calibration", "headline": headline, "cue": self._cue, "status": progress}

    def _next_cue(self) -> int:
        """Each letter comes once before any comes again."""
        if not self._to_cue:
            keys = self._board.letters
            letters = [place for place, key in enumerate(keys) if key.action is Action.TYPE and key.name.isalpha()]
            self._to_cue = self._rng.permutation(letters).tolist()
        return self._to_cue.pop()

    def begin(self, time: float) -> dict[str, Any]:
        """A cue that was interrupted begins afresh."""
        self._rows = Rows(self._setup.layout, self._rng)
        self._unanswered: deque[Flash] = deque()
        self._answered: list[Flash] = []
        self.recording.mark(time, "letter")
        return {"keys": [key.name for key in self.keys], "typed": "", "cue": self._cue}

    def next_flash(self) -> Flash | None:
        """A row or a column of the letters."""
        if len(self._answered) + len(self._unanswered) == self._flashes_a_cue:
            return None
        self._unanswered.append(self._rows.next(np.zeros(0), ()))
        return self._unanswered[-1]

    def record(self, flash: Flash, time: float) -> None:
        """With its code and its label."""
        self.recording.mark(time, f"flash/{flash.codes[0] + 1}/{'target' if flash.lit[self._cue] else 'nontarget'}")

    def answer(self, segment: np.ndarray | None) -> bool:
        """A cue ends with its last flash."""
        self._answered.append(replace(self._unanswered.popleft(), segment=segment))
        return len(self._answered) == self._flashes_a_cue

    def end(self, *, interrupted: bool) -> None:
        """No key is chosen."""
        if not interrupted:
            self._finished.append((self._cue, self._answered))
            self._cue = self._next_cue()

    def reflect(self) -> None:
        """Train on the cues so far, and judge the result."""
        if self.cues == len(self._finished):
            return
        self.cues = len(self._finished)
        if self.cues < FEWEST_CUES:
            return
        self.area = 0.5
        error = 1.0
        try:
            error = self._train()
        except PlotcnnError:  # too little of the EEG can be used, which shows no P300 either
            self.run = None
        self.outcome = readiness(self.cues, self.area, error)

    def _train(self) -> float:
        """Returns the standard error of the AUC."""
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
        with one_blas_thread(), collect_warnings(quiet=True):
            self.run = fit(Data(assemble(X, table, self._setup), []), Settings(), curves=False)
        scores = self.run.decoder.held_out_scores_
        if scores is None or self.run.decoder.calibration_ is None:
            raise PlotcnnError("has too few targets.")
        y = table["target"][~table["rejected"]].to_numpy()
        self.area = float(roc_auc_score(y, scores))
        return auc_error(y)
