"""Why a letter won: the evidence on its plots, and a sentence about it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.layout import Layout
from ..core.names import listed
from ..models.protocols import Explainable
from ..plots.drawing import SIZE, standardised, to_columns
from ..plots.pictures import RGB
from ..preprocessing.averaging import average
from ..preprocessing.setup import Setup
from ..spelling.alignment import NOTICED
from ..spelling.conditioning import Conditioned
from ..spelling.decision import Decision
from ..spelling.letters import IDLE, MISSING, ORDER, Letter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUR = 0.03  # seconds: neighbouring columns cancel each other's noise, so alone they say little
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
    pictures : array (channels, 150, 150, 3) or None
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


@dataclass(frozen=True)
class Explanation:
    """Why `spell` gives one letter as it does. A notebook shows its sentence and its picture.

    Attributes
    ----------
    number : int
        The letter's place in the recording, counted from 1.
    letter : Letter
        As `spell` gives it.
    sentence : str
        The explanation in words.
    figure : matplotlib.figure.Figure
        The picture that `explain` writes.
    winner, runner_up : Candidate
        The two likeliest symbols, with their waveforms and evidence. A letter that was left unspelled gives the winner
        its question mark and its probability.
    closest : Candidate
        The likeliest symbol, even if it was not typed.
    channels : tuple of str
        Their names.
    shares : array (channels,)
        Each channel's share of the evidence for the winner.
    milliseconds : array (150,)
        The time of each pixel column. It is NaN for other people's pictures that were read as drawn.
    window : (int, int) or None
        The shortest stretch, in milliseconds, that holds half of the leading channels' evidence.
    delay : float
        The markers' delay in seconds, which has been undone in the waveforms.
    inverted : bool
        Whether the signal was upside down, which has been undone too.
    replaced : tuple of str
        The channels that were faulty. Their evidence is given to those that stood in for them.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> (why,) = plotcnn.explain(plotcnn.train(recording), recording, letters=[5])
    >>> why.letter.symbol, why.shares.shape
    ('O', (8,))
    >>> why.figure.savefig("why.png")
    """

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

    def __repr__(self) -> str:
        return f"<Explanation | letter {self.number}: {self.sentence}>"

    def _repr_html_(self) -> str:
        from ..report.notebook import explanations_page

        return explanations_page([self]).fragment()

    @property
    def figure(self) -> "Figure":
        """It is drawn anew each time."""
        from ..report.notebook import explanation_figure

        return explanation_figure(self)

    @property
    def heading(self) -> str:
        """Its number and what became of it."""
        return f"Letter {self.number}: {'left unspelled' if self.letter.unspelled else self.winner.name}"

    @property
    def shares(self) -> np.ndarray:
        """Each channel's net evidence for the winner, as a share of that of all channels that speak for it."""
        net = self.winner.evidence.sum(axis=1)
        return net / (net.clip(0).sum() or np.abs(net).sum() or 1)

    def strongest(self, most: int) -> np.ndarray:
        """The channels with the largest shares, which are the ones to draw. Those that were replaced are left out."""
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
        """Is the time of each pixel column known?"""
        return not np.isnan(self.milliseconds).any()

    @property
    def columns(self) -> tuple[int, int]:
        """The first and last pixel column of the shortest stretch that holds half of those channels' evidence."""
        sums = np.r_[0, self.winner.evidence[self.leading].sum(axis=0).clip(0).cumsum()]
        ends = np.searchsorted(sums, sums[:-1] + sums[-1] / 2)
        start = int(np.where(ends <= SIZE, ends - np.arange(SIZE), SIZE).argmin())
        return start, int(max(ends[start] - 1, start))

    @property
    def window(self) -> tuple[int, int] | None:
        """That stretch in milliseconds; None if the times are unknown."""
        if not self.is_timed:
            return None
        first, last = np.round(self.milliseconds[list(self.columns)], -1)
        return int(first), int(last)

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
            notes.append(f"The other channels stood in for {listed(self.replaced)}.")
        return notes

    def _outcome(self) -> str:
        winner, rival = self.winner, self.runner_up
        if self.letter.unspelled:
            chance = f" ({_percent(winner.probability)})" if self.letter.idle else ""
            return (
                f"Left unspelled: {_UNSPELLED[self.letter.unspelled]}{chance}. "
                f"{self.closest.name} ({_percent(self.closest.probability)}) came closest."
            )
        result = f"{winner.name} ({_percent(winner.probability)}) beat {rival.name} ({_percent(rival.probability)})"
        if self.shares.max() <= 0:
            return f"{result}, though no channel speaks for it: the other symbols only looked worse."
        *others, last = (self.channels[channel] for channel in self.leading)
        where = f"{', '.join(others)} and {last}" if others else last
        when = f"{self.columns[0] / SIZE:.0%} to {(self.columns[1] + 1) / SIZE:.0%} of the way across the picture"
        if window := self.window:
            when = f"{window[0]} to {window[1]} ms after the flash"
        return (
            f"{result} mostly on {where}, {when}; "
            f"{'those channels give' if others else 'that channel gives'} "
            f"{self.shares[self.leading].sum():.0%} of the evidence for it."
        )


def _percent(probability: float) -> str:
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def explain_letter(number: int, letter: Letter, decision: Decision, setup: Setup) -> Explanation:
    """Paint a decision of the decoder, whose reader is `Explainable`, on the very flashes that it used."""
    belief = decision.belief
    reader = decision.reader
    assert belief is not None
    assert isinstance(reader, Explainable)
    flashes = decision.recorded
    X = belief.alignment.undo(np.array([flash.segment for flash in flashes]), setup.preprocessing)
    channels, samples = len(setup.channels), setup.preprocessing.samples
    milliseconds = np.linspace(0, 1000 * (samples - 1) / setup.preprocessing.sfreq, SIZE)
    layout = setup.layout
    if not flashes[0].codes:  # they were chosen one by one, so each key has a plot of its own
        layout = Layout.by_flash(layout.symbols)
        flashes = [replace(flash, codes=tuple(np.flatnonzero(flash.lit).tolist())) for flash in flashes]
    sets = _sets_by_code(flashes, len(layout.groups))

    first, second = belief.best, belief.runner_up
    flashed = sets[:, 0] >= 0
    first_codes, second_codes = layout.lights.T[[first, second]] & flashed
    # A row that both symbols share says nothing between them, so the runner-up shows only what is its own.
    if (second_codes & ~first_codes).any():
        second_codes = second_codes & ~first_codes

    needed = first_codes | second_codes
    evidence = np.zeros((len(sets), channels, SIZE))
    if needed.any():
        evidence[needed] = gaussian_filter1d(reader.evidence(X, sets[needed]), 1000 * _BLUR / milliseconds[1])
    sources = np.array([_sources(flash, channels) for flash in flashes])
    evidence = average(sources, sets) @ evidence
    if setup.pictures and X[0].drawing.origin.plots is None:
        milliseconds = np.full(SIZE, np.nan)

    def candidate(key: int, codes: np.ndarray) -> Candidate:
        symbol = (decision.symbols or layout.symbols)[key]
        probability, summed = float(belief.probabilities[key]), evidence[codes].sum(axis=0)
        if setup.pictures:
            return Candidate(symbol, probability, np.full_like(summed, np.nan), summed, _mean_picture(X, sets[codes]))
        return Candidate(symbol, probability, _mean_waveform(reader, X, sets[codes]), summed)

    closest = candidate(first, first_codes)
    return Explanation(
        number=number,
        winner=replace(closest, symbol=letter.symbol, probability=letter.probability),
        runner_up=candidate(second, second_codes),
        channels=setup.channels,
        milliseconds=milliseconds,
        letter=letter,
        closest=closest,
        delay=belief.alignment.delay,
        inverted=belief.alignment.inverted,
        replaced=tuple(setup.channels[channel] for channel in sorted(decision.replaced)),
    )


def _mean_waveform(reader: Explainable, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """(channels, 150): the mean of these sets' averages, as they are drawn."""
    waveforms = average(reader.scaled(X), sets)
    if reader.plot_settings:
        waveforms = standardised(waveforms, reader.plot_settings)
    return waveforms.sum(axis=0) / max(1, len(sets)) @ to_columns(X.shape[-1])


def _mean_picture(pictures: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """uint8 (channels, 150, 150, 3): the pictures of these sets, laid over each other."""
    members = pictures[sets[sets >= 0]]
    summed = sum((picture.pixels(RGB) for picture in members), np.zeros((SIZE, SIZE, len(pictures[0].channels), RGB)))
    return np.moveaxis(summed / max(1, len(members)), 2, 0).round().astype(np.uint8)


def _sets_by_code(flashes: list[Conditioned], codes: int) -> np.ndarray:
    """(codes, repetitions): where each code's flashes are, padded with -1."""
    members = [[place for place, flash in enumerate(flashes) if code in flash.codes] for code in range(codes)]
    most = max(map(len, members))
    return np.array([own + [-1] * (most - len(own)) for own in members])


def _sources(flash: Conditioned, channels: int) -> np.ndarray:
    """(recorded, read) channels: a replaced one's evidence goes to its stand-ins, by the sizes of their weights."""
    sources = np.eye(channels)
    if repair := flash.repair:
        sizes = np.abs(repair.weights)
        sources[:, repair.faulty] = 0
        sources[np.ix_(repair.sound, repair.faulty)] = (sizes / sizes.sum(axis=1, keepdims=True).clip(1e-12)).T
    return sources
