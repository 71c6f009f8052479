"""Between the keyboard loop's thread and the server's: what the page is told, and what it has reported.

A flash is stamped and published here, as soon as the page reports it, so its marker never waits for the decoder.
"""

import json
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from threading import RLock
from typing import Any, NamedTuple

import numpy as np

from ...live.amplifiers.clock import Clock
from ...spelling.flash import Flash
from .messages import Abilities, Command, Pong, Refused, Shown, Visibility, parse
from .page_clock import PageClock

Publish = Callable[[dict[str, Any], float], None]  # a marker, and its time

_SILENT = 5.0  # seconds without a pong, after which a page is taken to be gone
_EARLY = 0.25  # seconds by which a frame's time may lie before the request for its flash, on a slow screen
_LATE = 0.05  # seconds by which it may lie after the report, where a browser stamps the frame that is to come
_NO_ABILITIES = Abilities(has_voice=False, may_sound=False)
_MOST_WAITING = 100  # pings or commands, so that a faulty page cannot fill the memory


class Stamped(NamedTuple):
    """A flash, and the time of its frame."""

    flash: Flash
    time: float


@dataclass
class Frames:
    """What the page has reported of its screen."""

    rate: float = 0.0
    flashes: int = 0
    dropped: int = 0


class Link:
    """The connection between the keyboard's loop and the page.

    `breaks` counts the times that a page has gone or been hidden, and `refusals` its faulty messages.
    """

    def __init__(self, clock: Clock, publish: Publish) -> None:
        self.frames = Frames()
        self.abilities = _NO_ABILITIES
        self.breaks = 0
        self.refusals = 0
        self._clock = clock
        self._publish = publish
        self._lock = RLock()
        self._send: Callable[[str], None] | None = None
        self._visible = False
        self._page_clock = PageClock()
        self._heard = clock()
        self._numbers = 0
        self._pings: dict[int, float] = {}
        self._screen: dict[str, Any] | None = None
        self._asked: tuple[int, Stamped] | None = None
        self._shown: deque[Stamped] = deque()
        self._commands: deque[Command] = deque(maxlen=_MOST_WAITING)

    @property
    def has_page(self) -> bool:
        """Whether a page is connected."""
        return self._send is not None

    @property
    def is_visible(self) -> bool:
        """Whether a page is connected and can be seen."""
        return self.has_page and self._visible

    @property
    def is_timed(self) -> bool:
        """Whether the page's clock is known well enough to stamp a flash."""
        return self._page_clock.is_set

    @property
    def is_silent(self) -> bool:
        """Whether the page has stopped answering pings."""
        return self._clock() - self._heard > _SILENT

    def attach(self, send: Callable[[str], None]) -> None:
        """Take on a page that has connected, in the place of any other."""
        with self._lock:
            self.detach()
            self._send = send
            self._heard = self._clock()
            if self._screen:
                self.tell(self._screen)

    def detach(self) -> None:
        """Forget the page, which has gone, and count that as a break."""
        with self._lock:
            self._send = None
            self._visible = False
            self.abilities = _NO_ABILITIES
            self._asked = None
            self._pings = {}
            self._page_clock = PageClock()
            self.breaks += 1

    def ping(self) -> None:
        """Send the page a ping, which begins a round trip."""
        with self._lock:
            self._numbers += 1
            self._pings[self._numbers] = self._clock()
            if len(self._pings) > _MOST_WAITING:
                del self._pings[min(self._pings)]
            self.tell({"type": "ping", "ping": self._numbers})

    def receive(self, text: str) -> None:
        """Take in a message from the page. A faulty one changes nothing, and is counted."""
        received = self._clock()
        with self._lock:
            try:
                self._receive(text, received)
            except Refused:
                self.refusals += 1

    def _receive(self, text: str, received: float) -> None:
        message = parse(text)
        if isinstance(message, Pong):
            if message.ping not in self._pings:
                raise Refused("it answers no ping")
            self._page_clock.add(self._pings.pop(message.ping), message.time / 1000, received)
            self._heard = received
        elif isinstance(message, Shown):
            self._stamp(message, received)
        elif isinstance(message, Visibility):
            self.breaks += self._visible and not message.visible
            self._visible = message.visible
        elif isinstance(message, Abilities):
            self.abilities = message
        else:
            self._commands.append(message)

    def _stamp(self, report: Shown, received: float) -> None:
        if self._asked is None or report.flash != self._asked[0] or not self.is_timed:
            return  # the try ended while this was being drawn
        flash, asked = self._asked[1]
        time = self._page_clock.ours(report.time / 1000)
        if not asked - _EARLY < time < received + _LATE:
            raise Refused("its time cannot be right")
        self._asked = None
        self._publish({"lit": np.flatnonzero(flash.lit).tolist()}, time)
        self._shown.append(Stamped(flash, time))
        self.frames.rate = report.frame_rate
        self.frames.flashes += 1
        self.frames.dropped += report.dropped

    def tell(self, message: dict[str, Any]) -> None:
        """Send the page a message, if there is a page."""
        with self._lock:
            if self._send:
                self._send(json.dumps(message))

    def show(self, screen: dict[str, Any]) -> None:
        """Have the page stop flashing and draw this screen. A page that connects later gets it too."""
        with self._lock:
            self._screen = screen
            self.tell(screen)

    def ask_for(self, flash: Flash) -> None:
        """Have the page light these keys when the next flash is due."""
        with self._lock:
            self._numbers += 1
            self._asked = self._numbers, Stamped(flash, self._clock())
            self.tell({"type": "flash", "flash": self._numbers, "lit": np.flatnonzero(flash.lit).tolist()})

    def withdraw(self) -> None:
        """Take back the flash that was asked for, since its try is over."""
        with self._lock:
            self._asked = None
            self.tell({"type": "stop"})

    def take_shown(self) -> list[Stamped]:
        """Return the flashes that have been drawn since the last call."""
        with self._lock:
            return [self._shown.popleft() for _ in range(len(self._shown))]

    def take_commands(self) -> list[Command]:
        """Return the commands that people have given on the page since the last call."""
        with self._lock:
            return [self._commands.popleft() for _ in range(len(self._commands))]
