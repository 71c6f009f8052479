"""Decode as samples and markers arrive."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import warn
from ..core.progress import say
from ..preprocessing.schedule import changing_layout
from ..readers.markers.marker_table import MarkerTable
from ..readers.recording import ReadOptions
from ..spelling.decoder import KeyDecoder
from ..spelling.flash import Flash
from ..spelling.letters import MISSING, Letter, text_of
from .amplifiers.buffer import Buffer
from .events import END, FLASH, STOP, Event, Events

_PAUSE = 2.5  # seconds without a flash that end a letter, where no marker does
_MOST_REPETITIONS = 100  # after so many, a letter that nothing has ended is decided
_LEADERS = 3  # symbols that are shown while a letter is under way


@dataclass(frozen=True)
class Update:
    """The leading symbols after a repetition, and the `letter` once it is decided. `time` is its last sample's.

    One that is `corrected` only says that earlier letters now read otherwise.
    """

    leaders: list[tuple[str, float]]
    repetitions: int
    time: float
    letter: Letter | None = None
    corrected: bool = False


class Session:
    """The decoding of a live speller. Feed `buffer` and `events`, then take the `updates`."""

    def __init__(self, decoder: KeyDecoder, sfreq: float, table: MarkerTable | None = None) -> None:
        self.decoder = decoder
        self.stopped = False
        self.buffer = Buffer(len(decoder.setup.channels), sfreq, decoder.setup.preprocessing)
        self.events = Events(decoder.setup.layout, table)
        self._ends_are_marked = False
        self._last_flash = -np.inf
        self._begin()

    @property
    def letters(self) -> list[Letter]:
        """The letters that have been decided so far."""
        return self.decoder.letters

    def _begin(self) -> None:
        self._flashes = 0
        self._decided = False
        self._broken = False

    def break_letter(self) -> None:
        """Mark the letter under way as spoilt. Markers were lost, so it cannot be told from the next."""
        self._broken = bool(self._flashes or self.events.waiting)

    def updates(self, *, stalled: bool = False) -> Iterator[Update]:
        """Yield what can be decided by now.

        A decision is yielded before the model adapts, so it can be sent at once.
        """
        while self.events.waiting and not self.stopped:
            event = self.events.waiting[0]
            onset = self.buffer.sample_at(event.time)
            needed = self.buffer.length if event.kind == FLASH else 0
            ready = event.kind not in (FLASH, STOP) or (onset is not None and onset + needed <= self.buffer.count)
            last = self.events.waiting[-1]
            if not ready and not (last.kind == STOP and (stalled or self.buffer.sample_at(last.time) is not None)):
                return
            self.events.waiting.popleft()
            if event.kind != FLASH or self._has_paused(event.time):
                yield from self._close()
            if event.kind == FLASH:
                yield from self._flash(event, -1 if onset is None else onset)
            self._ends_are_marked |= event.kind == END
            self.stopped = event.kind == STOP
        if self._has_paused(self.buffer.now):
            yield from self._close()

    def _has_paused(self, time: float) -> bool:
        return time - self._last_flash > _PAUSE and (self._broken or not self._ends_are_marked)

    def _flash(self, event: Event, onset: int) -> Iterator[Update]:
        if event.choices:
            self._use_keys(event.choices)
        decoder = self.decoder
        layout = decoder.setup.layout
        codes = len(layout.groups)
        if max(event.codes) > codes:
            warn(
                f"a flash has code {max(event.codes)}, and the layout has {codes} codes. It is ignored; check --matrix."
            )
        self._last_flash = event.time
        if self._decided or not all(1 <= code <= codes for code in event.codes):
            return
        self._flashes += 1
        rounds = decoder.rounds.complete
        decoder.add(Flash.of_codes(self.buffer.segment(onset), [code - 1 for code in event.codes], layout))
        if self._flashes >= codes * _MOST_REPETITIONS or decoder.should_stop():
            yield from self._decide()
        elif decoder.rounds.complete > rounds:
            yield Update(self._leaders(), decoder.rounds.complete, self._last_sample())

    def _use_keys(self, choices: int) -> None:
        """Change the decoder to a layout of so many keys, in which each flash lights another set.

        A stream may show only with a flash that it does so, and of how many keys.
        """
        before = self.decoder
        if before.setup.layout.changing and choices == len(before.setup.layout.symbols):
            return
        setup = replace(before.setup, layout=changing_layout(choices, before.setup.layout, ReadOptions()))
        self.decoder = KeyDecoder(before.posterior.run, setup, before.policy)
        self.decoder.letters += before.letters
        self._begin()

    def _close(self) -> Iterator[Update]:
        if self._flashes and not self._decided:
            yield from self._decide()
        self._begin()

    def _leaders(self) -> list[tuple[str, float]]:
        if self._broken or not self.decoder.rounds.recorded:
            return []
        probabilities = self.decoder.belief().probabilities
        symbols = self.decoder.setup.layout.symbols
        return [(symbols[key], float(probabilities[key])) for key in np.argsort(-probabilities)[:_LEADERS]]

    def _last_sample(self) -> float:
        return self._last_flash + (self.buffer.length - 1) / self.buffer.sfreq

    def _decide(self) -> Iterator[Update]:
        self._decided = True
        letter = self.decoder.decide(spoilt=self._broken)
        missing = letter.unspelled == MISSING
        yield Update([] if missing else self._leaders(), letter.repetitions, self._last_sample(), letter)
        if missing:
            say(f"Letter {len(self.letters)} is unknown: too much of its EEG or too many of its markers are missing.")
        before = text_of(self.letters)
        self.decoder.move_on()
        if text_of(self.letters) != before:
            yield Update([], letter.repetitions, self._last_sample(), corrected=True)


def warm_up(decoder: KeyDecoder) -> None:
    """Run the model once on noise, since its first call is slow and should not be the one that someone waits for."""
    if not (run := decoder.posterior.run):
        return
    spare = KeyDecoder(run, decoder.setup, replace(decoder.policy, language=None))
    noise = np.random.default_rng(0).standard_normal(run.decoder.shape_) * run.decoder.scale_.spread[:, None]
    for code in range(len(decoder.setup.layout.groups)):
        spare.add(Flash.of_codes(noise, [code], decoder.setup.layout))
    spare.belief()
