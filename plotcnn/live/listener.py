"""Connect a session to Lab Streaming Layer: EEG and markers in, decisions out, and everything onto the disk."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import PlotcnnError, warn
from ..core.json_files import parse_json
from ..core.layout import Layout
from ..core.progress import say, set_status
from ..preprocessing.schedule import choose_layout
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from ..readers.markers.marker_stream import is_marker_type
from ..readers.markers.marker_table import read_marker_table
from ..readers.recording import ReadOptions
from ..runs.run import Run
from ..spelling.decoder import KeyDecoder
from ..spelling.letters import Letter, text_of, typed_text
from ..spelling.policy import Policy
from .amplifiers.amplifier import Amplifier
from .amplifiers.brainflow_board import BoardSettings
from .amplifiers.buffer import warn_if_filtered_otherwise
from .amplifiers.feed import Chunk, Feed
from .amplifiers.lsl import DECISIONS, MARKERS, TEXTS, Inlet, Wanted, find
from .amplifiers.lsl_stream import StreamAmplifier, wanted_eeg
from .amplifiers.sources import StreamSettings, open_amplifier
from .markers import ArrivingMarkers
from .recorder import HEADER, Recorder, save_text
from .session import Session, Update, warm_up

_POLL = 0.005  # seconds for which to wait if no EEG has come


@dataclass(frozen=True)
class Inputs:
    """The `amplifier` and the names of its `channels`, and the stream of `markers`, as the user has given them."""

    amplifier: StreamSettings | BoardSettings
    channels: Sequence[str]
    markers: str | None
    wait: float


class Listener:
    """The connection of a session to its streams and its recording.

    `options` may give the unit, the layout and a marker table. `session` is None until the EEG has settled. What it
    opens is closed with the `stack`.
    """

    def __init__(
        self,
        lsl: Any,
        run: Run | None,
        policy: Policy,
        folder: Path,
        inputs: Inputs,
        options: ReadOptions,
        stack: ExitStack,
    ) -> None:
        policy.check(run)
        if run and not run.setup.layout.spells:
            raise PlotcnnError("this run was trained on an oddball task, which has no letters. Train on a speller's.")
        if run:
            warn_if_filtered_otherwise(run.setup.preprocessing)
        self.session: Session | None = None
        self._policy = policy
        self._folder = folder
        self._clock = lsl.local_clock
        self._table = table = read_marker_table(options.marker_table) if options.marker_table else None
        layout = (table and table.layout) or _layout(run.setup.layout if run else Layout.matrix(), options)
        # Made before the wait for the streams, so that a mistake in the flags shows at once.
        self._decoder = KeyDecoder(run, replace(run.setup, layout=layout, averaged=False), policy) if run else None
        # Corrections have a stream of their own, so that the decisions stay one message a letter.
        self._texts = None if run else lsl.StreamOutlet(lsl.StreamInfo(TEXTS, "Text", 1, 0, "string", TEXTS))
        self._decisions = lsl.StreamOutlet(lsl.StreamInfo(DECISIONS, "Decisions", 1, 0, "string", DECISIONS))
        wanted = Wanted(MARKERS, [lambda stream: is_marker_type(stream.stype)], "--markers", inputs.markers)
        if isinstance(inputs.amplifier, StreamSettings):
            # Both are opened at once, since a program that waits for a listener may then begin.
            eeg, markers = find(lsl, [wanted_eeg(inputs.amplifier.name), wanted], inputs.wait)
            self._markers = Inlet(lsl, markers, MARKERS)
            amplifier: Amplifier = StreamAmplifier(lsl, eeg)
        else:
            amplifier = stack.enter_context(open_amplifier(inputs.amplifier, lsl, self._clock))
            self._markers = Inlet(lsl, find(lsl, [wanted], inputs.wait)[0], MARKERS)
        self._polled = self._clock()
        if (stated := _stated_layout(self._markers.note)) and not (table and table.layout):
            layout = _layout(stated, options)
        elif not (run or options.matrix or options.groups or (table and table.layout)):
            warn("the matrix is taken as the usual 6 x 6, rows first. --matrix and --code-order override this.")
        self._layout = layout
        if self._decoder and layout != self._decoder.setup.layout:
            self._decoder = KeyDecoder(run, replace(self._decoder.setup, layout=layout), policy)
        electrodes = run.setup.channels if run else ()
        self._feed = Feed(amplifier, self._clock, inputs.channels, electrodes, options.unit, lambda: arriving.are_ours)
        self._arriving = arriving = ArrivingMarkers(self._markers.sfreq, self._feed.timing.clock.steps)
        if self._decoder:
            warm_up(self._decoder)
        save_text(folder, "")
        say(f"Listening to {self._feed.name} and {self._markers.name}; decisions go to {DECISIONS}. Ctrl-C ends.")

    def updates(self, interrupted: Callable[[], object]) -> Iterator[Update]:
        """Yield the session's updates until a stop marker comes or `interrupted` says so."""
        while not (self.session and self.session.stopped) and not interrupted():
            self._take_markers()
            chunks = self._feed.pull()
            set_status(self._feed.failure or self._feed.condition)
            for chunk in chunks:
                self._keep(chunk)
                self._take_markers()
                yield from self._decide(interrupted, stalled=False)
            if not chunks:
                yield from self._decide(interrupted, stalled=self._feed.is_stalled)
                time.sleep(_POLL)

    def _decide(self, interrupted: Callable[[], object], *, stalled: bool) -> Iterator[Update]:
        session = self.session
        if session is None or interrupted():
            return
        for moment, label in self._arriving.placed(session.buffer, stalled=stalled):
            session.events.hear(moment, label)
            self._recorder.marker(moment, label)
        self._recorder.place_markers(session.buffer)
        for update in session.updates(stalled=stalled):
            self._publish(update, session.letters)
            yield update
            if interrupted():
                return

    def _publish(self, update: Update, letters: list[Letter]) -> None:
        if letter := update.letter:
            known = {"symbol": None if letter.unspelled else letter.symbol, "last_sample": update.time}
            self._decisions.push_sample([json.dumps(asdict(letter) | known)])
        if update.letter or update.corrected:
            save_text(self._folder, text_of(letters))
            if self._texts:
                self._texts.push_sample([json.dumps({"text": text_of(letters), "typed": typed_text(letters)})])

    def _take_markers(self) -> None:
        was_lost, (samples, times) = self._markers.lost, self._markers.pull()
        if self._markers.lost and not was_lost and self.session:
            self.session.break_letter()
        since, self._polled = self._polled, self._clock()
        self._arriving.judge_clock(times, since, self._polled)
        self._arriving.push([sample[0] for sample in samples], times)

    def _keep(self, chunk: Chunk) -> None:
        feed = self._feed
        if self.session is None:
            setup = Setup(feed.electrodes, Preprocessing(), self._layout)
            self.session = Session(self._decoder or KeyDecoder(None, setup, self._policy), feed.sfreq, self._table)
            self._recorder = Recorder(self._folder / HEADER, feed.channels, feed.sfreq, self._layout)
        self._recorder.samples(chunk.microvolts)
        self.session.buffer.add_chunk(chunk)


def _stated_layout(note: str) -> Layout | None:
    try:
        return Layout.from_json(parse_json(note)) if note else None
    except (ValueError, LookupError, TypeError):
        return None


def _layout(usual: Layout, options: ReadOptions) -> Layout:
    """Return the layout that the flags make of the usual one.

    No flash has been seen yet, so they are taken at their word.
    """
    if usual.changing and not options.groups:
        return Layout.by_flash(Layout.matrix(options.matrix).symbols) if options.matrix else usual
    return choose_layout(pd.DataFrame({"code": [1]}), usual, None, options)
