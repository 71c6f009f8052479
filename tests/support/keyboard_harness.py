"""The whole keyboard in simulated time: the real loop and link, a drugged person, and a stand-in for the browser."""

import json
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import drugging
from drugging.stream import Stream
from plotcnn import Run
from plotcnn.keyboard.app.link import Link
from plotcnn.keyboard.app.loop import KeyboardLoop, Wiring
from plotcnn.keyboard.app.profile import Profile
from plotcnn.keyboard.app.saver import Saver
from plotcnn.keyboard.app.screen import Appearance
from plotcnn.keyboard.app.system_voice import SystemVoice
from plotcnn.keyboard.logic.keyboard import board_for, new_editor
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.drugged_person import DruggedPerson
from plotcnn.live.amplifiers.amplifier import Amplifier
from plotcnn.live.amplifiers.feed import Feed

BOOST = 4.0
TICK = 0.05  # seconds
PAGE_BEHIND = 900.0  # seconds by which the page's clock is behind ours
KEPT = 5000  # markers, so that a long run's memory is the keyboard's and not ours


class KeyboardHarness:
    """`tamper` may change each (volts, stamps) that the person gives. `screen` is what the page last drew.

    `device` makes an amplifier for the person and the clock, to stand between them and the keyboard.
    """

    def __init__(
        self,
        folder: Path,
        run: Run | None = None,
        settings: KeyboardSettings | None = None,
        *,
        text: str = "",
        stream: Stream | None = None,
        seed: int = 0,
        start: bool = True,
        device: Callable[..., Amplifier] | None = None,
        given: Sequence[str] = (),
        profile: Profile | None = None,
        system_voice: SystemVoice | None = None,
    ) -> None:
        settings = settings or KeyboardSettings()
        self.now = 1000.0
        self.draws = True
        self.profile = profile
        self.markers: deque[dict[str, Any]] = deque(maxlen=KEPT)
        self.screen: dict[str, Any] = {}
        self.electrodes: list[dict[str, Any]] = []
        self.spoken: list[str] = []
        self.tamper: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]] = lambda *pulled: pulled
        runs = [run] if run else profile.runs() if profile else []
        channels = runs[0].setup.channels if runs else ()
        stream = stream or Stream(channels, drugging.Settings(boost=BOOST, seed=seed))
        self.person = DruggedPerson(stream, text, self.clock)
        self.description = self.person.description
        self.amplifier = device(self.person, self.clock) if device else self
        self.feed = Feed(self.amplifier, self.clock, given, channels)
        self.link = Link(self.clock, self._publish)
        self._interval = settings.flash_interval
        self._inbox: deque[str] = deque()
        self._waiting: dict[str, Any] | None = None
        self._last_flash = 0.0
        wiring = Wiring(self.feed, self.link, self._publish, self.clock, system_voice)
        appearance = Appearance(board_for(settings), settings)
        editor = profile.editor(settings.locale) if profile else new_editor(settings)
        saver = Saver(folder, profile, editor, settings.locale)
        self.loop = KeyboardLoop(wiring, appearance, runs, saver, np.random.default_rng(seed), start=start)
        self.open_page()

    def clock(self) -> float:
        """The simulated time."""
        return self.now

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """As an amplifier."""
        return self.tamper(*self.person.pull())

    def _publish(self, marker: dict[str, Any], time: float) -> None:
        self.markers.append(marker)
        self.person.see(marker, time)

    def open_page(self) -> None:
        """Connect a page, in the place of any other."""
        self.link.attach(self._inbox.append)
        self.send(type="visibility", visible=True)
        self.send(type="abilities", has_voice=True, may_sound=True)

    def send(self, **message: object) -> None:
        """As the page."""
        self.link.receive(json.dumps(message))

    def advance(self, seconds: float, until: Callable[[], object] = lambda: False, tick: float = TICK) -> bool:
        """True if it stopped because `until` had become true."""
        end = self.now + seconds
        while self.now < end and not until():
            self.now += tick
            self.link.ping()
            self._be_the_page()
            self.loop.step()
            self._be_the_page()
        return bool(until())

    def _be_the_page(self) -> None:
        while self._inbox:
            message = json.loads(self._inbox.popleft())
            if message["type"] == "ping":
                self.send(type="pong", ping=message["ping"], time=1000 * (self.now - PAGE_BEHIND))
            elif message["type"] == "signal":
                self.electrodes = message["electrodes"]
            elif message["type"] == "speak":
                self.spoken.append(message["text"])
            elif message["type"] == "flash":
                self._waiting = message | {"due": max(self.now, self._last_flash + self._interval)}
            else:
                self._waiting = None
                self.screen = message if message["type"] == "screen" else self.screen
        if self._waiting and self.draws and self.now >= self._waiting["due"]:
            self._last_flash = self._waiting["due"]
            time = 1000 * (self._last_flash - PAGE_BEHIND)
            self.send(type="shown", flash=self._waiting["flash"], time=time, frame_rate=60, dropped=0)
            self._waiting = None

    def choose(self, *labels: str, seconds: float = 60) -> None:
        """Have the person watch each key, by its name or its label, until the next choice."""
        for label in labels:
            self.advance(15, lambda: self.screen.get("keys") and not self.screen["hold"])
            made = len(self.typed_keys)
            places = [place for place, key in enumerate(self.screen["keys"]) if label in (key["name"], key["label"])]
            self.person.pointer = places[0]
            assert self.advance(seconds, lambda made=made: len(self.typed_keys) > made), label  # type: ignore[misc]
            self.person.pointer = None
            self.advance(0.1)

    @property
    def typed_keys(self) -> list[str]:
        """The names of those that were chosen."""
        return [name for name in self.choices if name is not None]

    @property
    def choices(self) -> list[str | None]:
        """The name of the key that each try of the typing chose, or None."""
        chosen = []
        offer: dict[str, Any] = {"cue": None}
        for marker in self.markers:
            if "keys" in marker:
                offer = marker
            elif "chosen" in marker and "cue" not in offer:
                chosen.append(None if marker["chosen"] is None else offer["keys"][marker["chosen"]])
        return chosen
