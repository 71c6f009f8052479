"""Read letters with no labels: only one symbol's flashes differ from the rest, and alike from letter to letter.

A text says which flashes were targets, and so what the response looks like. Under a smooth Gaussian prior the response
can be integrated out, which leaves a likelihood for each text: that of Bayesian linear regression. Mean-difference
maximisation (UMM, by Sosulski and Tangermann) picks one letter at a time by the same difference of means.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.special import logsumexp, softmax

from ..models.covariance import floored, kronecker

_SEPARATION = 4.0  # the squared distance between the classes that the prior expects, in whitened units
_PEAK, _WIDTH, _SMOOTH = 0.3, 0.2, 0.045  # seconds: where a response lies, and how slowly it changes
_OWN_FLASHES = 8.0  # flashes a value, at which the noise's own covariance counts as much as its Kronecker shape
_TEMPER = 0.7  # the inverse temperature, since the noise is neither Gaussian nor independent
_BEAM, _SWEEPS = 48, 2


class Metric:
    """Axes along which the noise is white and the prior on the response is diagonal, with the variances `prior`."""

    def __init__(
        self, covariance: np.ndarray, flashes: float, channels: int, seconds: float, letters: "list[Contrast]"
    ) -> None:
        covariance = floored(covariance, 1e-3)
        space, time = kronecker(covariance, channels)
        time, times = floored(time, 5e-3), np.arange(len(time)) * seconds / len(time)
        window = np.exp(-0.5 * ((times - _PEAK) / _WIDTH) ** 2)
        smooth = window[:, None] * window * np.exp(-0.5 * ((times[:, None] - times) / _SMOOTH) ** 2)
        share = flashes / (flashes + _OWN_FLASHES * len(covariance))
        # Over the scalp the prior favours no pattern: it is the noise's own.
        prior, self._axes = eigh(np.kron(space, smooth), share * covariance + (1 - share) * np.kron(space, time))
        self.prior = prior.clip(0) * _SEPARATION / prior.sum()
        # A contrast's noise is not that of independent flashes: they overlap, and the covariance was fitted to them.
        # Most symbols are not the target, so their contrasts measure it.
        gains = self.gains(sum(letter.size for letter in letters))[0]
        ratios = [np.median(self.whiten(letter.sums) ** 2 @ gains) / letter.size for letter in letters]
        self._axes /= np.sqrt(np.clip(np.mean(ratios) / gains.sum(), 0.1, 3))

    def whiten(self, vectors: np.ndarray) -> np.ndarray:
        """(..., values) on these axes."""
        return vectors @ self._axes

    def gains(self, size: float) -> tuple[np.ndarray, float]:
        """For contrasts of this total size: the log Bayes factor is their squares times the first, less the second."""
        return _TEMPER / 2 * self.prior / (1 + size * self.prior), _TEMPER / 2 * float(
            np.log1p(size * self.prior).sum()
        )


@dataclass(frozen=True)
class Contrast:
    """One letter: for each symbol the sum of its flashes, less their share of all; and that contrast's squared size."""

    sums: np.ndarray
    size: float
    log_prior: np.ndarray

    @classmethod
    def of(cls, vectors: np.ndarray, weights: np.ndarray, lit: np.ndarray, prior: np.ndarray) -> "Contrast":
        """From (flashes, values), how far each flash is trusted, and the (flashes, symbols) that it lit."""
        centred = lit - weights @ lit / weights.sum()
        sizes = (weights @ centred**2).clip(1e-9)
        # Brought to one size, so that a symbol is not favoured for having flashed more often.
        return cls(
            (centred.T * weights) @ vectors * np.sqrt(sizes.mean() / sizes)[:, None], sizes.mean(), np.log(prior)
        )


@dataclass(frozen=True)
class Reading:
    """The likeliest texts, each by the sum of its contrasts and its log prior; and what they say of each letter.

    `support` is each letter's log odds of a choice against idling, and `evidence` that of there being any response.
    """

    sums: np.ndarray
    log_priors: np.ndarray
    size: float
    symbols: list[np.ndarray]
    support: list[float]
    evidence: float


def extended(
    sums: np.ndarray, log_priors: np.ndarray, candidates: np.ndarray, log_prior: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    """(texts, symbols) log weights of whitened texts, each with each of one more letter's whitened candidates."""
    return (
        (sums**2 @ gains + log_priors)[:, None] + 2 * (sums * gains) @ candidates.T + candidates**2 @ gains + log_prior
    )


def weigh_next(metric: Metric, texts: Reading | None, letter: Contrast) -> tuple[np.ndarray, float, float]:
    """The next letter's symbols; its log odds against idling; and the log odds that there is a response at all."""
    texts = texts or Reading(0 * letter.sums[:1], np.zeros(1), 0, [], [], 0)
    sums, (before, cost_before), (after, cost) = (
        metric.whiten(texts.sums),
        *map(metric.gains, (texts.size, texts.size + letter.size)),
    )
    joint = extended(sums, texts.log_priors, metric.whiten(letter.sums), letter.log_prior, after) - cost
    support = float(logsumexp(joint) - logsumexp(sums**2 @ before + texts.log_priors - cost_before))
    return softmax(joint).sum(axis=0), support, texts.evidence + support


def read(metric: Metric, settled: np.ndarray, settled_size: float, letters: list[Contrast], evidence: float) -> Reading:
    """Search the texts afresh: by a beam, and then by changing one letter at a time, so that none locks in."""
    candidates, size = [metric.whiten(letter.sums) for letter in letters], settled_size
    sums, log_priors, texts = metric.whiten(settled + 0 * letters[0].sums[:1]), np.zeros(1), np.zeros((1, 0), dtype=int)
    for letter, own in zip(letters, candidates, strict=True):
        joint = extended(sums, log_priors, own, letter.log_prior, metric.gains(size := size + letter.size)[0])
        text, symbol = np.unravel_index(np.argsort(-joint, axis=None)[:_BEAM], joint.shape)
        sums, log_priors, texts = (
            sums[text] + own[symbol],
            log_priors[text] + letter.log_prior[symbol],
            np.c_[texts[text], symbol],
        )

    gains, cost = metric.gains(size)
    for _ in range(_SWEEPS):
        symbols, support = [], []
        for place, (letter, own) in enumerate(zip(letters, candidates, strict=True)):
            rest = np.unique(np.delete(texts, place, axis=1), axis=0, return_index=True)[1] if len(letters) > 1 else [0]
            texts, sums = texts[rest], sums[rest] - own[texts[rest, place]]
            log_priors = log_priors[rest] - letter.log_prior[texts[:, place]]
            joint, (without, cost_without) = (
                extended(sums, log_priors, own, letter.log_prior, gains),
                metric.gains(size - letter.size),
            )
            symbols.append(softmax(joint).sum(axis=0))
            support.append(float(logsumexp(joint) - cost - logsumexp(sums**2 @ without + log_priors) + cost_without))
            text, symbol = np.unravel_index(np.argsort(-joint, axis=None)[:_BEAM], joint.shape)
            texts, sums, log_priors = texts[text], sums[text] + own[symbol], log_priors[text] + letter.log_prior[symbol]
            texts[:, place] = symbol
    raw = settled + sum(letter.sums[texts[:, place]] for place, letter in enumerate(letters))
    found = float(logsumexp(sums**2 @ gains + log_priors) - cost)
    return Reading(
        np.atleast_2d(raw), log_priors, size, symbols, support, found if settled_size else max(found, evidence)
    )
