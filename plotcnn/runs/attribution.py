"""Work out why a letter won, from the evidence on its plots."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.layout import Layout
from ..models.protocols import Explainable
from ..plots.drawing import SIZE, standardise, to_columns
from ..plots.framing import Frame
from ..plots.pictures import RGB, are_pictures, pixels_of
from ..preprocessing.averaging import average
from ..preprocessing.setup import Setup
from ..spelling.conditioning import Conditioned
from ..spelling.decision import Decision
from ..spelling.letters import Letter
from ..spelling.reasons import Candidate, Evidence, Reasons

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUR = 0.03  # seconds: neighbouring columns cancel each other's noise, so alone they say little


class Shown(Evidence):
    """Evidence that has a picture, which a notebook shows with its sentence."""

    def _repr_html_(self) -> str:
        from ..report.notebook import explanations_page  # matplotlib is slow to import

        return explanations_page([self]).fragment()

    @property
    def figure(self) -> "Figure":
        """The picture of the evidence, which is drawn anew each time."""
        from ..report.notebook import explanation_figure

        return explanation_figure(self)


class Explanation(Reasons, Shown):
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

    def __repr__(self) -> str:
        return f"<Explanation | letter {self.number}: {self.sentence}>"


def explain_letter(number: int, letter: Letter, decision: Decision, setup: Setup) -> Explanation:
    """Paint a decision of the decoder, whose reader is `Explainable`, on the very flashes that it used."""
    belief = decision.belief
    reader = decision.reader
    assert belief is not None
    assert isinstance(reader, Explainable)
    flashes = decision.recorded
    X = belief.alignment.undo(np.array([flash.segment for flash in flashes]), setup.preprocessing)
    channels, layout = len(setup.channels), setup.layout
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
        evidence[needed] = smooth_evidence(reader, X, sets[needed], setup)
    sources = np.array([_sources(flash, channels) for flash in flashes])
    evidence = average(sources, sets) @ evidence

    def candidate(key: int, codes: np.ndarray) -> Candidate:
        symbol = (decision.symbols or layout.symbols)[key]
        probability, summed = float(belief.probabilities[key]), evidence[codes].sum(axis=0)
        return with_plots(symbol, probability, summed, reader, X, sets[codes])

    closest = candidate(first, first_codes)
    return Explanation(
        number=number,
        winner=replace(closest, symbol=letter.symbol, probability=letter.probability),
        runner_up=candidate(second, second_codes),
        channels=setup.channels,
        milliseconds=column_times(X, setup),
        letter=letter,
        closest=closest,
        delay=belief.alignment.delay,
        inverted=belief.alignment.inverted,
        replaced=tuple(setup.channels[channel] for channel in sorted(decision.replaced)),
    )


def smooth_evidence(reader: Explainable, X: np.ndarray, sets: np.ndarray, setup: Setup) -> np.ndarray:
    """Return the (sets, channels, columns) evidence of these sets of examples, blurred a little in time."""
    evidence = reader.evidence(X, sets)
    return gaussian_filter1d(evidence, _BLUR * (evidence.shape[-1] - 1) / _last_time(setup))


def column_times(X: np.ndarray, setup: Setup) -> np.ndarray:
    """Return the milliseconds of each pixel column, which are NaN for other people's pictures as they were drawn."""
    is_foreign = are_pictures(X) and X[0].drawing.origin.plots is None
    return np.linspace(0, np.nan if is_foreign else 1000 * _last_time(setup), SIZE)


def _last_time(setup: Setup) -> float:
    return (setup.preprocessing.samples - 1) / setup.preprocessing.sfreq


def with_plots(
    symbol: str, probability: float, evidence: np.ndarray, reader: Explainable, X: np.ndarray, sets: np.ndarray
) -> Candidate:
    """Return a candidate that has this evidence, and the mean of these sets' waveforms or pictures to paint it on."""
    if are_pictures(X):
        return Candidate(symbol, probability, np.full_like(evidence, np.nan), evidence, _mean_picture(X, sets))
    return Candidate(symbol, probability, _mean_waveform(reader, X, sets), evidence)


def _mean_waveform(reader: Explainable, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return the (channels, 150) mean of these sets' averages, as they are drawn."""
    waveforms = average(reader.scaled(X), sets)
    if reader.plot_settings:
        waveforms = standardise(waveforms, reader.plot_settings)
    return waveforms.sum(axis=0) / max(1, len(sets)) @ to_columns(X.shape[-1])


def _mean_picture(pictures: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return the pictures of these sets laid over each other, as uint8 (channels, size, size, 3)."""
    members = pictures[sets[sets >= 0]]
    frame = Frame(max(pictures[0].shape), colours=RGB)
    channels = len(pictures[0].channels)
    summed = sum((pixels_of(members[[at]], frame)[0] for at in range(len(members))), np.zeros(frame.shape(channels)))
    summed = frame.split(summed, channels)
    return np.moveaxis(summed / max(1, len(members)), 2, 0).round().astype(np.uint8)


def _sets_by_code(flashes: list[Conditioned], codes: int) -> np.ndarray:
    """Return the positions of each code's flashes as (codes, repetitions), padded with -1."""
    members = [[place for place, flash in enumerate(flashes) if code in flash.codes] for code in range(codes)]
    most = max(map(len, members))
    return np.array([own + [-1] * (most - len(own)) for own in members])


def _sources(flash: Conditioned, channels: int) -> np.ndarray:
    """Return the (recorded, read) matrix that gives each channel's evidence to the channels that it came from.

    A replaced channel's evidence goes to its stand-ins, by the sizes of their weights.
    """
    sources = np.eye(channels)
    if repair := flash.repair:
        sizes = np.abs(repair.weights)
        sources[:, repair.faulty] = 0
        sources[np.ix_(repair.sound, repair.faulty)] = (sizes / sizes.sum(axis=1, keepdims=True).clip(1e-12)).T
    return sources
