"""Who says a message: the browser if it can, or else the computer's speech program. If neither can, it is shown."""

import sys
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...live.amplifiers.clock import Clock
from .link import Link
from .system_voice import JOKE_VOICES, SystemVoice

SYSTEM = "system"  # stands for the speech program among the names of the browser's voices
SLOWEST = 0.5
QUICKEST = 2.0
_RINGS_EVERY = 8.0  # seconds
_NO_VOICE = (
    "There is no voice for this language, so messages will only be shown. "
    "Add one in the computer's speech settings, or install espeak-ng."
)
_FAILED = "The last message could not be spoken. Check the loudspeaker, and try the voice."
_NEEDS_A_CLICK = "Click this page once. Until then the browser will neither speak nor ring."


@dataclass
class Voice:
    """The voice that the carer has chosen. With no `name`, one is chosen for them. A `rate` of 1 is the usual."""

    name: str = ""
    rate: float = 1.0


class Speaker:
    """The part of the keyboard that speaks and rings. `unspoken` is the last message, if it could not be said."""

    def __init__(self, link: Link, clock: Clock, system: SystemVoice | None, voice: Voice) -> None:
        self.voice = voice
        self.unspoken = ""
        self._link = link
        self._clock = clock
        self._system = system
        self._latest = ""
        self._saying: list[tuple[str, Future[bool]]] = []
        self._failures: list[str] = []
        self._next_ring = -np.inf
        self._plea: Future[bool] | None = None

    @property
    def _page_speaks(self) -> bool:
        abilities = self._link.abilities
        return abilities.has_voice and abilities.may_sound and not (self._system and self.voice.name == SYSTEM)

    def warnings(self) -> list[str]:
        """Return a warning for each thing that would keep a message or a call from being heard."""
        abilities = self._link.abilities
        found = [
            _NO_VOICE if not (abilities.has_voice or self._system) else _FAILED if self.unspoken else "",
            "" if abilities.may_sound else _NEEDS_A_CLICK,
        ]
        return list(filter(None, found))

    def view(self) -> dict[str, Any]:
        """Return the speaker's part of the screen: the voice, and any message that could not be said."""
        system = self._system.name if self._system else ""
        return {
            "voice": {"name": self.voice.name, "rate": self.voice.rate, "system": system, "jokes": JOKE_VOICES},
            "unspoken": self.unspoken,
        }

    def choose(self, name: str, rate: float) -> None:
        """Use the voice and the rate that the carer has chosen."""
        self.voice.name = name
        self.voice.rate = float(np.clip(rate, SLOWEST, QUICKEST))

    def say(self, text: str) -> None:
        """Start to say the text at once, without waiting for its end."""
        self._latest = text
        self.unspoken = ""
        if self._page_speaks:
            self._link.tell({"type": "speak", "text": text})
        else:
            self.say_without_the_page()

    def say_without_the_page(self) -> None:
        """Give the latest message, which the browser could not say, to the speech program.

        With none, note the failure.
        """
        if self._system:
            self._saying.append((self._latest, self._system.say(self._latest, self.voice.rate)))
        else:
            self._failures.append(self._latest)

    def forget(self) -> None:
        """Forget the last message, and any that has yet to turn out unspoken."""
        self.unspoken = self._latest = ""
        self._saying = []
        self._failures = []

    def has_just_failed(self) -> bool:
        """Return whether a message has turned out, since the last call, to be one that nothing could say."""
        while self._saying and self._saying[0][1].done():
            text, was_spoken = self._saying.pop(0)
            self._failures += [] if was_spoken.result() else [text]
        failures = list(filter(None, self._failures))
        self._failures = []
        self.unspoken = failures[-1] if failures else self.unspoken
        return bool(failures)

    def keep_ringing(self, plea: str) -> None:
        """Ring the terminal's bell now and then, and have the speech program say the plea, if the page cannot ring.

        A page that may make sound rings by itself.
        """
        if self._link.abilities.may_sound or self._clock() < self._next_ring:
            return
        self._next_ring = self._clock() + _RINGS_EVERY
        if self._system and (self._plea is None or self._plea.done()):  # so that pleas never pile up before a message
            self._plea = self._system.say(plea, self.voice.rate)
        if sys.stderr.isatty():
            print(end="\a", file=sys.stderr, flush=True)
