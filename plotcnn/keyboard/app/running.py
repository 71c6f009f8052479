"""Put the keyboard together, and run it in real time until it is told to stop."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import drugging
from drugging.stream import Stream as DruggedStream

from ...core.progress import say
from ...core.storage import not_written
from ...live.amplifiers.amplifier import Amplifier
from ...live.amplifiers.brainflow_board import BoardSettings
from ...live.amplifiers.channel_map import SKIP
from ...live.amplifiers.clock import Clock
from ...live.amplifiers.feed import Feed
from ...live.amplifiers.lsl import library
from ...live.amplifiers.sources import StreamSettings, opened
from ...live.recorder import TEXT, check_unused, save_text
from ...runs.run import Run
from ..simulation.drugged_person import DruggedPerson
from .link import Link, Publish
from .loop import KeyboardLoop, Wiring
from .markers import marker_outlet
from .screen import Appearance, frames_in_words
from .server import serving

ADAPTED_FOLDER = "adapted"
_TICK = 0.01  # seconds between two steps. The page does the fine timing


@dataclass(frozen=True)
class Simulation:
    """A drugged person, who types the `text` if there is one."""

    settings: drugging.Settings
    text: str


@dataclass(frozen=True)
class Connections:
    """Where the EEG comes from, its `channels` and its `unit`; the page's `port`; and what LSL may do."""

    source: StreamSettings | BoardSettings | Simulation
    channels: Sequence[str]
    unit: str | None
    port: int
    network: bool
    publishes: bool


class RunningKeyboard:
    """Enter it, and the page is served at `address`. Then `connect` to the EEG, and `run`."""

    def __init__(
        self, connections: Connections, appearance: Appearance, run: Run | None, folder: Path, seed: int
    ) -> None:
        self._connections = connections
        self._appearance = appearance
        self._run = run
        self._folder = folder
        self._seed = seed
        self._stack = ExitStack()
        self._listeners: list[Publish] = []
        self._person: DruggedPerson | None = None
        self.text = ""

    def __enter__(self) -> "RunningKeyboard":
        with ExitStack() as stack:
            stack.enter_context(_reserved(self._folder))
            self._lsl = self._library()
            self._clock: Clock = self._lsl.local_clock if self._lsl else time.perf_counter
            if self._lsl and self._connections.publishes:
                self._listeners.append(marker_outlet(self._lsl))
            stack.callback(self._listeners.clear)
            self._link = Link(self._clock, self._publish)
            self._link.show(self._appearance.screen(stage="waiting", headline="Waiting for the EEG."))
            self.address = stack.enter_context(serving(self._link, self._connections.port))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def _library(self) -> Any:
        """Only a stream needs LSL. Without it there are no markers for other programs, and all else works."""
        connections = self._connections
        if isinstance(connections.source, StreamSettings) or (connections.publishes and find_spec("mne_lsl")):
            return library(connections.network)
        if connections.publishes:
            say("No markers are published for other programs, since the `live` extra is not installed.")
        return None

    def _publish(self, marker: dict[str, Any], moment: float) -> None:
        for listener in self._listeners:
            listener(marker, moment)

    def connect(self, *, start: bool) -> None:
        """Find the amplifier, and load the models. With `start`, nobody needs to press Start."""
        connections = self._connections
        wanted = self._run.setup.channels if self._run else ()
        feed = Feed(self._amplifier(wanted), self._clock, connections.channels, wanted, connections.unit)
        wiring = Wiring(feed, self._link, self._publish, self._clock)
        rng = np.random.default_rng(self._seed)
        self._loop = KeyboardLoop(wiring, self._appearance, self._run, self._folder, rng, start=start)

    def _amplifier(self, wanted: Sequence[str]) -> Amplifier:
        source = self._connections.source
        if not isinstance(source, Simulation):
            return self._stack.enter_context(opened(source, self._lsl, self._clock))
        names = [name for name in dict.fromkeys(self._connections.channels) if name != SKIP] or wanted
        self._person = DruggedPerson(DruggedStream(names, source.settings), source.text, self._clock)
        self._listeners.append(self._person.see)
        return self._person

    def run(self, interrupted: Callable[[], bool]) -> None:
        """Afterwards `text` is what was typed, and a run that has adapted is saved."""
        loop = self._loop
        try:
            while not interrupted():
                loop.step()
                if self._person:
                    self._person.pointer = loop.pointer
                time.sleep(_TICK)
            loop.close()
        except OSError as error:
            raise not_written(self._folder, error) from error
        finally:
            self.text = loop.typing.text if loop.typing else ""
        self._sum_up(loop)

    def _sum_up(self, loop: KeyboardLoop) -> None:
        if frames := frames_in_words(self._link.frames):
            say(frames)
        if loop.typing is None:
            if loop.calibration and not loop.calibration.failure:
                say(f"The recording of the calibration so far is {loop.calibration.recording.path}")
            return
        say(f"The text is in {self._folder / TEXT}, and the recording is {loop.typing.recording.path}")
        if isinstance(adapted := loop.typing.keyboard.chooser.finish(), Run):
            adapted.save(self._folder / ADAPTED_FOLDER)
            say(f"The run has learned from the typing. Next time, start from {self._folder / ADAPTED_FOLDER}")


@contextmanager
def _reserved(folder: Path) -> Iterator[None]:
    """Show at once that the folder can be written, and leave nothing behind if nothing is recorded."""
    check_unused(folder)
    is_new = not folder.exists()
    save_text(folder, "")
    try:
        yield
    finally:
        with suppress(OSError):
            if not any(folder.glob("*.vhdr")):
                (folder / TEXT).unlink()
                if is_new:
                    folder.rmdir()
