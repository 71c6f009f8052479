"""A measure of how far some key stands out from scores of unknown scale.

It tells an inverted signal from an upright one.

This is the Bayes factor of a regression with Zellner's g prior (Liang et al. 2008), for a slope that is positive.
"""

import numpy as np
from scipy.special import logsumexp, stdtr

_G = 50.0  # the prior variance of the slope, in squared standard errors: a clear letter stands out by about seven
_FEWEST = 3  # scores. A line fits any two
_TINY = 1e-12  # stands for a sum of squares or a probability of 0


class LitKeyRegression:
    """Running sums for regressing scores on whether each key was lit, at each of several alignments."""

    def __init__(self, alignments: int, keys: int) -> None:
        self.count = 0
        self._scores = np.zeros(alignments)
        self._squares = np.zeros(alignments)
        self._lit = np.zeros(keys)
        self._matches = np.zeros((alignments, keys))

    def add(self, scores: np.ndarray, lit: np.ndarray) -> None:
        """Take in (scores, alignments), each of a flash or of a code, and the (scores, keys) that those lit."""
        scores = scores.astype(np.float64)
        self.count += len(scores)
        self._scores += scores.sum(axis=0)
        self._squares += np.square(scores).sum(axis=0)
        self._lit += lit.sum(axis=0)
        self._matches += scores.T @ lit

    def log_bayes_factor(self, key_prior: np.ndarray) -> np.ndarray:
        """Return each alignment's log Bayes factor that one key gets higher scores than the rest, against none."""
        n = self.count
        if n < _FEWEST:
            return np.zeros(len(self._scores))
        covariance = self._matches - np.outer(self._scores, self._lit) / n
        variances = np.outer(self._squares - self._scores**2 / n, self._lit - self._lit**2 / n)
        correlation = (covariance / np.sqrt(variances.clip(_TINY))).clip(-1, 1)
        unexplained = 1 + _G * (1 - correlation**2)
        either_sign = (n - 2) / 2 * np.log(1 + _G) - (n - 1) / 2 * np.log(unexplained)
        positive = stdtr(n - 1, correlation * np.sqrt((n - 1) * _G / unexplained))
        return logsumexp(either_sign + np.log(2 * positive.clip(_TINY)) + np.log(key_prior), axis=1)
