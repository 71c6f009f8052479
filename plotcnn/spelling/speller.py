"""Spell with a trained run, guarded against idling, late markers and noisy electrodes."""

from copy import copy
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np

from ..core.errors import warn
from ..core.layout import Layout
from ..core.names import listed
from ..core.progress import say
from ..models.protocols import Adaptable, Taught
from ..preprocessing.averaging import total
from ..preprocessing.shifting import delayed
from .electrodes import Electrodes
from .hypotheses import Hypotheses, Weighed, against_idle
from .odds import Trained, symbol_odds
from .policy import Policy
from .sequence import LetterByLetter

AnyRun = TypeVar("AnyRun", bound=Trained)


class Speller(LetterByLetter, Generic[AnyRun]):
    """`run` is replaced as it adapts; the given one is never changed.

    The guards against idling, a delay and noisy electrodes need calibrated scores of single flashes, and so are off
    where the flashes are pictures of averages.
    """

    misfit = (
        "no choice shows in these letters, so they are left unspelled. The person may have looked away; or the "
        "leads are swapped, the rate or the markers are wrong, or the run is another person's. "
        "--always-answer forces a symbol."
    )

    def __init__(self, run: AnyRun, layout: Layout, policy: Policy, averaged: bool = False) -> None:
        self.run = run
        self._calibrated = run.decoder.calibration_ is not None
        self._guarded = self._calibrated and not (averaged or run.setup.averaged)
        delay = policy.delay if self._guarded else policy.delay or 0
        self._hypotheses = Hypotheses(delay, self._guarded and not policy.always_answer)
        self._electrodes = Electrodes(run.decoder) if self._guarded else None
        self._noisy, self._said_delay = set[int](), 0.0
        super().__init__(run.setup, layout, policy)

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
        prior = self._symbol_prior()
        used, lit = np.unique(sets[sets >= 0]), (sets >= 0).sum(axis=-1) @ layout.lights

        def guarded(odds: np.ndarray, shift: int) -> np.ndarray:
            if not hypotheses.several:
                return np.stack([odds, odds])
            return against_idle(odds, scores[used, shift], lit, max(run.recovery.separation, 0.1), run.sharpness)

        if run.decoder.adds_flashes:
            odds = [symbol_odds(run, X, sets, layout, own) for own in scores.T]
        else:
            odds = list(run.sharpness * total(scores, sets).T @ layout.lights)
        weighed = hypotheses.weigh(np.array(list(map(guarded, odds, range(len(odds))))), prior)
        if run.decoder.adds_flashes:
            return weighed
        # A net is too slow to try every delay. Its teacher finds that, and the net alone then reads the plots.
        shift, read = int(weighed.delays.argmax()), np.full((len(odds), 2, len(prior)), -np.inf)
        read[shift] = guarded(symbol_odds(run, self._at(X, hypotheses.delays[shift]), sets, layout), shift)
        return replace(hypotheses.weigh(read, prior), delays=weighed.delays)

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
        if weighed:
            self._hypotheses.move_on(weighed)
            self._report(weighed)
        chosen = weighed if weighed and weighed.idle <= 0.5 else None
        if self.policy.adapt and chosen and isinstance(self.run.decoder, Adaptable):
            used, certainty = np.unique(sets[sets >= 0]), float((1 - chosen.idle) * chosen.symbols.max())
            targets = np.isin(used, sets[self.layout.lights[:, chosen.symbols.argmax()]])
            mended = self._at(self._taken_in(X, sets)[0][used], self.delay)
            self.run = self.run.with_decoder(self.run.decoder.adapted(mended, targets, certainty))
        super().move_on(X, sets, weighed)

    def _report(self, weighed: Weighed) -> None:
        channels, faults = self.run.setup.channels, [channel for each in self._faults for channel in each]
        noisy = {channel for channel in faults if 2 * faults.count(channel) > len(self._faults)}
        if turned := [channels[channel] for channel in sorted(noisy - self._noisy)]:
            warn(f"{listed(turned)} is noisy or dead from letter {self._number + 1}; the others stand in.")
        if recovered := [channels[channel] for channel in sorted(self._noisy - noisy)]:
            say(f"{listed(recovered)} has recovered at letter {self._number + 1}.")
        self._noisy = noisy
        if self.policy.delay is None and self.delay and abs(self.delay - self._said_delay) > 0.03:
            self._said_delay, way = self.delay, "later" if self.delay > 0 else "earlier"
            warn(
                f"the markers come about {abs(self.delay) * 1000:.0f} ms {way} than in training, which is allowed for."
            )
