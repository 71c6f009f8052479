"""Decode as samples and markers arrive."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import warn
from ..core.progress import say
from ..preprocessing import scaling
from ..preprocessing.averaging import first, repetition_sets
from ..preprocessing.schedule import changing_layout
from ..readers.marker_table import MarkerTable
from ..readers.recording import ReadOptions
from ..spelling.letters import Letter
from ..spelling.sequence import LetterByLetter
from ..spelling.speller import Speller
from .buffer import Buffer
from .events import END, FLASH, STOP, Event, Events

_PAUSE = 2.5  # seconds without a flash that end a letter, where no marker does
_MOST_REPETITIONS = 100
_SURE = 0.95
_OTHER_UNIT = 200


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
    """Feed `buffer` and `events`, then take the `updates`."""

    def __init__(self, speller: LetterByLetter, sfreq: float, table: MarkerTable | None = None) -> None:
        self.speller, self.letters, self.stopped = speller, list[Letter](), False
        self.buffer = Buffer(len(speller.setup.channels), sfreq, speller.setup.preprocessing)
        self.events = Events(speller.layout, table)
        self._ends_are_marked, self._last_flash = False, -np.inf
        self._begin()
        # A model's first call is slow, and should not be the one that someone waits for.
        if isinstance(speller, Speller):
            trial = Speller(speller.run, speller.layout, replace(speller.policy, language=None))
            trial.weigh(
                np.zeros((1, *speller.run.decoder.shape_)), np.zeros((len(speller.layout.groups), 1), dtype=int)
            )

    def _begin(self) -> None:
        self._segments: list[np.ndarray | None] = []
        self._codes: list[tuple[int, ...]] = []
        self.speller.begin()
        self._complete, self._decided, self._broken = 0, False, False

    def break_letter(self) -> None:
        """Markers were lost, so the letter under way cannot be told from the next."""
        self._broken = bool(self._codes or self.events.waiting)

    def updates(self, *, stalled: bool = False) -> Iterator[Update]:
        """What can be decided by now. A decision is yielded before the model adapts, so it can be sent at once."""
        while self.events.waiting and not self.stopped:
            event = self.events.waiting[0]
            onset = self.buffer.sample_at(event.time)
            needed = self.buffer.length if event.kind == FLASH else 0
            ready = event.kind not in (FLASH, STOP) or (onset is not None and onset + needed <= self.buffer.count)
            last = self.events.waiting[-1]
            if not ready and not (last.kind == STOP and (stalled or self.buffer.sample_at(last.time) is not None)):
                return
            self.events.waiting.popleft()
            if event.kind != FLASH or self._paused(event.time):
                yield from self._close()
            if event.kind == FLASH:
                yield from self._flash(event, -1 if onset is None else onset)
            self._ends_are_marked |= event.kind == END
            self.stopped = event.kind == STOP
        if self._paused(self.buffer.now):
            yield from self._close()

    def _paused(self, time: float) -> bool:
        return time - self._last_flash > _PAUSE and (self._broken or not self._ends_are_marked)

    def _flash(self, event: Event, onset: int) -> Iterator[Update]:
        if event.choices and (not self.speller.layout.changing or event.choices != len(self.speller.layout.symbols)):
            self.speller.use(changing_layout(event.choices, self.speller.layout, ReadOptions()))
            self._begin()
        policy, codes = self.speller.policy, len(self.speller.layout.groups)
        if max(event.codes) > codes:
            warn(
                f"a flash has code {max(event.codes)}, and the layout has {codes} codes. It is ignored; check --matrix."
            )
        self._last_flash = event.time
        if self._decided or not all(1 <= code <= codes for code in event.codes):
            return
        self._segments.append(self.buffer.segment(onset))
        self._codes.append(event.codes)
        complete = int(np.bincount(np.concatenate(self._codes), minlength=codes + 1)[1:].min())
        if len(self._codes) >= codes * _MOST_REPETITIONS or complete == policy.repetitions:
            yield from self._weigh(policy.repetitions or _MOST_REPETITIONS, final=True)
        elif complete > self._complete:
            self._complete = complete
            yield from self._weigh(complete, final=False)

    def _close(self) -> Iterator[Update]:
        if self._codes and not self._decided:
            yield from self._weigh(self.speller.policy.repetitions or _MOST_REPETITIONS, final=True)
        self._begin()

    def _weigh(self, repetitions: int, *, final: bool) -> Iterator[Update]:
        speller, layout = self.speller, self.speller.layout
        usable = np.array([segment is not None for segment in self._segments])
        X = np.zeros((len(usable), len(speller.setup.channels), speller.setup.preprocessing.samples))
        X[usable] = self._in_unit(np.reshape([s for s in self._segments if s is not None], (-1, *X.shape[1:])))
        flash = np.repeat(np.arange(len(X)), list(map(len, self._codes)))
        sets = repetition_sets(np.zeros(len(flash)), np.concatenate(self._codes), len(layout.groups), usable[flash])[0]
        sets = first(np.where(sets >= 0, flash[sets], -1), repetitions)
        used = int(np.flatnonzero((sets >= 0).any(axis=0)).max(initial=-1)) + 1
        # A code that has not been seen could be the right one, so no symbol can win yet.
        whole = (sets >= 0).any(axis=1).all() and not self._broken
        weighed = speller.weigh(X, sets) if whole else None
        if weighed and usable.mean() < 0.5 and (1 - weighed.idle) * weighed.symbols.max() < _SURE:
            weighed = None
        probabilities = (1 - weighed.idle) * weighed.symbols if weighed else np.zeros(0)
        leaders = [(layout.symbols[p], float(probabilities[p])) for p in np.argsort(-probabilities)[:3]]
        time = self._last_flash + (self.buffer.length - 1) / self.buffer.sfreq
        if not final and not (weighed and speller.stops(weighed)):
            yield Update(leaders, repetitions, time)
            return
        self._decided = True
        self.letters.append(speller.letter(weighed, used))
        yield Update(leaders, used, time, self.letters[-1])
        if weighed is None:
            say(f"Letter {len(self.letters)} is unknown: too much of its EEG or too many of its markers are missing.")
        speller.move_on(X, sets, weighed)
        before, self.letters = [letter.symbol for letter in self.letters], speller.reread(self.letters)
        if before != [letter.symbol for letter in self.letters]:
            yield Update([], used, time, corrected=True)

    def _in_unit(self, X: np.ndarray) -> np.ndarray:
        """Many streams misstate their unit, always by a power of a thousand."""
        if not isinstance(self.speller, Speller):
            return X
        ratio = len(X) and scaling.typical(scaling.measure(X)[1]) / scaling.typical(
            self.speller.run.decoder.scale_.spread
        )
        if not ratio or 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
            return X
        factor = 1000.0 ** -round(np.log10(ratio) / 3)
        warn(
            f"the stream is in another unit than the training EEG, and is read times {factor:g}. --unit overrides this."
        )
        return X * factor
