"""The reasons why a letter won, as numbers and as a sentence."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..core.names import UNNAMED_CHANNEL, join_names
from ..plots.drawing import SIZE
from .alignment import NOTICED
from .letters import IDLE, MISSING, ORDER, Letter

_MOST_OF_IT = 0.6  # of the evidence: the sentence names channels until they give this much
_MOST_NAMED = 3  # channels, so that the sentence stays short
_UNSPELLED = {
    IDLE: "nobody seemed to be choosing",
    MISSING: "too much of its EEG is missing",
    ORDER: "the flash order is never shuffled, so another symbol could fit as well",
}


@dataclass(frozen=True)
class Candidate:
    """A symbol in an `Explanation`.

    Attributes
    ----------
    symbol : str
        As on the matrix.
    probability : float
        That it was the one chosen.
    waveforms : array (channels, 150)
        The mean of its flashes. It is NaN where pictures were read as they were drawn.
    evidence : array (channels, 150)
        What each pixel column adds to the model's score. Positive is for the symbol.
    pictures : array (channels, size, size, 3) or None
        The mean of its pictures, where those were read as they were drawn.
    """

    symbol: str
    probability: float
    waveforms: np.ndarray
    evidence: np.ndarray
    pictures: np.ndarray | None = None

    @property
    def name(self) -> str:
        """The symbol, in a form that can be seen."""
        return self.symbol.strip() or ("space" if self.symbol else "a blank key")


class Evidence(ABC):
    """The evidence for a `winner` on its waveforms, and where and when most of it lies."""

    number: int
    winner: Candidate
    channels: tuple[str, ...]
    milliseconds: np.ndarray
    replaced: tuple[str, ...] = ()

    @property
    @abstractmethod
    def heading(self) -> str:
        """What was decided, in a few words."""

    @property
    @abstractmethod
    def sentence(self) -> str:
        """The explanation in words."""

    @property
    @abstractmethod
    def rows(self) -> list[tuple[str, Candidate]]:
        """What the picture shows, row by row, with each one's label."""

    @property
    def shares(self) -> np.ndarray:
        """Each channel's net evidence for the winner, as a share of that of all channels that speak for it."""
        net = self.winner.evidence.sum(axis=1)
        return net / (net.clip(0).sum() or np.abs(net).sum() or 1)

    def strongest(self, most: int) -> np.ndarray:
        """Return the channels with the largest shares, which are the ones to draw.

        Those that were replaced are left out.
        """
        ranked = np.argsort(-self.shares, kind="stable")
        return ranked[~np.isin(self.channels, self.replaced)[ranked]][:most]

    @property
    def leading(self) -> list[int]:
        """The few channels that give most of the evidence, the strongest first."""
        order = np.argsort(-self.shares, kind="stable")
        enough = np.searchsorted(self.shares[order].clip(0).cumsum(), _MOST_OF_IT) + 1
        return [int(channel) for channel in order[: min(enough, _MOST_NAMED)]]

    @property
    def is_timed(self) -> bool:
        """Whether the time of each pixel column is known."""
        return not np.isnan(self.milliseconds).any()

    @property
    def columns(self) -> tuple[int, int]:
        """The first and last pixel column of the shortest stretch that holds half of the leading channels' evidence."""
        sums = np.r_[0, self.winner.evidence[self.leading].sum(axis=0).clip(0).cumsum()]
        ends = np.searchsorted(sums, sums[:-1] + sums[-1] / 2)
        start = int(np.where(ends <= SIZE, ends - np.arange(SIZE), SIZE).argmin())
        return start, int(max(ends[start] - 1, start))

    @property
    def window(self) -> tuple[int, int] | None:
        """The stretch of `columns` in milliseconds, or None if the times are unknown."""
        if not self.is_timed:
            return None
        first, last = np.round(self.milliseconds[list(self.columns)], -1)
        return int(first), int(last)

    def _where_and_when(self) -> str:
        *others, last = (self.channels[channel] for channel in self.leading)
        where = f"{', '.join(others)} and {last}" if others else last
        when = f"{self.columns[0] / SIZE:.0%} to {(self.columns[1] + 1) / SIZE:.0%} of the way across the picture"
        if window := self.window:
            when = f"{window[0]} to {window[1]} ms after the flash"
        if where == UNNAMED_CHANNEL:
            return f"mostly on what lies {when}."
        return (
            f"mostly on {where}, {when}; "
            f"{'those channels give' if others else 'that channel gives'} "
            f"{self.shares[self.leading].sum():.0%} of the evidence for it."
        )


@dataclass(frozen=True)
class Reasons(Evidence):
    """The evidence for one letter. Users get it as an `Explanation`, which describes these fields and can be drawn."""

    number: int
    winner: Candidate
    runner_up: Candidate
    channels: tuple[str, ...]
    milliseconds: np.ndarray
    letter: Letter
    closest: Candidate
    delay: float = 0.0
    inverted: bool = False
    replaced: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        """The letter's number and what became of it."""
        return f"Letter {self.number}: {'left unspelled' if self.letter.unspelled else self.winner.name}"

    @property
    def rows(self) -> list[tuple[str, Candidate]]:
        """The winner and the runner-up, each with its label in the picture."""
        role = "Not typed" if self.letter.unspelled else "Winner"
        return [(f"{role}: {self.closest.name}", self.winner), (f"Runner-up: {self.runner_up.name}", self.runner_up)]

    @property
    def sentence(self) -> str:
        """The explanation in words."""
        return " ".join([self._outcome(), *self._allowances()])

    def _allowances(self) -> list[str]:
        notes = []
        if self.letter.unsure:
            notes.append("It is marked as unsure.")
        if self.inverted:
            notes.append("The signal was inverted, and is drawn the right way up.")
        if abs(self.delay) > NOTICED:
            way = "late" if self.delay > 0 else "early"
            notes.append(f"The markers were taken as {abs(self.delay) * 1000:.0f} ms {way}.")
        if self.replaced:
            notes.append(f"The other channels stood in for {join_names(self.replaced)}.")
        return notes

    def _outcome(self) -> str:
        winner, rival = self.winner, self.runner_up
        if self.letter.unspelled:
            chance = f" ({as_percent(winner.probability)})" if self.letter.idle else ""
            return (
                f"Left unspelled: {_UNSPELLED[self.letter.unspelled]}{chance}. "
                f"{self.closest.name} ({as_percent(self.closest.probability)}) came closest."
            )
        result = f"{winner.name} ({as_percent(winner.probability)}) beat {rival.name} ({as_percent(rival.probability)})"
        if self.shares.max() <= 0:
            return f"{result}, though no channel speaks for it: the other symbols only looked worse."
        return f"{result} {self._where_and_when()}"


def as_percent(probability: float) -> str:
    """Return a probability in words that never claim certainty."""
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"
