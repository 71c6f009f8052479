"""What may be going on besides the choice of a symbol: nobody is choosing, or the markers come late or early.

Each is weighed beside the symbols by Bayes' rule, and its prior for the next letter is learned from those so far.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from ..preprocessing.shifting import DELAYS

_IDLE, _IDLE_LETTERS, _IDLE_LIMITS, _IDLE_MEMORY = 0.2, 2.0, (0.03, 0.6), 0.9
_ON_TIME, _DELAY_CHANGES = 0.9, 0.02
_NOTICED = 0.03  # seconds: the P300's own latency wanders by about this much
_OFFSET = 0.3  # how far all scores may drift together, in standard deviations of a score
_WEAKER, _WEAKER_DAYS, _STRENGTH_CHANGES = 0.5, 0.1, 0.1
_LEAST, _TOLERATED, _PRIOR_FLASHES = 0.3, 1.6, 12


def against_idle(odds: np.ndarray, scores: np.ndarray, lit: np.ndarray, separation: float, factor: float) -> np.ndarray:
    """(2, symbols) log odds against the no-control state, for the usual response and for a weaker one.

    Calibrated `scores` lie `separation` apart with that much variance. Where they have drifted together or spread
    wider, as a changed recording makes them, that is not evidence of a choice. `lit` counts each symbol's flashes, and
    `factor` is the inverse temperature that is in `odds`.
    """
    flashes, share = len(scores), lit / len(scores)
    trust = flashes * _OFFSET**2 / (1 + flashes * _OFFSET**2)
    # A method that distrusts a noisy recording gives smaller scores, whose separation is again their variance.
    separation = float(
        np.clip(
            (_PRIOR_FLASHES * separation + flashes * scores.var()) / (_PRIOR_FLASHES + flashes),
            _LEAST * separation,
            separation,
        )
    )
    drift = trust * lit * (scores.mean() + separation * (1 - share) / 2)
    expected = separation + separation**2 * share.mean() * (1 - share.mean())
    variance = (_PRIOR_FLASHES * expected + flashes * scores.var()) / (_PRIOR_FLASHES + flashes)
    inflation = max(1, variance / expected / _TOLERATED)
    usual, halfway = (odds - factor * drift) / inflation, factor * separation * lit * (1 - share) / 2 / inflation
    # On another day the response may be weaker, and a model that expects all of it would take that for idling.
    weaker = _WEAKER * usual + _WEAKER * (1 - _WEAKER) * halfway
    return np.stack([usual, weaker])


@dataclass(frozen=True)
class Weighed:
    """A letter so far. `symbols` sum to 1, given that one is being chosen; `delays` are each delay's probability."""

    symbols: np.ndarray
    idle: float
    delays: np.ndarray
    weaker: float = 0.0  # the probability that the response is weaker than in training


class Hypotheses:
    """`delay` fixes the delay. Without `idle`, somebody is always choosing."""

    def __init__(self, delay: float | None, idle: bool) -> None:
        self.delays = DELAYS if delay is None else np.array([delay])
        self._usual = (
            np.where(self.delays == 0, _ON_TIME, (1 - _ON_TIME) / (len(DELAYS) - 1)) if delay is None else np.ones(1)
        )
        self.delay_prior, self._weighs_idle = self._usual, idle
        self.several = idle or delay is None
        self._idle, self._letters = _IDLE * _IDLE_LETTERS, _IDLE_LETTERS
        self._weaker = _WEAKER_DAYS

    def weigh(self, odds: np.ndarray, prior: np.ndarray) -> Weighed:
        """From (delays, 2, symbols) log odds against idling, and each symbol's prior."""
        joint = odds + np.log(np.outer(self.delay_prior, (1 - self._weaker, self._weaker)))[..., None] + np.log(prior)
        usual = float(np.clip(self._idle / self._letters, *_IDLE_LIMITS))
        idle = softmax([np.log(usual), np.log(1 - usual) + logsumexp(joint)])[0] if self._weighs_idle else 0.0
        posterior = softmax(joint)
        delays = (1 - idle) * posterior.sum(axis=(1, 2)) + idle * self.delay_prior
        weaker = (1 - idle) * posterior[:, 1].sum() + idle * self._weaker
        return Weighed(posterior.sum(axis=(0, 1)), float(idle), delays, float(weaker))

    def move_on(self, weighed: Weighed) -> None:
        """Learn from a finished letter. The delay may change at any time, as it does from one file to the next."""
        self.delay_prior = (1 - _DELAY_CHANGES) * weighed.delays + _DELAY_CHANGES * self._usual
        self._weaker = (1 - _STRENGTH_CHANGES) * weighed.weaker + _STRENGTH_CHANGES * _WEAKER_DAYS
        self._idle, self._letters = _IDLE_MEMORY * self._idle + weighed.idle, _IDLE_MEMORY * self._letters + 1

    def delay(self, probabilities: np.ndarray) -> float:
        """The delay in seconds, to the millisecond; 0 unless it is likely that there is one."""
        if len(self.delays) == 1:
            return float(self.delays[0])
        near = np.abs(self.delays - self.delays[probabilities.argmax()]) < _NOTICED
        mean = float(np.average(self.delays[near], weights=probabilities[near]))
        return round(mean, 3) if abs(mean) > _NOTICED and probabilities[near].sum() > 0.8 else 0.0
