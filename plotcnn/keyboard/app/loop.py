"""The loop that joins the EEG, the page and the person's task: signal check, then calibration, then typing.

It reads a clock that it is given and never sleeps, so it runs in simulated time as it does in real time.
"""

import itertools
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import collect_warnings, warn
from ...core.names import listed
from ...core.progress import say, set_status
from ...live.amplifiers.buffer import warn_if_filtered_otherwise
from ...live.amplifiers.clock import Clock
from ...live.amplifiers.feed import Feed
from ...live.session import warm_up
from ...runs.run import Run
from ..logic.keyboard import Keyboard
from .calibration import Calibration
from .flash_scheduler import FlashScheduler
from .link import Link, Publish
from .messages import Command, Pause, Point
from .panel import warm_up_evidence
from .readiness import Readiness
from .screen import NOTICE, Appearance, frames_in_words
from .task import Task
from .typing_task import Typing

RUN_FOLDER = "run"
_GETTING_READY = 2.0  # seconds more before the first flash of a task or after a halt, in which to read the screen
_STILL = 0.5  # seconds for which the panel stands still before the keys flash, however long it took to make
_TRACES = 0.25  # seconds between two drawings of the electrodes' traces
_NOTE_LASTS = 120.0  # seconds for which a warning stays on the screen
_MOST_NOTES = 4
_OFTEN_DROPPED = 0.2  # dropped frames a flash, from which the timing suffers
_FLASHES_TO_TELL = 100
_NO_PAGE = "No page is open. Open the address that plotcnn printed."
_HIDDEN = "The page is hidden. Bring it to the front to go on."
_TIMING = "Timing the screen."
_PAUSED = "Paused. Press the space bar to go on."


@dataclass(frozen=True)
class Wiring:
    """What the loop is connected to. `publish` takes the markers."""

    feed: Feed
    link: Link
    publish: Publish
    clock: Clock


class KeyboardLoop:
    """Call `step` often, and `close` at the end. With no `run`, it calibrates first.

    `pointer` is the place of the key under the mouse pointer.
    """

    def __init__(
        self,
        wiring: Wiring,
        appearance: Appearance,
        run: Run | None,
        folder: Path,
        rng: np.random.Generator,
        *,
        start: bool,
    ) -> None:
        self.pointer: int | None = None
        self.typing: Typing | None = None
        self.calibration: Calibration | None = None
        self._feed = wiring.feed
        self._link = wiring.link
        self._publish = wiring.publish
        self._clock = wiring.clock
        self._appearance = appearance
        self._folder = folder
        self._rng = rng
        self._keyboard = self._keyboard_for(run) if run else None
        self._task: Task | None = None
        self._scheduler: FlashScheduler | None = None
        self._started = start
        self._paused = False
        self._failure = ""
        self._hold = ""
        self._breaks = -1
        self._refusals = 0
        self._extra_pause = _GETTING_READY
        self._traces_due = -np.inf
        self._notes: deque[tuple[float, str]] = deque(maxlen=_MOST_NOTES)
        self._shown_notes: list[str] = []
        if start:
            self._note(NOTICE)

    def _keyboard_for(self, run: Run) -> Keyboard:
        warn_if_filtered_otherwise(run.setup.preprocessing)
        keyboard = Keyboard(run, self._appearance.settings, self._rng, in_person=True)
        warm_up(keyboard.decoder)
        warm_up_evidence(run.decoder, run.decoder.shape_)
        return keyboard

    def step(self) -> None:
        """Do what is due. Any warning also goes onto the screen, once the keys stand still."""
        with collect_warnings() as found:
            self._step()
        for message in found:
            self._note(message)

    def _note(self, message: str) -> None:
        others = [note for note in self._notes if note[1] != message]
        self._notes = deque([*others, (self._clock(), message)], maxlen=_MOST_NOTES)

    def _step(self) -> None:
        for command in self._link.take_commands():
            self._obey(command)
        if self._scheduler:
            self._scheduler.take_shown()
        jumped = self._take_eeg()
        set_status(self._feed.failure or self._feed.condition)
        hold = self._reason_to_hold()
        if jumped or hold != self._hold or self._link.breaks != self._breaks:
            self._halt(hold)
        if hold or not self._started:
            self._show_traces()
        elif self._scheduler is None:
            self._begin_try()
        elif self._scheduler.answer():
            self._end_try(interrupted=False)
        elif self._scheduler.is_overdue(self._clock()):
            warn("the page did not draw a flash in time, so nothing was typed. Keep its window in front.")
            self._end_try(interrupted=True)
        else:
            self._scheduler.flash_if_due(self._clock())

    def _obey(self, command: Command) -> None:
        if isinstance(command, Point):
            self.pointer = command.place if command.on_key else None
        elif isinstance(command, Pause):
            self._paused = command.paused and self._started
        else:
            self._started = True

    def _take_eeg(self) -> bool:
        """True if the EEG's clock has jumped."""
        chunks = self._feed.pull()
        for chunk in chunks:
            if self._task:
                self._task.recording.add(chunk)
        return any(chunk.jumped for chunk in chunks)

    def _reason_to_hold(self) -> str:
        """Why nothing may flash; empty if it may."""
        link = self._link
        if not link.is_visible:
            return _HIDDEN if link.has_page and link.is_timed else _NO_PAGE
        if self._paused:
            return _PAUSED
        return self._feed.fault or ("" if link.is_timed else _TIMING)

    def _halt(self, hold: str) -> None:
        """Something has come between the person and the keys, so the try under way types nothing."""
        if self._task and hold != self._hold and (hold or self._hold) in (_NO_PAGE, _HIDDEN, _PAUSED):
            say(hold or "Going on.")
        self._hold = hold
        self._breaks = self._link.breaks
        self._extra_pause = _GETTING_READY
        self._end_try(interrupted=True)
        self._show()

    def _begin_try(self) -> None:
        task = self._task or self._begin_task()
        self._warn_of_the_page()
        now = self._clock()
        self._publish(task.begin(now), now)
        self._show()
        first = now + task.pause + self._extra_pause
        self._extra_pause = 0.0
        if task is self.typing:
            task.reflect()
            self._show()
            first = max(first, self._clock() + min(_STILL, task.pause))
        self._scheduler = FlashScheduler(task, self._link, self._appearance.settings.flash_interval, first)

    def _begin_task(self) -> Task:
        self._failure = ""
        self._extra_pause = _GETTING_READY
        if bad := [f"{each.name} is {each.verdict}" for each in self._feed.verdicts() if each.is_bad]:
            warning = f"{listed(bad, 6)}. Pause to see the traces."
            warn(warning)
            self._note(warning)  # for the first screen already
        if self._keyboard:
            self._task = self.typing = Typing(
                self._keyboard, self._feed, self._folder, simulated=self._appearance.simulated
            )
            return self.typing
        paths = (self._folder / f"calibration{'' if n == 1 else f'-{n}'}.vhdr" for n in itertools.count(1))
        path = next(path for path in paths if not path.exists())
        self._task = self.calibration = Calibration(
            path, self._feed, self._appearance.board, self._appearance.settings, self._rng
        )
        return self.calibration

    def _end_try(self, *, interrupted: bool) -> None:
        if not (self._scheduler and self._task):
            return
        self._link.withdraw()
        self._scheduler.take_shown()
        self._scheduler = None
        self._publish({"chosen": self._task.end(interrupted=interrupted)}, self._clock())
        if self.typing and (sentence := self.typing.to_speak):
            self._link.tell({"type": "speak", "text": sentence})
        if self.calibration and self._task is self.calibration:
            self._judge(self.calibration)

    def _judge(self, calibration: Calibration) -> None:
        calibration.reflect()
        if calibration.outcome is Readiness.GO_ON:
            return
        self._task = None
        if calibration.failure or calibration.run is None:
            self._failure = calibration.failure
            self._started = False
            say(f"{self._failure} Its recording is {calibration.recording.path}")
            self._show()
            return
        calibration.run.save(self._folder / RUN_FOLDER)
        done = f"Calibration is done after {calibration.cues} keys, with an AUC of {calibration.area:.2f}."
        say(f"{done} The run is in {self._folder / RUN_FOLDER}, and its recording is {calibration.recording.path}")
        self._note(done)
        self._keyboard = self._keyboard_for(calibration.run)

    def _warn_of_the_page(self) -> None:
        frames = self._link.frames
        if frames.flashes >= _FLASHES_TO_TELL and frames.dropped > _OFTEN_DROPPED * frames.flashes:
            warn("the screen often drops frames, which blurs the timing. Close other programs, and use mains power.")
        if self._link.refusals > self._refusals:
            self._refusals = self._link.refusals
            warn("the page sent a faulty message, which was refused.")

    def _show(self) -> None:
        changes: dict[str, Any] = self._task.view() if self._task else {"failure": self._failure}
        changes["hold"] = "" if self._hold in (_NO_PAGE, _TIMING) else self._hold
        changes["paused"] = self._paused
        changes["frames"] = frames_in_words(self._link.frames)
        changes["notes"] = self._shown_notes = self._current_notes()
        self._link.show(self._appearance.screen(self._task.keys if self._task else None, **changes))

    def _current_notes(self) -> list[str]:
        notes = [note for time, note in self._notes if self._clock() - time < _NOTE_LASTS]
        return [*filter(None, [self._feed.condition]), *notes]

    def _show_traces(self) -> None:
        if self._link.is_visible and self._clock() >= self._traces_due:
            if self._current_notes() != self._shown_notes:
                self._show()
            self._traces_due = self._clock() + _TRACES
            electrodes = [each._asdict() | {"bad": each.is_bad} for each in self._feed.verdicts()]
            self._link.tell({"type": "signal", "electrodes": electrodes})

    def close(self) -> None:
        """End the try under way, with nothing typed."""
        self._end_try(interrupted=True)
