"""The loop that joins the EEG, the page and the person's task: signal check, then cued keys, then typing.

It reads a clock that it is given and never sleeps, so it runs in simulated time as it does in real time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import collect_warnings, warn
from ...core.progress import say, set_status
from ...live.amplifiers.clock import Clock
from ...live.amplifiers.feed import Feed
from ...runs.run import Run
from .agenda import Agenda
from .alarm import Alarm
from .carer import Carer
from .flash_scheduler import FlashScheduler
from .link import Link, Publish
from .messages import Answer, Begin, Command, Erase, Pause, Point, Trial, Unspoken, Voice
from .notes import Notes
from .saver import Saver
from .screen import Appearance, frames_in_words
from .signal_monitor import SignalMonitor, in_words
from .speaker import Speaker
from .system_voice import SystemVoice

_GETTING_READY = 2.0  # seconds more before the first flash of a task or after a halt, in which to read the screen
_STILL = 0.5  # seconds for which the panel stands still before the keys flash, however long it took to make
_THINKING = 0.5  # seconds of the pause that may go on choosing the word keys. If that takes longer, the pause grows
_TRACES = 0.25  # seconds between two drawings of the electrodes' traces
_READING = 8.0  # seconds for which a message that could not be spoken takes the keys' place
_AWAY = 30.0  # seconds for which the page may be hidden or gone before the carer is rung for
_RENEWED = 60.0  # seconds between two savings of an open call
_OFTEN_DROPPED = 0.2  # dropped frames a flash, from which the timing suffers
_FLASHES_TO_TELL = 100
_NO_PAGE = "No page is open. Open the address that plotcnn printed."
_TIMING = "Timing the screen."


@dataclass(frozen=True)
class Wiring:
    """What the loop is connected to. `publish` takes the markers."""

    feed: Feed
    link: Link
    publish: Publish
    clock: Clock
    system_voice: SystemVoice | None = None


class KeyboardLoop:
    """The loop that runs the keyboard.

    Call `step` often, and `close` at the end. `runs` come with the latest first. With none, it calibrates first.
    `pointer` is the place of the key under the mouse pointer.
    """

    def __init__(
        self,
        wiring: Wiring,
        appearance: Appearance,
        runs: Sequence[Run],
        saver: Saver,
        rng: np.random.Generator,
        *,
        start: bool,
    ) -> None:
        self.pointer: int | None = None
        self._feed = wiring.feed
        self._link = wiring.link
        self._publish = wiring.publish
        self._clock = wiring.clock
        self._appearance = appearance
        self._locale = appearance.settings.locale
        self._saver = saver
        self._editor = saver.editor
        self._carer = Carer(self._editor, self._locale)
        self._notes = Notes(self._clock)
        self._alarm = Alarm(self._clock)
        self._monitor = SignalMonitor(self._feed, self._clock, runs[0] if runs else None)
        self._speaker = Speaker(self._link, self._clock, wiring.system_voice, saver.voice)
        self.agenda = Agenda(self._feed, appearance, runs, saver, self._notes, rng, start=start)
        self._scheduler: FlashScheduler | None = None
        self._paused = False
        self._hold = ""
        self._breaks = -1
        self._refusals = 0
        self._extra_pause = _GETTING_READY
        self._chosen_at = -np.inf
        self._read_until = -np.inf
        self._traces_due = -np.inf
        self._renewal_due = -np.inf
        self._screen: dict[str, Any] = {}
        if start:
            self._notes.add(self._locale.page["notice"])
        if saver.profile and saver.profile.has_lapsed_call:
            self._notes.add(self._locale.prompt("lapsed_call"))

    def step(self) -> None:
        """Do what is due. Any warning also goes onto the screen, once the keys stand still."""
        with collect_warnings() as found:
            self._step()
        for message in found:
            self._notes.add(message)

    def _step(self) -> None:
        changes = [self._obey(command) for command in self._link.take_commands()]
        if self._scheduler:
            self._scheduler.take_shown()
        jumped = self._take_eeg()
        self._monitor.look()
        set_status(self._feed.failure or self._monitor.fault or self._saver.trouble or self._feed.condition)
        if self._speaker.has_just_failed():
            self._show_unspoken()
        hold = self._reason_to_hold()
        self._ring_if_needed(hold)
        self._renew_the_call()
        if jumped or any(changes) or hold != self._hold or self._link.breaks != self._breaks:
            self._halt(hold)
        now = self._clock()
        if hold or not self.agenda.is_under_way:
            self._show_traces()
        elif self._scheduler is None:
            self._begin_try()
        elif self._scheduler.answer():
            self._chosen_at = now
            self._end_try(interrupted=False)
        elif self._scheduler.is_overdue(self._clock()):
            warn("the page did not draw a flash in time, so nothing was typed. Keep its window in front.")
            self._end_try(interrupted=True)
        else:
            self._scheduler.flash_if_due(self._clock())

    def _obey(self, command: Command) -> bool:
        """Carry out a command, and return whether the screen must be drawn afresh, which ends the try under way."""
        if isinstance(command, Point):
            self.pointer = command.place if command.on_key else None
        elif isinstance(command, Pause):
            self._paused = command.paused and self.agenda.is_under_way
        elif isinstance(command, Begin) and self._paused and self.agenda.is_a_new_day:
            self._end_try(interrupted=True)
            self._paused = False
            self.agenda.begin_the_day(command)
            return True
        elif isinstance(command, Begin) and self.agenda.is_under_way:
            self._monitor.tolerate()
        elif isinstance(command, Begin):
            self.agenda.ask_for(command)
        elif isinstance(command, Trial):
            self._speaker.say(self._locale.prompt("trial"))
        elif isinstance(command, Unspoken):
            self._speaker.say_without_the_page()
        else:
            self._end_try(interrupted=True)
            if isinstance(command, Answer):
                self._answer()
            elif isinstance(command, Voice):
                self._speaker.choose(command.name, command.rate)
            else:
                self._carer.apply(command)
            if isinstance(command, Erase):
                self._speaker.forget()
                self.agenda.forget()
            self.agenda.take_changes()
            return True
        return False

    def _answer(self) -> None:
        self._alarm.silence()
        if self._editor.calling:
            self._editor.calling = False
            self.agenda.announce("answered")

    def _take_eeg(self) -> bool:
        """Pull the new EEG into the task's recording, and return whether the EEG's clock has jumped."""
        chunks = self._feed.pull()
        if task := self.agenda.task:
            for chunk in chunks:
                task.recording.add(chunk)
            self._saver.note_recording(task.recording.error)
        return any(chunk.jumped for chunk in chunks)

    def _show_unspoken(self) -> None:
        self._read_until = self._clock() + _READING
        self.agenda.announce("no_voice")
        say("A message could not be spoken, and is shown on the page.")

    def _reason_to_hold(self) -> str:
        """Return the reason why nothing may flash, or an empty string if the keys may flash."""
        link = self._link
        if not link.is_visible:
            return self._locale.prompt("hidden") if link.has_page and link.is_timed else _NO_PAGE
        if self._paused:
            return self._locale.prompt("paused")
        if self._clock() < self._read_until:
            return self._locale.prompt("no_voice")
        if self.agenda.task and self._fault:
            return f"{self._locale.prompt('stopped')} {self._fault}"
        return self._fault or ("" if link.is_timed else _TIMING)

    @property
    def _fault(self) -> str:
        """The fault in the EEG that stops the flashing, if any.

        Until Start has been pressed, bad electrodes show in their traces.
        """
        return self._feed.fault or (self._monitor.fault if self.agenda.is_under_way else "")

    def _ring_if_needed(self, hold: str) -> None:
        """Update the alarm, and ring if it is due or the person is calling.

        Whoever has paused the keyboard, or has yet to start it, is there already.
        """
        has_begun = self.agenda.is_under_way and not self._paused
        if self.agenda.failure or (has_begun and (self._feed.failure or self._monitor.fault)):
            self._alarm.update(0.0)
        else:
            is_held = has_begun and hold and (self.agenda.task or self._link.is_visible)
            self._alarm.update(_AWAY if is_held else None)
        if self._alarm.rings or self._editor.calling:
            self._speaker.keep_ringing(self._locale.prompt("please_come"))

    def _renew_the_call(self) -> None:
        """Save an open call again now and then, since a restart tells from the profile's time how long it was off."""
        if not self._editor.calling:
            self._renewal_due = self._clock() + _RENEWED
        elif self._clock() >= self._renewal_due:
            self._renewal_due = self._clock() + _RENEWED
            self._saver.save(is_typing=False)

    def _halt(self, hold: str) -> None:
        """End the try under way with nothing typed, since something has come between the person and the keys."""
        told = (_NO_PAGE, self._locale.prompt("hidden"), self._locale.prompt("paused"))
        if self.agenda.task and hold != self._hold and (hold or self._hold) in told:
            say(hold or "Going on.")
        if hold != self._hold and self._monitor.fault:
            self._notes.drop_symptoms()
        self._hold = hold
        self._breaks = self._link.breaks
        self._extra_pause = _GETTING_READY
        self._end_try(interrupted=True)
        self._show()

    def _begin_try(self) -> None:
        if self.agenda.task is None:
            self._extra_pause = _GETTING_READY
            if warning := in_words([each for each in self._monitor.verdicts() if each.is_bad]):
                warn(warning)
                self._notes.add(warning)  # for the first screen already
        task = self.agenda.begin()
        self._warn_of_the_page()
        now = self._clock()
        self._publish(task.begin(now), now)
        self._show()
        first = now + task.pause + self._extra_pause - min(now - self._chosen_at, _THINKING)
        self._extra_pause = 0.0
        if task is self.agenda.typing:
            task.reflect()
            self._show()
        first = max(first, self._clock() + min(_STILL, task.pause))
        self._scheduler = FlashScheduler(task, self._link, self._appearance.settings.flash_interval, first)

    def _end_try(self, *, interrupted: bool) -> None:
        task = self.agenda.task
        if not (self._scheduler and task):
            return
        self._link.withdraw()
        self._scheduler.take_shown()
        self._scheduler = None
        chosen = task.end(interrupted=interrupted)
        self._publish({"chosen": chosen}, self._clock())
        if chosen is not None and self._editor.to_say:
            self._speaker.say(self._editor.to_say)
        self.agenda.move_on()

    def _warn_of_the_page(self) -> None:
        frames = self._link.frames
        if frames.flashes >= _FLASHES_TO_TELL and frames.dropped > _OFTEN_DROPPED * frames.flashes:
            warn("the screen often drops frames, which blurs the timing. Close other programs, and use mains power.")
        if self._link.refusals > self._refusals:
            self._refusals = self._link.refusals
            warn("the page sent a faulty message, which was refused.")

    def _show(self, *, only_if_changed: bool = False) -> None:
        new_day = self._locale.prompt("new_day") if self.agenda.typing and self.agenda.is_a_new_day else ""
        lasting = [new_day, self._saver.trouble, self._feed.condition, self._monitor.remark, *self._speaker.warnings()]
        notes = [*lasting, *self._notes.current(), *self._appearance.notices]
        screen = self._appearance.screen(
            **self.agenda.view(),
            **self._speaker.view(),
            hold="" if self._hold in (_NO_PAGE, _TIMING) else self._hold,
            paused=self._paused,
            alarm=self._alarm.rings,
            calling=self._editor.calling,
            may_go_on=bool(self._monitor.fault) and self.agenda.is_under_way and not self._feed.fault,
            shows_unspoken=self._clock() < self._read_until,
            memory=self._carer.view(),
            frames=frames_in_words(self._link.frames),
            notes=list(dict.fromkeys(filter(None, notes))),
        )
        if screen != self._screen or not only_if_changed:
            self._screen = screen
            self._link.show(screen)

    def _show_traces(self) -> None:
        if self._clock() < self._traces_due:
            return
        self._traces_due = self._clock() + _TRACES
        self._show(only_if_changed=True)
        if self._link.is_visible:
            electrodes = [each._asdict() | {"bad": each.is_bad} for each in self._monitor.verdicts()]
            self._link.tell({"type": "signal", "electrodes": electrodes})

    def close(self) -> None:
        """End the try under way, with nothing typed."""
        self._end_try(interrupted=True)
