"""Put the keyboard together, and run it in real time until it is told to stop."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np

import drugging
from drugging.stream import Stream as DruggedStream

from ...core.errors import PlotcnnError, warn
from ...core.progress import say
from ...live.amplifiers.amplifier import Amplifier
from ...live.amplifiers.brainflow_board import BoardSettings
from ...live.amplifiers.channel_map import SKIP
from ...live.amplifiers.clock import Clock
from ...live.amplifiers.feed import Feed
from ...live.amplifiers.lsl import load_lsl
from ...live.amplifiers.sources import StreamSettings, open_amplifier
from ...live.recorder import TEXT, check_unused, save_text
from ...runs.run import Run
from ..logic.keyboard import new_editor
from ..simulation.drugged_person import DruggedPerson
from .agenda import Agenda
from .link import Link, Publish
from .loop import KeyboardLoop, Wiring
from .markers import marker_outlet
from .profile import ADAPTED_FOLDER, Profile
from .saver import Saver
from .screen import Appearance, frames_in_words
from .server import serving
from .system_voice import find_voice

_MARKERS_ARE_ON = (
    "The marker stream is on, and carries the text. Any program on this computer can read it, and so can {}."
)
_RECONNECTING = 1.5  # seconds in which a page that was left open finds the keyboard again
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
    """The whole keyboard, put together to run in real time.

    Enter it, and the page is served at `address`. Then `connect` to the EEG, and `run`. `runs` come with the latest
    first. `place` is a profile, or a folder for this sitting alone.
    """

    def __init__(
        self,
        connections: Connections,
        appearance: Appearance,
        runs: Sequence[Run],
        place: Path | Profile,
        seed: int,
    ) -> None:
        self._connections = connections
        self._appearance = appearance
        self._runs = runs
        self._seed = seed
        settings = appearance.settings
        if isinstance(place, Profile):
            self._saver = Saver(place.new_sitting(), place, place.editor(settings.locale), settings.locale)
        else:
            self._saver = Saver(place, None, new_editor(settings), settings.locale)
        self._stack = ExitStack()
        self._listeners: list[Publish] = []
        self._person: DruggedPerson | None = None

    def __enter__(self) -> "RunningKeyboard":
        with ExitStack() as stack:
            if not self._saver.profile:
                stack.enter_context(_reserve_folder(self._saver.folder))
            self._lsl = self._library()
            self._clock: Clock = self._lsl.local_clock if self._lsl else time.perf_counter
            if self._lsl and self._connections.publishes:
                self._listeners.append(marker_outlet(self._lsl))
                others = "any on the network" if self._connections.network else "one on the network that finds its port"
                self._appearance = replace(self._appearance, notices=[_MARKERS_ARE_ON.format(others)])
            stack.callback(self._listeners.clear)
            self._link = Link(self._clock, self._publish)
            waiting = self._appearance.settings.locale.prompt("waiting")
            calling = self._saver.editor.calling
            self._link.show(self._appearance.screen(stage="waiting", headline=waiting, text=self.text, calling=calling))
            self.address = self._serve(stack)
            self._stack = stack.pop_all()
        return self

    def _serve(self, stack: ExitStack) -> str:
        """Serve the page, and return its address.

        A profile keeps its address. If another program has taken the port, the person still gets a keyboard.
        """
        asked = self._connections.port
        if not self._saver.profile:
            return stack.enter_context(serving(self._link, asked))
        kept = self._saver.profile.contents
        try:
            address = stack.enter_context(serving(self._link, asked or kept.port, kept.token))
        except PlotcnnError:
            if asked:
                raise
            warn(f"the profile's port {kept.port} is in use, so the page has another address this time.")
            return stack.enter_context(serving(self._link, 0, kept.token))
        kept.port = urlsplit(address).port or 0
        return address

    @property
    def text(self) -> str:
        """The typed text as it stands on the screen."""
        return self._saver.editor.draft.shown

    @property
    def notices(self) -> Sequence[str]:
        """The lasting notices in the carer's panel, which the terminal should show too."""
        return self._appearance.notices

    def has_a_page(self) -> bool:
        """Return whether a page is connected. With a profile, it first waits a moment for one that was left open."""
        time.sleep(_RECONNECTING if self._saver.profile else 0)
        return self._link.has_page

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def _library(self) -> Any:
        """Return the LSL library if a stream needs it, or if markers are wanted and it is installed, or else None.

        Only a stream needs LSL. Without it there are no markers for other programs, and all else works.
        """
        connections = self._connections
        if isinstance(connections.source, StreamSettings) or (connections.publishes and find_spec("mne_lsl")):
            return load_lsl(connections.network)
        if connections.publishes:
            say("No markers are published for other programs, since the `live` extra is not installed.")
        return None

    def _publish(self, marker: dict[str, Any], moment: float) -> None:
        for listener in self._listeners:
            listener(marker, moment)

    def connect(self, *, start: bool) -> None:
        """Find the amplifier, and load the models. With `start`, nobody needs to press Start."""
        connections = self._connections
        wanted = self._runs[0].setup.channels if self._runs else ()
        feed = Feed(self._amplifier(wanted), self._clock, connections.channels, wanted, connections.unit)
        if voice := find_voice(self._appearance.language_tags):
            self._stack.callback(voice.close)
        wiring = Wiring(feed, self._link, self._publish, self._clock, voice)
        rng = np.random.default_rng(self._seed)
        self._loop = KeyboardLoop(wiring, self._appearance, self._runs, self._saver, rng, start=start)
        self._saver.save(is_typing=False)

    def _amplifier(self, wanted: Sequence[str]) -> Amplifier:
        source = self._connections.source
        if not isinstance(source, Simulation):
            return self._stack.enter_context(open_amplifier(source, self._lsl, self._clock))
        names = [name for name in dict.fromkeys(self._connections.channels) if name != SKIP] or wanted
        self._person = DruggedPerson(DruggedStream(names, source.settings), source.text, self._clock)
        self._listeners.append(self._person.see)
        return self._person

    def run(self, interrupted: Callable[[], int]) -> None:
        """Run the keyboard until `interrupted` gives a signal. A run that has adapted is then saved.

        After any end but Ctrl-C the page rings, since nobody may know that the person has lost the keyboard.
        """
        loop = self._loop
        while not interrupted():
            loop.step()
            if self._person:
                self._person.pointer = loop.pointer
            time.sleep(_TICK)
        loop.close()
        if interrupted() == signal.SIGINT:
            self._link.tell({"type": "end"})
        self._sum_up(loop.agenda)

    def _sum_up(self, agenda: Agenda) -> None:
        saver = self._saver
        has_learned = agenda.finish_typing() is not None
        if frames := frames_in_words(self._link.frames):
            say(frames)
        if saver.trouble:
            warn(saver.trouble)
        elif agenda.typing:
            say(f"The text is in {saver.folder / TEXT}, and the recording is {agenda.typing.recording.path}")
        elif agenda.cues and not agenda.cues.failure:
            say(f"The recording of the cued keys so far is {agenda.cues.recording.path}")
        if has_learned:
            start = "the profile starts from it" if saver.profile else f"start from {saver.folder / ADAPTED_FOLDER}"
            say(f"The run has learned from the typing. Next time, {start}")


@contextmanager
def _reserve_folder(folder: Path) -> Iterator[None]:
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
