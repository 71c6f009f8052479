"""Spell one letter after another. Files and live streams both go through here, so they agree."""

from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

import mne
import numpy as np

from ..core.errors import PlotcnnError, count, warn
from ..core.layout import UNKNOWN, Layout
from ..core.names import listed
from ..core.progress import say, track
from ..models.protocols import Adaptable, Taught
from ..preprocessing.averaging import first, limited, total
from ..preprocessing.flashes import names, sets_of
from ..preprocessing.shifting import LONGEST, delayed
from .electrodes import Electrodes
from .hypotheses import Hypotheses, Weighed, against_idle
from .language import LanguagePrior, word_counts
from .letters import Letter
from .odds import Trained, symbol_odds

AnyRun = TypeVar("AnyRun", bound=Trained)
_SURE = 0.9
_MISFIT_FIRST, _MISFIT_LATER = 5, 8  # idle letters in a row
MISFIT = (
    "no choice shows in these letters, so they are left unspelled. The person may have looked away; or the leads are "
    "swapped, the rate or the markers are wrong, or the run is another person's. --always-answer forces a symbol."
)


@dataclass(frozen=True)
class Policy:
    """When to stop a letter, which language to expect, whether to learn on, and what to guard against.

    `delay` is how many seconds the markers come late; by default it is found.
    """

    repetitions: int | None = None
    stop_at: float | None = None
    language: str | Path | None = None
    adapt: bool = False
    always_answer: bool = False
    delay: float | None = None

    def check(self, run: Trained) -> None:
        """Refuse what this run cannot do, and warn of what it does badly."""
        if self.stop_at is not None and not 0 < self.stop_at <= 1:
            raise PlotcnnError(f"--stop-at is a probability above 0 and up to 1, such as 0.95, not {self.stop_at:g}.")
        if self.delay is not None and not abs(self.delay) <= 2 * LONGEST:
            raise PlotcnnError(
                f"the delay must be within {2000 * LONGEST:g} ms either way. Move the markers in the file."
            )
        if self.adapt and not isinstance(run.decoder, Adaptable):
            raise PlotcnnError(f"{run.arch} cannot adapt. Train plotnet, or leave out --adapt.")
        if run.decoder.collapsed_:
            warn("this run's net has collapsed to a constant output, so its letters are guesses. Train it again.")
        if (self.stop_at or self.language) and run.decoder.calibration_ is None:
            warn(f"this {run.arch} run is not calibrated, so its probabilities are only a rough guide.")


class Speller(Generic[AnyRun]):
    """Call `weigh` as a letter's repetitions come, then `letter` and `move_on`.

    It holds what carries over from letter to letter. `run` is replaced as it adapts; the given one is never changed.
    The guards against idling, a delay and noisy electrodes need calibrated scores of single flashes, and so are off
    where the flashes are pictures of averages.
    """

    def __init__(self, run: AnyRun, layout: Layout, policy: Policy, averaged: bool = False) -> None:
        self.run, self.policy = run, policy
        self._calibrated = run.decoder.calibration_ is not None
        self._guarded = self._calibrated and not (averaged or run.setup.averaged)
        delay = policy.delay if self._guarded else policy.delay or 0
        self._hypotheses = Hypotheses(delay, self._guarded and not policy.always_answer)
        self._electrodes = Electrodes(run.decoder) if self._guarded else None
        self._noisy, self._said_delay, self._idle_run, self._number = set[int](), 0.0, 0, 0
        self.use(layout)

    def use(self, layout: Layout) -> None:
        """Go on with this layout. A live stream may show only with its first flash which it has."""
        self.layout, language = layout, self.policy.language
        self.prior = LanguagePrior(word_counts(language), layout) if language else None
        self.begin()

    def begin(self) -> None:
        """Forget the letter under way."""
        self._flashes: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # each one mended, and its score at each delay
        self._faults: list[list[int]] = []

    @property
    def delay(self) -> float:
        """How many seconds the markers come late, by the letters so far."""
        return self._hypotheses.delay(self._hypotheses.delay_prior)

    def _at(self, X: np.ndarray, delay: float) -> np.ndarray:
        return delayed(X, delay, self.run.setup.preprocessing)

    def _taken_in(self, X: np.ndarray, sets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """X mended, and its (flashes, delays) scores. A repetition is worked on once, when it first comes."""
        decoder, delays = self.run.decoder, self._hypotheses.delays
        quickly = decoder.teacher_scores if isinstance(decoder, Taught) and self._guarded else None
        score = decoder.decision_function if decoder.adds_flashes else quickly
        for members in sets.T:
            if new := [flash for flash in np.unique(members[members >= 0]).tolist() if flash not in self._flashes]:
                own, faults = self._electrodes.mended(X[new]) if self._electrodes else (X[new], [])
                shifted = np.concatenate([self._at(own, delay) for delay in delays])
                scores = (score(shifted) if score else np.zeros(len(shifted))).reshape(len(delays), -1)
                self._flashes |= zip(new, zip(own, scores.T, strict=True), strict=True)
                self._faults.append(faults)
        mended, every = X.copy(), np.zeros((len(X), len(delays)))
        for flash, (waveform, own_scores) in self._flashes.items():
            mended[flash], every[flash] = waveform, own_scores
        return mended, every

    def weigh(self, X: np.ndarray, sets: np.ndarray) -> Weighed:
        """From (codes, repetitions) sets of this letter's flashes."""
        run, layout, hypotheses = self.run, self.layout, self._hypotheses
        X, scores = self._taken_in(X, sets)
        prior = self.prior.next_symbol() if self.prior else np.full(len(layout.symbols), 1 / len(layout.symbols))
        used, lit = np.unique(sets[sets >= 0]), (sets >= 0).sum(axis=-1) @ layout.lights

        def guarded(odds: np.ndarray, shift: int) -> np.ndarray:
            separation = max(run.recovery.separation, 0.1)
            return (
                against_idle(odds, scores[used, shift], lit, separation, run.sharpness) if hypotheses.several else odds
            )

        if run.decoder.adds_flashes:
            odds = [symbol_odds(run, X, sets, layout, own) for own in scores.T]
        else:
            odds = list(run.sharpness * total(scores, sets).T @ layout.lights)
        weighed = hypotheses.weigh(np.array(list(map(guarded, odds, range(len(odds))))), prior)
        if run.decoder.adds_flashes:
            return weighed
        # A net is too slow to try every delay. Its teacher finds that, and the net alone then reads the plots.
        shift, read = int(weighed.delays.argmax()), np.full((len(odds), len(prior)), -np.inf)
        read[shift] = guarded(symbol_odds(run, self._at(X, hypotheses.delays[shift]), sets, layout), shift)
        return replace(hypotheses.weigh(read, prior), delays=weighed.delays)

    def stops(self, weighed: Weighed) -> bool:
        """Is a symbol sure enough to end the letter? Idling never ends one early: the person may yet begin."""
        return bool((1 - weighed.idle) * weighed.symbols.max() >= (self.policy.stop_at or np.inf))

    def letter(self, weighed: Weighed | None, repetitions: int) -> Letter:
        """The likeliest symbol; or a question mark, if nobody is choosing or there was nothing to weigh."""
        if weighed is None:
            return Letter(UNKNOWN, 0.0, repetitions)
        if weighed.idle > 0.5:
            return Letter(UNKNOWN, weighed.idle, repetitions, idle=True)
        probability = float((1 - weighed.idle) * weighed.symbols.max())
        unsure = self._calibrated and probability < min(_SURE, self.policy.stop_at or 1)
        return Letter(self.layout.symbols[weighed.symbols.argmax()], probability, repetitions, unsure=unsure)

    def flash_scores(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> np.ndarray:
        """The score of every flash of the letter, mended and on time as far as is known by its end."""
        delay = self._hypotheses.delay(weighed.delays) if weighed else self.delay
        X = self._taken_in(X, sets[:, :0])[0]
        for members in sets.T if self._electrodes else ():  # those after an early stop, which must teach nothing
            if late := [flash for flash in np.unique(members[members >= 0]).tolist() if flash not in self._flashes]:
                X[late] = copy(self._electrodes).mended(X[late])[0]  # type: ignore[union-attr]
        return self.run.decoder.decision_function(self._at(X, delay))

    def move_on(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> None:
        """Learn from a finished letter, whose (codes, repetitions) sets hold just the flashes that were used."""
        self._number += 1
        if weighed:
            self._hypotheses.move_on(weighed)
            self._report(weighed)
        chosen = weighed if weighed and weighed.idle <= 0.5 else None
        if self.prior and (chosen or not weighed):
            self.prior.observe(chosen.symbols if chosen else self.prior.next_symbol())
        if self.policy.adapt and chosen and isinstance(self.run.decoder, Adaptable):
            used, certainty = np.unique(sets[sets >= 0]), float((1 - chosen.idle) * chosen.symbols.max())
            targets = np.isin(used, sets[self.layout.lights[:, chosen.symbols.argmax()]])
            X = self._at(self._taken_in(X, sets)[0][used], self.delay)
            self.run = self.run.with_decoder(self.run.decoder.adapted(X, targets, certainty))
        self.begin()

    def _report(self, weighed: Weighed) -> None:
        channels, faults = self.run.setup.channels, [channel for each in self._faults for channel in each]
        noisy = {channel for channel in faults if 2 * faults.count(channel) > len(self._faults)}
        if turned := [channels[channel] for channel in sorted(noisy - self._noisy)]:
            warn(
                f"{listed(turned)} is noisy or dead from letter {self._number}; the other channels stand in. Check it."
            )
        if recovered := [channels[channel] for channel in sorted(self._noisy - noisy)]:
            say(f"{listed(recovered)} has recovered at letter {self._number}.")
        self._noisy = noisy
        if self.policy.delay is None and self.delay and abs(self.delay - self._said_delay) > 0.03:
            self._said_delay, way = self.delay, "later" if self.delay > 0 else "earlier"
            warn(
                f"the markers come about {abs(self.delay) * 1000:.0f} ms {way} than in training, which is allowed for."
            )
        self._idle_run = self._idle_run + 1 if weighed.idle > 0.5 else 0
        if self._idle_run == _MISFIT_LATER or self._idle_run == self._number == _MISFIT_FIRST:
            warn(MISFIT)


def spell_flashes(speller: Speller, flashes: mne.Epochs, scores: bool = False) -> tuple[list[Letter], np.ndarray]:
    """The letters, and with `scores` each flash's, from the model as it stood before that letter."""
    policy, table, letters = speller.policy, flashes.metadata, []
    every, single = sets_of(flashes), np.zeros(len(flashes))
    limited(every, policy.repetitions, names(flashes))
    for own, sets in zip(
        track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"), every, strict=True
    ):
        X, sets = flashes.get_data(copy=False)[own], np.where(sets >= 0, np.searchsorted(own, sets), -1)
        # Only repetitions that hold some EEG can end a letter.
        ends = np.flatnonzero((sets[:, : policy.repetitions] >= 0).any(axis=0))[0 if policy.stop_at else -1 :] + 1
        weighed, used = None, 0
        for used in ends.tolist():
            if speller.stops(weighed := speller.weigh(X, first(sets, used))):
                break
        letters.append(speller.letter(weighed, used))
        if scores:
            single[own] = np.where(table["rejected"].to_numpy()[own], 0, speller.flash_scores(X, sets, weighed))
        speller.move_on(X, first(sets, used), weighed)
    if empty := sum(not letter.repetitions for letter in letters):
        warn(f"{names(flashes)}: {count(empty, 'letter')} with no EEG at all shown as '?'.")
    if sum(letter.idle for letter in letters) > 2 / 3 * len(letters):
        warn(MISFIT)
    return letters, single
