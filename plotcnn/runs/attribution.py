"""Why a letter won: the evidence on its plots, and a sentence about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax

from ..core.errors import PlotcnnError
from ..models.protocols import Explainable
from ..plots.drawing import SIZE, standardised, to_columns
from ..preprocessing.averaging import average
from ..preprocessing.flashes import Setup
from ..spelling.odds import symbol_odds
from .run import Run

_BLUR = 0.03  # seconds: neighbouring columns cancel each other's noise, so alone they say little
_MOST_OF_IT, _MOST_NAMED = 0.6, 3


@dataclass(frozen=True)
class Candidate:
    """A symbol, with the mean plot of its flashes and the evidence on it, both (channels, 150).

    Evidence is in units of the model's score; positive is for the symbol.
    """

    symbol: str
    probability: float
    waveforms: np.ndarray
    evidence: np.ndarray


@dataclass(frozen=True)
class Explanation:
    """One letter, counted from 1. `milliseconds` is the time of each pixel column."""

    number: int
    winner: Candidate
    runner_up: Candidate
    channels: tuple[str, ...]
    milliseconds: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        """Each channel's net evidence for the winner, as a share of that of all channels that speak for it."""
        net = self.winner.evidence.sum(axis=1)
        return net / (net.clip(0).sum() or np.abs(net).sum() or 1)

    @property
    def leading(self) -> list[int]:
        """The few channels that give most of the evidence, the strongest first."""
        order = np.argsort(-self.shares, kind="stable")
        enough = np.searchsorted(self.shares[order].clip(0).cumsum(), _MOST_OF_IT) + 1
        return [int(channel) for channel in order[: min(enough, _MOST_NAMED)]]

    @property
    def window(self) -> tuple[int, int]:
        """The shortest stretch, in milliseconds, that holds half of those channels' evidence for the winner."""
        sums = np.r_[0, self.winner.evidence[self.leading].sum(axis=0).clip(0).cumsum()]
        ends = np.searchsorted(sums, sums[:-1] + sums[-1] / 2)
        start = int(np.where(ends <= SIZE, ends - np.arange(SIZE), SIZE).argmin())
        first, last = np.round(self.milliseconds[[start, max(ends[start] - 1, start)]], -1)
        return int(first), int(last)

    @property
    def sentence(self) -> str:
        """The explanation in words."""
        winner, rival = self.winner, self.runner_up
        result = f"{winner.symbol} ({_percent(winner.probability)}) beat {rival.symbol} ({_percent(rival.probability)})"
        if self.shares.max() <= 0:
            return f"{result}, though no channel speaks for it: the other symbols only looked worse."
        *others, last = (self.channels[channel] for channel in self.leading)
        where = f"{', '.join(others)} and {last}" if others else last
        return (
            f"{result} mostly on {where}, {self.window[0]} to {self.window[1]} ms after the flash; "
            f"{'those channels give' if others else 'that channel gives'} "
            f"{self.shares[self.leading].sum():.0%} of the evidence for it."
        )


def _percent(probability: float) -> str:
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def explain_letters(run: Run, flashes: mne.Epochs, sets: np.ndarray, numbers: Sequence[int]) -> list[Explanation]:
    """Explain the letters whose flashes are in (letters, codes, repetitions) `sets`. No label is read."""
    decoder, layout, X = run.decoder, Setup.of(flashes).layout, flashes.get_data(copy=False)
    if not isinstance(decoder, Explainable):
        raise PlotcnnError(f"{type(decoder).__name__} cannot show its evidence on a plot. Train plotnet or msv16.")
    odds = symbol_odds(run, X, sets, layout)
    probabilities = softmax(odds, axis=-1)
    ranked = np.argsort(-odds, axis=-1, kind="stable")[:, :2]
    lit = layout.lights.T[ranked]  # (letters, 2, codes)
    # A row that both symbols share says nothing between them, so the runner-up shows only what is its own.
    own = lit[:, 1] & ~lit[:, 0]
    lit[:, 1] = np.where(own.any(axis=-1, keepdims=True), own, lit[:, 1])

    needed, evidence = lit.any(axis=1), np.zeros((*sets.shape[:2], X.shape[1], SIZE))
    milliseconds = np.linspace(0, 1000 * flashes.times[-1], SIZE)
    evidence[needed] = gaussian_filter1d(decoder.evidence(X, sets[needed]), 1000 * _BLUR / milliseconds[1])
    waveforms = average(decoder.scaled(X), sets)
    if decoder.plot_settings:
        waveforms = standardised(waveforms, decoder.plot_settings)

    def candidate(letter: int, place: int) -> Candidate:
        codes, symbol = lit[letter, place], ranked[letter, place]
        drawn = waveforms[letter, codes].mean(axis=0) @ to_columns(X.shape[-1])
        return Candidate(
            layout.symbols[symbol], float(probabilities[letter, symbol]), drawn, evidence[letter, codes].sum(0)
        )

    return [
        Explanation(number, candidate(letter, 0), candidate(letter, 1), tuple(flashes.ch_names), milliseconds)
        for letter, number in enumerate(numbers)
    ]
