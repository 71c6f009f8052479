"""Priors that are learned from letter to letter."""

import numpy as np

_IDLE = 0.2  # the share of idle letters that is expected before any has been seen
_IDLE_WEIGHT = 2.0  # letters: what that guess is worth
_IDLE_MEMORY = 0.9  # of the counts, from one letter to the next, so that about the last ten letters matter
_CHANGE = 0.02  # the chance, at each letter, of another file, screen, cable or state of mind


class IdlePrior:
    """The probability that nobody is choosing: the mean of a beta distribution whose counts fade."""

    def __init__(self) -> None:
        self._idle = 0.0
        self._chosen = 0.0

    @property
    def counts(self) -> tuple[float, float]:
        """The beta distribution's parameters: idle letters, and chosen ones. The first guess never fades."""
        return self._idle + _IDLE * _IDLE_WEIGHT, self._chosen + (1 - _IDLE) * _IDLE_WEIGHT

    @property
    def log_odds(self) -> float:
        """The log odds of idling against choosing."""
        idle, chosen = self.counts
        return float(np.log(idle / chosen))

    def update(self, idle: float) -> None:
        """Count a letter that was idle with this probability."""
        self._idle = _IDLE_MEMORY * self._idle + idle
        self._chosen = _IDLE_MEMORY * self._chosen + 1 - idle


class MarkovPrior:
    """The prior over a hidden state that usually lasts. Now and then a letter draws it afresh from `usual`."""

    def __init__(self, usual: np.ndarray) -> None:
        self.probabilities = usual
        self._usual = usual

    def update(self, given_a_choice: np.ndarray, idle: float) -> None:
        """Take the forward step of a hidden Markov model. An idle letter says nothing of the state."""
        posterior = (1 - idle) * given_a_choice + idle * self.probabilities
        self.probabilities = (1 - _CHANGE) * posterior + _CHANGE * self._usual
