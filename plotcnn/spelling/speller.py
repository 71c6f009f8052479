"""Spell one letter after another. Files and live streams both go through here, so they agree."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.special import softmax

from ..core.errors import PlotcnnError, warn
from ..core.layout import UNKNOWN, Layout
from ..models.plotnet.estimator import PlotNet
from ..runs.run import Run, symbol_odds
from .language import LanguagePrior, word_counts
from .letters import Letter

_LASTING = ("format_version", "arch", "parameters")


@dataclass(frozen=True)
class Policy:
    """When to stop a letter, which language to expect, and whether to learn on."""

    repetitions: int | None = None
    stop_at: float | None = None
    language: str | Path | None = None
    adapt: bool = False

    def check(self, run: Run) -> None:
        """Refuse what this run cannot do, and warn of what it does badly."""
        if self.stop_at is not None and not 0 < self.stop_at <= 1:
            raise PlotcnnError(f"--stop-at is a probability above 0 and up to 1, such as 0.95, not {self.stop_at:g}.")
        if self.adapt and not isinstance(run.decoder, PlotNet):
            raise PlotcnnError(f"{run.arch} cannot adapt. Train plotnet, or leave out --adapt.")
        if run.decoder.facts_.get("collapsed"):
            warn("this run's net has collapsed to a constant output, so its letters are guesses. Train it again.")
        if (self.stop_at or self.language) and "calibration" not in run.decoder.facts_:
            warn(f"this {run.arch} run is not calibrated, so its probabilities are only a rough guide.")


class Speller:
    """Holds what carries over from letter to letter: the language prior, and the model if it adapts.

    `run` is replaced as it adapts; the run that was given is never changed.
    """

    def __init__(self, run: Run, layout: Layout, policy: Policy) -> None:
        self.run, self.layout, self.policy = run, layout, policy
        self.prior = LanguagePrior(word_counts(policy.language), layout) if policy.language else None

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
        if self.policy.adapt and probabilities is not None and isinstance(self.run.decoder, PlotNet):
            targets = self.layout.lights[np.nonzero(sets >= 0)[0], probabilities.argmax()]
            decoder = self.run.decoder.adapted(X[sets[sets >= 0]], targets, float(probabilities.max()))
            # The test figures of the run that it came from no longer hold.
            kept = {name: value if name in _LASTING else None for name, value in self.run.metrics.items()}
            self.run = replace(self.run, decoder=decoder, metrics=kept)
