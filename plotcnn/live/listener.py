"""Connect a session to Lab Streaming Layer: EEG and markers in, decisions out, and everything onto the disk."""

import json
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, about, warn
from ..core.layout import Layout
from ..core.names import match_channels
from ..core.progress import say
from ..preprocessing.flashes import Setup
from ..preprocessing.schedule import choose_layout
from ..preprocessing.segments import Preprocessing
from ..readers.markers.marker_stream import is_marker_type
from ..readers.markers.marker_table import read_marker_table
from ..readers.recording import MICROVOLT, ReadOptions
from ..runs.run import Run
from ..spelling.decoder import KeyDecoder
from ..spelling.letters import text_of, typed
from ..spelling.policy import Policy
from .amplifiers.amplifier import STALL, StreamAmplifier, eeg_channels, wanted_eeg
from .amplifiers.buffer import warn_if_filtered_otherwise
from .amplifiers.lsl import DECISIONS, MARKERS, TEXTS, Inlet, Wanted, find
from .markers import ArrivingMarkers
from .recorder import HEADER, Recorder, save_text
from .session import Session, Update

_POLL = 0.005  # seconds for which to wait for EEG, before the markers are looked at again


class Listener:
    """`options` may give the unit, the layout and a marker table."""

    def __init__(
        self,
        lsl: Any,
        run: Run | None,
        policy: Policy,
        folder: Path,
        names: tuple[str | None, str | None],
        wait: float,
        options: ReadOptions,
    ) -> None:
        policy.check(run)
        if run and not run.setup.layout.spells:
            raise PlotcnnError("this run was trained on an oddball task, which has no letters. Train on a speller's.")
        if run:
            warn_if_filtered_otherwise(run.setup.preprocessing)
        table = read_marker_table(options.marker_table) if options.marker_table else None
        layout = (table and table.layout) or _layout(run.setup.layout if run else Layout.matrix(), options)
        # Made before the wait for the streams, so that a mistake in the flags shows at once.
        decoder = KeyDecoder(run, replace(run.setup, layout=layout, averaged=False), policy) if run else None
        # Corrections have a stream of their own, so that the decisions stay one message a letter.
        self._texts = None if run else lsl.StreamOutlet(lsl.StreamInfo(TEXTS, "Text", 1, 0, "string", TEXTS))
        self._decisions = lsl.StreamOutlet(lsl.StreamInfo(DECISIONS, "Decisions", 1, 0, "string", DECISIONS))
        wanted = (wanted_eeg(names[0]), Wanted(MARKERS, is_marker_type, "--markers", names[1]))
        eeg, markers = find(lsl, wanted, wait)
        self._markers = Inlet(lsl, markers, MARKERS)
        self._eeg = StreamAmplifier(lsl, eeg, run.setup.channels if run else (), options.unit)
        if (stated := _stated_layout(self._markers.note)) and not (table and table.layout):
            layout = _layout(stated, options)
        elif not (run or options.matrix or options.groups or (table and table.layout)):
            warn("the matrix is taken as the usual 6 x 6, rows first. --matrix and --code-order override this.")
        with about(self._eeg.name):
            channels = self._eeg.channels
            if decoder is None:
                decoder = KeyDecoder(None, Setup(eeg_channels(channels), Preprocessing(), layout), policy)
            elif layout != decoder.setup.layout:
                decoder = KeyDecoder(run, replace(decoder.setup, layout=layout), policy)
            self._picks = [channels.index(name) for name in match_channels(decoder.setup.channels, channels)]
            self.session = Session(decoder, self._eeg.sfreq, table)
        self._arriving = ArrivingMarkers(self.session.buffer, self._markers.sfreq)
        self._folder = folder
        self._recorder = Recorder(folder / HEADER, channels, self._eeg.sfreq, layout)
        save_text(folder, "")
        self._heard, self._stalled = time.monotonic(), False
        say(f"Listening to {self._eeg.name} and {self._markers.name}; decisions go to {DECISIONS}. Ctrl-C ends.")

    def updates(self, interrupted: Callable[[], bool]) -> Iterator[Update]:
        """Run until a stop marker comes or `interrupted` says so."""
        while not self.session.stopped and not interrupted():
            self._take_markers()
            self._take_eeg()
            for moment, label in self._arriving.placed(stalled=self._stalled):
                self.session.events.hear(moment, label)
                self._recorder.marker(moment, label)
            self._recorder.place_markers(self.session.buffer)
            for update in self.session.updates(stalled=self._stalled):
                if letter := update.letter:
                    known = {
                        "symbol": None if letter.unspelled else letter.symbol,
                        "last_sample": update.time,
                    }
                    self._decisions.push_sample([json.dumps(asdict(letter) | known)])
                if update.letter or update.corrected:
                    letters = self.session.letters
                    save_text(self._folder, text_of(letters))
                    if self._texts:
                        self._texts.push_sample([json.dumps({"text": text_of(letters), "typed": typed(letters)})])
                yield update
                if interrupted():
                    return

    def _take_markers(self) -> None:
        was_lost, (samples, times) = self._markers.lost, self._markers.pull()
        if self._markers.lost and not was_lost:
            self.session.break_letter()
        self._arriving.push([sample[0] for sample in samples], times)

    def _take_eeg(self) -> None:
        volts, times = self._eeg.pull(_POLL)
        if not len(times):
            if not self._stalled and time.monotonic() - self._heard > STALL:
                self._stalled = True
                self._keep(*self.session.buffer.clock.flush())
                say(f"No EEG for {STALL:g} s: {self._eeg.name} has stalled. Nothing is spelled until it comes back.")
            return
        if self._stalled:
            say("The EEG is flowing again.")
        self._heard, self._stalled = time.monotonic(), False
        self._keep(*self.session.buffer.with_gaps(volts, times))

    def _keep(self, volts: np.ndarray, times: np.ndarray) -> None:
        if not len(times):
            return
        self._recorder.samples(volts / MICROVOLT)
        self.session.buffer.add(volts[:, self._picks], times)


def _stated_layout(note: str) -> Layout | None:
    try:
        return Layout.from_json(json.loads(note)) if note else None
    except (ValueError, LookupError, TypeError):
        return None


def _layout(usual: Layout, options: ReadOptions) -> Layout:
    """No flash has been seen yet, so the flags are taken at their word."""
    if usual.changing and not options.groups:
        return Layout.by_flash(Layout.matrix(options.matrix).symbols) if options.matrix else usual
    return choose_layout(pd.DataFrame({"code": [1]}), usual, None, options)
