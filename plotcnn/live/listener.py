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
from ..core.names import distinct, is_auxiliary, listed, match_channels
from ..core.progress import say
from ..preprocessing.flashes import Setup
from ..preprocessing.schedule import choose_layout
from ..preprocessing.segments import Preprocessing
from ..readers import limits
from ..readers.marker_stream import is_marker_type
from ..readers.marker_table import read_marker_table
from ..readers.recording import MICROVOLT, UNITS, ReadOptions
from ..runs.run import Run
from ..spelling.decoder import KeyDecoder
from ..spelling.letters import text_of, typed
from ..spelling.policy import Policy
from .counter_watch import CounterWatch
from .lsl import MARKERS, Inlet, Wanted, find
from .markers import ArrivingMarkers
from .recorder import Recorder
from .session import Session, Update

DECISIONS, TEXTS = "plotcnn-decisions", "plotcnn-text"
_POLL, _STALL = 0.005, 2.0  # seconds
_STATED_UNITS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "0": 1.0, "mv": 1e-3, "millivolts": 1e-3, "-3": 1e-3}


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
        if run and run.setup.preprocessing.ready_made:
            warn("this run was trained on ready-made epochs, which were filtered differently; that may cost accuracy.")
        table = read_marker_table(options.marker_table) if options.marker_table else None
        layout = (table and table.layout) or _layout(run.setup.layout if run else Layout.matrix(), options)
        # Made before the wait for the streams, so that a mistake in the flags shows at once.
        decoder = KeyDecoder(run, replace(run.setup, layout=layout, averaged=False), policy) if run else None
        # Corrections have a stream of their own, so that the decisions stay one message a letter.
        self._texts = None if run else lsl.StreamOutlet(lsl.StreamInfo(TEXTS, "Text", 1, 0, "string", TEXTS))
        self._decisions = lsl.StreamOutlet(lsl.StreamInfo(DECISIONS, "Decisions", 1, 0, "string", DECISIONS))
        wanted = (
            Wanted("EEG", lambda kind: kind.lower() in ("eeg", "signal"), "--eeg", names[0]),
            Wanted(MARKERS, is_marker_type, "--markers", names[1]),
        )
        eeg, markers = find(lsl, wanted, wait)
        self._markers, self._eeg = Inlet(lsl, markers, MARKERS), Inlet(lsl, eeg, "EEG")
        if (stated := _stated_layout(self._markers.note)) and not (table and table.layout):
            layout = _layout(stated, options)
        elif not (run or options.matrix or options.groups or (table and table.layout)):
            warn("the matrix is taken as the usual 6 x 6, rows first. --matrix and --code-order override this.")
        with about(self._eeg.name):
            channels = _channel_names(self._eeg, run)
            if decoder is None:
                setup = Setup(tuple(name for name in channels if not is_auxiliary(name)), Preprocessing(), layout)
                if not setup.channels:
                    raise PlotcnnError(f"has no EEG channel among {listed(channels)}. Name another stream with --eeg.")
                decoder = KeyDecoder(None, setup, policy)
            elif layout != decoder.setup.layout:
                decoder = KeyDecoder(run, replace(decoder.setup, layout=layout), policy)
            self._picks = [channels.index(name) for name in match_channels(decoder.setup.channels, channels)]
            self.session = Session(decoder, limits.check_rate(self._eeg.sfreq), table)
        self._unit = UNITS[options.unit] if options.unit else _STATED_UNITS.get(self._eeg.unit.lower(), MICROVOLT)
        self._arriving = ArrivingMarkers(self.session.buffer, self._markers.sfreq)
        self._counter = CounterWatch(channels)
        self._recorder = Recorder(folder, channels, self._eeg.sfreq, layout)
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
                    self._recorder.text(text_of(letters))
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
        samples, times = self._eeg.pull(_POLL)
        if not len(times):
            if not self._stalled and time.monotonic() - self._heard > _STALL:
                self._stalled = True
                self._keep(*self.session.buffer.clock.flush())
                say(f"No EEG for {_STALL:g} s: {self._eeg.name} has stalled. Nothing is spelled until it comes back.")
            return
        if self._stalled:
            say("The EEG is flowing again.")
        self._heard, self._stalled = time.monotonic(), False
        self._counter.push(samples)
        self._keep(*self.session.buffer.with_gaps(samples.astype(np.float64) * self._unit, times))

    def _keep(self, volts: np.ndarray, times: np.ndarray) -> None:
        if not len(times):
            return
        self._recorder.samples(volts / MICROVOLT)
        self.session.buffer.add(volts[:, self._picks], times)


def _channel_names(eeg: Inlet, run: Run | None) -> list[str]:
    if eeg.is_text:
        raise PlotcnnError("carries text, not EEG. Name the amplifier's stream with --eeg.")
    if len(eeg.channels) == eeg.width and any(eeg.channels):
        return distinct(eeg.channels)
    if run is None:
        return [f"Ch{number}" for number in range(1, eeg.width + 1)]
    if eeg.width != len(run.setup.channels):
        raise PlotcnnError(
            f"has {eeg.width} channels without names, and the run needs {len(run.setup.channels)}. Name them."
        )
    warn(f"{eeg.name}: does not name its channels, so they are taken to be {', '.join(run.setup.channels)}, in order.")
    return list(run.setup.channels)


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
