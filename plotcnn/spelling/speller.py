"""Spell one letter after another. Files and live streams both go through here, so they agree."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import mne
import numpy as np
from scipy.special import softmax

from ..core.errors import PlotcnnError, count, warn
from ..core.layout import UNKNOWN, Layout
from ..core.progress import track
from ..models.protocols import Adaptable
from ..preprocessing.averaging import first, limited
from ..preprocessing.flashes import names, sets_of
from .language import LanguagePrior, word_counts
from .letters import Letter
from .odds import Trained, symbol_odds
from .stopping import stopping_points

AnyRun = TypeVar("AnyRun", bound=Trained)


@dataclass(frozen=True)
class Policy:
    """When to stop a letter, which language to expect, and whether to learn on."""

    repetitions: int | None = None
    stop_at: float | None = None
    language: str | Path | None = None
    adapt: bool = False

    def check(self, run: Trained) -> None:
        """Refuse what this run cannot do, and warn of what it does badly."""
        if self.stop_at is not None and not 0 < self.stop_at <= 1:
            raise PlotcnnError(f"--stop-at is a probability above 0 and up to 1, such as 0.95, not {self.stop_at:g}.")
        if self.adapt and not isinstance(run.decoder, Adaptable):
            raise PlotcnnError(f"{run.arch} cannot adapt. Train plotnet, or leave out --adapt.")
        if run.decoder.collapsed_:
            warn("this run's net has collapsed to a constant output, so its letters are guesses. Train it again.")
        if (self.stop_at or self.language) and run.decoder.calibration_ is None:
            warn(f"this {run.arch} run is not calibrated, so its probabilities are only a rough guide.")


class Speller(Generic[AnyRun]):
    """Holds what carries over from letter to letter: the language prior, and the model if it adapts.

    `run` is replaced as it adapts; the run that was given is never changed.
    """

    def __init__(self, run: AnyRun, layout: Layout, policy: Policy) -> None:
        self.run, self.policy = run, policy
        self.use(layout)

    def use(self, layout: Layout) -> None:
        """Go on with this layout. A live stream may show only with its first flash which it has."""
        self.layout, language = layout, self.policy.language
        self.prior = LanguagePrior(word_counts(language), layout) if language else None

    def weigh(self, X: np.ndarray, sets: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """(..., symbols) probabilities from (..., codes, repetitions) sets of this letter's flashes."""
        odds = symbol_odds(self.run, X, sets, self.layout, scores)
        return softmax(odds + (np.log(self.prior.next_symbol()) if self.prior else 0), axis=-1)

    def letter(self, probabilities: np.ndarray | None, repetitions: int) -> Letter:
        """The likeliest symbol; or a question mark with no probability, if there was nothing to weigh."""
        if probabilities is None:
            return Letter(UNKNOWN, 0.0, repetitions)
        return Letter(self.layout.symbols[probabilities.argmax()], float(probabilities.max()), repetitions)

    def move_on(self, X: np.ndarray, sets: np.ndarray, probabilities: np.ndarray | None) -> None:
        """Learn from a finished letter, whose (codes, repetitions) sets hold just the flashes that were used."""
        if self.prior:
            self.prior.observe(self.prior.next_symbol() if probabilities is None else probabilities)
        if self.policy.adapt and probabilities is not None and isinstance(self.run.decoder, Adaptable):
            used = np.unique(sets[sets >= 0])
            targets = np.isin(used, sets[self.layout.lights[:, probabilities.argmax()]])
            decoder = self.run.decoder.adapted(X[used], targets, float(probabilities.max()))
            self.run = self.run.with_decoder(decoder)


def spell_flashes(speller: Speller, flashes: mne.Epochs, scores: bool = False) -> tuple[list[Letter], np.ndarray]:
    """The letters, and with `scores` each flash's, from the model as it stood before that letter."""
    policy, table, letters = speller.policy, flashes.metadata, []
    all_sets, single = limited(sets_of(flashes), policy.repetitions, names(flashes)), np.zeros(len(flashes))
    for own, sets in zip(
        track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"), all_sets, strict=True
    ):
        X, sets = flashes.get_data(copy=False)[own], np.where(sets >= 0, np.searchsorted(own, sets), -1)
        known = scores or speller.run.decoder.adds_flashes
        if known:
            single[own] = np.where(table["rejected"].to_numpy()[own], 0, speller.run.decoder.decision_function(X))
        # Only repetitions that hold some EEG can end a letter.
        ends = np.flatnonzero((sets >= 0).any(axis=0))[0 if policy.stop_at else -1 :] + 1
        probabilities, used = None, 0
        if len(ends):
            weighed = speller.weigh(X, first(sets[None], ends[:, None]), single[own] if known else None)
            stop = stopping_points(weighed, policy.stop_at or 1)
            probabilities, used = weighed[stop], int(ends[stop])
        letters.append(speller.letter(probabilities, used))
        speller.move_on(X, first(sets, used), probabilities)
    if empty := sum(not letter.repetitions for letter in letters):
        warn(f"{names(flashes)}: {count(empty, 'letter')} with no EEG at all shown as '?'.")
    return letters, single
