"""The alignment of a recording against the training EEG: its markers late or early, and its signal upside down."""

from typing import NamedTuple

import numpy as np

from ..preprocessing.segments import Preprocessing
from ..preprocessing.shifting import DELAYS, undo_delay

_ON_TIME = 0.9  # the prior probability of no delay: most sessions use the screen and the amplifier of the calibration
_INVERTED = 0.01  # the prior probability that the electrodes and the reference were swapped
NOTICED = 0.03  # seconds: the P300's own latency wanders by about this much, so a shorter delay is not reported
_LIKELY = 0.8  # the probability from which a delay or an inversion is reported


class Alignment(NamedTuple):
    """One alignment: the markers come `delay` seconds later than in training, and the signal may be `inverted`."""

    delay: float = 0.0
    inverted: bool = False

    def undo(self, X: np.ndarray, preprocessing: Preprocessing) -> np.ndarray:
        """Undo the delay and the inversion, and return (..., samples) as they would have been in training."""
        return undo_delay(-X if self.inverted else X, self.delay, preprocessing)


class Alignments:
    """The alignments that are weighed, with their `prior`. With a `delay`, only that one is tried."""

    def __init__(self, delay: float | None, *, inversion: bool) -> None:
        delays = DELAYS if delay is None else np.array([delay])
        delay_prior = np.ones(1)
        if delay is None:
            delay_prior = np.where(delays == 0, _ON_TIME, (1 - _ON_TIME) / (len(delays) - 1))
        polarity_prior = [1 - _INVERTED, _INVERTED] if inversion else [1.0]
        polarities = (False, True) if inversion else (False,)
        self.each = [Alignment(float(seconds), inverted) for inverted in polarities for seconds in delays]
        self.prior = np.outer(polarity_prior, delay_prior).ravel()
        self._given = delay

    def found(self, probabilities: np.ndarray) -> Alignment:
        """Return the alignment to report, with the delay to the millisecond.

        It is the usual one unless another is likely.
        """
        delays, inverted = np.transpose(self.each)
        is_inverted = bool(probabilities @ inverted > _LIKELY)
        if self._given is not None:
            return Alignment(float(self._given), is_inverted)
        best = self.each[probabilities.argmax()]
        near = (np.abs(delays - best.delay) < NOTICED) & (inverted == best.inverted)
        mean = float(np.average(delays[near], weights=probabilities[near]))
        is_delayed = abs(mean) > NOTICED and probabilities[near].sum() > _LIKELY
        return Alignment(round(mean, 3) if is_delayed else 0.0, is_inverted)
