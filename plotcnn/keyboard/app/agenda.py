"""Which task comes next: a check of the run, a calibration, or typing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.progress import say
from ...live.amplifiers.buffer import warn_if_filtered_otherwise
from ...live.amplifiers.feed import Feed
from ...live.session import warm_up
from ...models.plotnet.estimator import PlotNet
from ...runs.run import Run
from ..logic.keyboard import Keyboard
from .calibration import Calibration
from .cues import Cues
from .messages import Begin, Calibrate, Check, Start
from .notes import Notes
from .panel import warm_up_evidence
from .profile import ADAPTED_FOLDER, RUN_FOLDER
from .run_check import RunCheck
from .saver import Saver
from .screen import Appearance
from .task import Task
from .typing_task import Typing


class Agenda:
    """The order of a sitting's tasks.

    `task` is the one under way. `cues` is the latest check or calibration, and `failure` says why it failed.
    """

    def __init__(
        self,
        feed: Feed,
        appearance: Appearance,
        runs: Sequence[Run],
        saver: Saver,
        notes: Notes,
        rng: np.random.Generator,
        *,
        start: bool,
    ) -> None:
        self.task: Task | None = None
        self.cues: Cues | None = None
        self.typing: Typing | None = None
        self.failure = ""
        self._feed = feed
        self._appearance = appearance
        self._runs = runs
        self._saver = saver
        self._notes = notes
        self._rng = rng
        self._asked: Begin | None = Start() if start else None
        self._keyboard: Keyboard | None = None
        self._is_calibrated_now = False
        if runs:
            self._use(runs[0])

    def _use(self, run: Run) -> None:
        warn_if_filtered_otherwise(run.setup.preprocessing)
        self._run = run
        self._keyboard = Keyboard(run, self._appearance.settings, self._rng, in_person=True, editor=self._saver.editor)
        warm_up(self._keyboard.decoder)
        warm_up_evidence(run.decoder, run.decoder.shape_)

    @property
    def is_under_way(self) -> bool:
        """Whether a task is under way, or one has been asked for."""
        return self._asked is not None

    def ask_for(self, what: Begin) -> None:
        """Ask for the task that is to begin next. Call this only while nothing is under way."""
        self._asked = what
        self.failure = ""

    @property
    def is_a_new_day(self) -> bool:
        """Whether a profile's typing was last begun on an earlier day, and no cued keys are under way."""
        profile = self._saver.profile
        return bool(profile and profile.is_a_new_day) and (self.task is None or self.task is self.typing)

    def begin_the_day(self, what: Begin) -> None:
        """Go on with the typing that has run past midnight, or end it and begin a new sitting with cued keys."""
        if self.typing is None or isinstance(what, Start):
            self._saver.note_the_day()
            return
        if adapted := self.finish_typing():
            self._runs = [adapted, *self._runs]
        self._saver.begin_sitting()
        self.task = self.typing = None
        self._is_calibrated_now = False
        self._use(adapted or self._run)
        self.ask_for(what)

    def finish_typing(self) -> Run | None:
        """Save the text, and the run if it has learned from the typing. Return that run, if it could be saved."""
        adapted = self.typing.keyboard.chooser.finish() if self.typing else None
        is_saved = isinstance(adapted, Run) and self._saver.save_run(adapted, ADAPTED_FOLDER)
        self._saver.save(is_typing=self.typing is not None)
        return adapted if isinstance(adapted, Run) and is_saved else None

    def begin(self) -> Task:
        """Return the task under way, or else begin the one that was asked for."""
        if self.task:
            return self.task
        feed = self._feed
        saver = self._saver
        shared = (self._appearance.board, self._appearance.settings, self._rng)
        if self._keyboard is None or isinstance(self._asked, Calibrate):
            self.task = self.cues = Calibration(
                saver.new_recording("calibration"), feed, PlotNet.preprocessing, *shared
            )
        elif isinstance(self._asked, Check):
            self.task = self.cues = RunCheck(saver.new_recording("check"), feed, self._runs, *shared)
        else:
            if saver.profile and not self._is_calibrated_now:  # so that each sitting holds what its recording needs
                saver.save_run(self._run, RUN_FOLDER)
            saver.note_the_day()
            self.task = self.typing = Typing(self._keyboard, feed, saver, simulated=self._appearance.simulated)
        return self.task

    def move_on(self) -> None:
        """Judge any cued keys after a try, and end their task if it is over.

        Those that end well lead straight to typing.
        """
        cues = self.cues
        if cues is None or cues is not self.task:
            return
        cues.reflect()
        if not cues.is_over:
            return
        self.task = None
        if cues.run is None:
            self._asked = None
            self.failure = cues.failure
            say(f"{cues.failure} Its recording is {cues.recording.path}")
            return
        self._asked = Start()
        self._notes.add(cues.result)
        self._is_calibrated_now = isinstance(cues, Calibration)
        if self._is_calibrated_now and self._saver.save_run(cues.run, RUN_FOLDER):
            self._saver.save(is_typing=False)
            folder = self._saver.folder / RUN_FOLDER
            say(f"{cues.result} The run is in {folder}, and its recording is {cues.recording.path}")
        else:
            say(cues.result)
        if self._is_calibrated_now:
            self._runs = [cues.run, *self._runs]
        self._use(cues.run)

    def take_changes(self) -> None:
        """Take in and save what the carer has changed, between two tries."""
        if self._keyboard:
            self._keyboard.refresh()
        self._saver.save(is_typing=self.typing is not None)

    def forget(self) -> None:
        """Take the history that has been erased off the screen too, and out of the sittings' texts."""
        if self.typing:
            self.typing.forget()
        self._saver.erase_texts()

    def announce(self, prompt: str) -> None:
        """Make this prompt the headline of the typing, until the next try has ended."""
        if self.typing:
            self.typing.headline = self._appearance.settings.locale.prompt(prompt)

    def view(self) -> dict[str, Any]:
        """Return the agenda's part of the screen: the text, advice on how to begin, and the task's view."""
        draft = self._saver.editor.draft
        view: dict[str, Any] = {"text": draft.shown, "spoken": draft.spoken}
        advice = "start"
        if self._runs and self.failure:
            advice = "calibrate"
        elif self._runs and self.is_a_new_day:
            advice = "check"
        view |= {"failure": self.failure, "has_run": bool(self._runs), "advice": advice}
        return view | {"keys": self.task.keys} | self.task.view() if self.task else view
