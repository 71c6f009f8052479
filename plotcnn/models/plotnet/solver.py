"""PlotNet's training. Each layer is solved from running sums, so learning one more letter is as good as starting over.

The read-out is Fisher's discriminant. A few letters give a poor estimate of its two parts, so the noise is shrunk
toward Kronecker and block-Toeplitz shapes, and the response gets a Gaussian prior: the starting model's posterior if
there is one, and otherwise, by empirical Bayes, a smooth version of itself.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ..covariance import add_variance_floor, kronecker, solve, toeplitz
from . import layers
from .layers import Weights

_FLOOR = 5e-4
_SHARES = (0.03, 0.1, 0.3, 0.6, 0.9)
_MOST_ROWS = 4000
_START_FLASHES = 300  # a starting model's noise counts as much as this many of the person's own flashes
_TRUST = 0.9  # how much of a response's own shape goes into the prior for it
_REACH = 0.15  # of a segment: how far apart two columns still move together
_OTHER_PEOPLE = 0.35


class Shrinkage(NamedTuple):
    """The noise's shrinkage: how many flashes its Kronecker and Toeplitz shapes are worth, and the latter's share."""

    flashes: float
    toeplitz: float

    def to_json(self) -> list[float]:
        """Return the shrinkage as the list that a run stores."""
        return [self.flashes, self.toeplitz]

    @classmethod
    def from_json(cls, content: list[float]) -> "Shrinkage":
        """Read the shrinkage from the list that `to_json` gives."""
        return cls(flashes=content[0], toeplitz=content[1])


@dataclass(frozen=True)
class SufficientStatistics:
    """All that is kept of the flashes: for each class their number, gated number and sum; and their second moment."""

    counts: np.ndarray
    masses: np.ndarray
    sums: np.ndarray
    moment: np.ndarray

    @classmethod
    def of(cls, maps: np.ndarray, y: np.ndarray, gates: np.ndarray, certainty: float = 1.0) -> "SufficientStatistics":
        """Work out the statistics of (flashes, channels, columns) maps."""
        vectors, classes = maps.reshape(len(maps), maps.shape[1] * maps.shape[2]), certainty * np.eye(2)[y].T
        weighted = vectors * np.sqrt(certainty * gates, dtype=np.float64)[:, None]
        return cls(classes.sum(axis=1), classes @ gates, (classes * gates) @ vectors, weighted.T @ weighted)

    @classmethod
    def empty(cls, size: int) -> "SufficientStatistics":
        """Return the statistics of no flashes, which are all zero."""
        return cls(np.zeros(2), np.zeros(2), np.zeros((2, size)), np.zeros((size, size)))

    @classmethod
    def from_arrays(cls, stored: Weights) -> "SufficientStatistics":
        """Read the statistics from the arrays that `to_arrays` gives."""
        return cls(stored["memory.counts"], stored["memory.masses"], stored["memory.sums"], stored["memory.moment"])

    def to_arrays(self) -> Weights:
        """Return the statistics as the arrays that `weights.npz` holds."""
        sizes = {"memory.counts": self.counts, "memory.masses": self.masses}
        return sizes | {"memory.sums": self.sums, "memory.moment": self.moment}

    def __add__(self, other: "SufficientStatistics") -> "SufficientStatistics":
        return SufficientStatistics(*map(np.add, vars(self).values(), vars(other).values()))

    @property
    def means(self) -> np.ndarray:
        """The (2, features) means of the classes: the non-target's, then the target's."""
        return self.sums / np.maximum(self.masses, 1e-9)[:, None]

    @property
    def response(self) -> np.ndarray:
        """Target mean minus non-target mean."""
        return self.means[1] - self.means[0]

    @property
    def noise(self) -> np.ndarray:
        """The covariance around the class means."""
        return (self.moment - self.sums.T @ self.means) / max(self.counts.sum(), 1e-9)

    @property
    def variance_factor(self) -> float:
        """The factor by which `noise` is multiplied to give the covariance of `response`."""
        return float((1 / np.maximum(self.masses, 1e-9)).sum())


@dataclass(frozen=True)
class Posterior:
    """The noise, the non-target mean, and a Gaussian over the response: its mean and its two Kronecker factors."""

    noise: np.ndarray
    non_target: np.ndarray
    response: np.ndarray
    space: np.ndarray
    time: np.ndarray

    @classmethod
    def from_arrays(cls, stored: Weights) -> "Posterior | None":
        """Read a model's prior from the arrays that `to_arrays` gives. Return None for a model that started afresh."""
        keys = ("start.noise", "start.non_target", "start.response", "start.space", "start.time")
        return cls(*(stored[key] for key in keys)) if "start.noise" in stored else None

    def to_arrays(self) -> Weights:
        """Return the arrays in which `weights.npz` holds this posterior as a model's prior."""
        means = {"start.non_target": self.non_target, "start.response": self.response}
        return {"start.noise": self.noise, **means, "start.space": self.space, "start.time": self.time}


def learn_gate(maps: np.ndarray) -> Weights:
    """Learn the gate's filters, whose outputs on these plots are uncorrelated, at a usual strength of 1.

    They need no labels.
    """
    maps = maps[:: -(-len(maps) // _MOST_ROWS)]
    usual = maps.mean(axis=0)
    rows = layers.windows(maps - usual).reshape(-1, layers.KERNEL * maps.shape[1]).astype(np.float64)
    whitening = np.linalg.inv(np.linalg.cholesky(add_variance_floor(rows.T @ rows / len(rows), 1e-3)))
    weights = {"usual": usual, "filters": whitening[-maps.shape[1] :].T.astype(np.float32)}
    weights["filters"] /= np.sqrt(np.median(layers.residual_power(maps, weights))) or 1
    return weights


def choose_shrinkage(maps: np.ndarray, y: np.ndarray, gates: np.ndarray) -> Shrinkage:
    """Return the Kronecker and Toeplitz shrinkage under which earlier flashes best foretell the later ones' noise."""
    half, channels = len(y) // 2, maps.shape[1]
    early = SufficientStatistics.of(maps[:half], y[:half], gates[:half])
    late = slice(half, None, -(-half // 500))
    residuals = (maps[late].reshape(len(y[late]), -1) - early.means[y[late]]) * np.sqrt(gates[late])[:, None]

    def misfit(choice: tuple[float, float]) -> float:
        factor = cholesky(_shrink_noise(early.noise, channels, *choice), lower=True, check_finite=False)
        whitened = solve_triangular(factor, residuals.T, lower=True, check_finite=False)
        return 2 * np.log(factor.diagonal()).sum() + np.square(whitened).sum() / len(residuals)

    share, steady = min(product(_SHARES, (0.0, 0.5)), key=misfit)
    return Shrinkage(half * share / (1 - share), steady)


def _shrink_noise(noise: np.ndarray, channels: int, share: float, steady: float) -> np.ndarray:
    """Return the noise with `share` of it replaced by simpler shapes, and `steady` of that by the Toeplitz one."""
    noise = add_variance_floor(noise, _FLOOR / 2)
    simple = (1 - steady) * np.kron(*kronecker(noise, channels)) + (steady and steady * toeplitz(noise, channels))
    return add_variance_floor((1 - share) * noise + share * simple, _FLOOR / 2)


def noise_of(
    statistics: SufficientStatistics, channels: int, shrinkage: Shrinkage, prior: Posterior | None
) -> np.ndarray:
    """Return the covariance of a flash around its class's mean."""
    flashes, (worth, steady) = statistics.counts.sum(), shrinkage
    own = _shrink_noise(statistics.noise, channels, worth / (worth + flashes), steady)
    return own if prior is None else (flashes * own + _START_FLASHES * prior.noise) / (flashes + _START_FLASHES)


def update(statistics: SufficientStatistics, channels: int, shrinkage: Shrinkage, prior: Posterior | None) -> Posterior:
    """Return the posterior that the remembered flashes and the starting model give together."""
    if prior is not None and statistics.counts.min() < 1e-6:
        return prior
    noise = noise_of(statistics, channels, shrinkage, prior)
    if prior is None:
        response = statistics.response
        for _ in range(2):
            spread = _spread(response[None], noise, channels, _REACH)
            response = _empirical_bayes(statistics.response, np.kron(*spread), statistics.variance_factor * noise)
        return Posterior(noise, statistics.means.mean(axis=0) - response / 2, response, spread[0] / 2, spread[1])
    change = _empirical_bayes(
        statistics.response - prior.response, np.kron(prior.space, prior.time), statistics.variance_factor * noise
    )
    return Posterior(noise, statistics.means[0], prior.response + change, prior.space, prior.time)


def posterior_around(noise: np.ndarray, centre: np.ndarray, response: np.ndarray, channels: int) -> Posterior:
    """Return a posterior for a model of which only the noise, the classes' midpoint and the response were kept."""
    space, time = _spread(response[None], noise, channels, _REACH)
    return Posterior(noise, centre - response / 2, response, space / 2, time)


def _empirical_bayes(measured: np.ndarray, prior: np.ndarray, error: np.ndarray) -> np.ndarray:
    return prior @ solve(prior + error, measured)


def _spread(responses: np.ndarray, noise: np.ndarray, channels: int, reach: float = np.inf) -> tuple[np.ndarray, ...]:
    """Return the two factors of a covariance that could have given these responses: a few scalp patterns and times."""
    space, time = kronecker(noise, channels)
    time, shaped = add_variance_floor(time, 0.01), responses.reshape(len(responses), channels, -1)
    own_space = np.mean([response @ np.linalg.solve(time, response.T) for response in shaped], axis=0)
    own_time = np.mean([response.T @ np.linalg.solve(space, response) for response in shaped], axis=0)
    places = np.arange(len(time)) / len(time)
    own_time *= np.exp(-0.5 * ((places[:, None] - places) / reach) ** 2)
    strength = np.trace(np.linalg.solve(space, own_space))
    own_time /= np.trace(np.linalg.solve(time, own_time)) or 1
    return (
        _TRUST * own_space + (1 - _TRUST) * space * strength / channels,
        _TRUST * own_time + (1 - _TRUST) * time / len(time),
    )


def population_prior(posterior: Posterior, files: list[SufficientStatistics], channels: int) -> Posterior | None:
    """Return a prior for a new person if these files' responses differ as much as people's do, or else None."""
    files = [statistics for statistics in files if statistics.counts.min() >= 2]
    if len(files) < 2:
        return None
    deviations, precision = (
        np.stack([statistics.response for statistics in files]),
        solve(posterior.noise, np.eye(len(posterior.noise))),
    )
    deviations -= deviations.mean(axis=0)
    chance = np.mean([statistics.variance_factor * (precision * statistics.noise).sum() for statistics in files])
    excess = (deviations @ precision * deviations).sum() / (len(files) - 1) - chance
    if excess < _OTHER_PEOPLE * max(posterior.response @ precision @ posterior.response, chance):
        return None
    return Posterior(
        posterior.noise, posterior.non_target, posterior.response, *_spread(deviations, posterior.noise, channels)
    )


def read_out(posterior: Posterior, channels: int) -> Weights:
    """Solve the weights of the last layer, Fisher's discriminant, from the posterior."""
    weights = solve(posterior.noise, posterior.response)
    return {
        "readout": weights.reshape(channels, -1),
        "bias": np.array(-weights @ (posterior.non_target + posterior.response / 2)),
        "non_target": posterior.non_target.reshape(channels, -1),
    }
