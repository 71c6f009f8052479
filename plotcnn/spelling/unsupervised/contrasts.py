"""Each key's contrast, from a letter's flashes: the sum of the key's flashes, less their share of all."""

from dataclasses import dataclass

import numpy as np

from ...models.covariance import add_variance_floor, kronecker, solve
from ...models.plotnet.layers import trust
from ...preprocessing.scaling import Scale
from ...preprocessing.segments import resampler

_MOST_SAMPLES = 16  # of a segment: the response has little above 10 Hz
_MOST_COMPONENTS = 16  # of the channels: a few letters cannot support the covariance of more
_FLOOR = 1e-3  # of the mean variance, so that the covariance of a few flashes can be inverted


@dataclass(frozen=True)
class Basis:
    """A basis fixed by the first flashes: the channels' scale and principal components, and a segment's short form."""

    scale: Scale
    components: np.ndarray
    shorten: np.ndarray

    @classmethod
    def learn(cls, X: np.ndarray) -> "Basis":
        """Learn the basis from unlabelled (flashes, channels, samples)."""
        scale = Scale.learn(X)
        rows = np.hstack(list(scale.apply(X)))
        kept = min(_MOST_COMPONENTS, int(np.count_nonzero(scale.spread)))
        components = np.linalg.eigh(rows @ rows.T)[1][:, -kept:].T
        return cls(scale, components, resampler(X.shape[-1], min(X.shape[-1], _MOST_SAMPLES)))

    @property
    def size(self) -> int:
        """The number of features."""
        return len(self.components) * self.shorten.shape[1]

    def vectors(self, X: np.ndarray) -> np.ndarray:
        """Return the segments as (flashes, features) vectors in this basis."""
        return (self.components @ self.scale.apply(X) @ self.shorten).reshape(len(X), -1)


@dataclass(frozen=True)
class Contrasts:
    """One letter's (keys, features) contrasts, the squared `size` of their regressor, and each key's prior."""

    sums: np.ndarray
    size: float
    log_prior: np.ndarray


@dataclass(frozen=True)
class LetterSums:
    """The sufficient statistics of a letter. Each flash counts by its weight, which is small for an artefact."""

    flashes: int
    total: np.ndarray  # of the vectors, unweighted
    moment: np.ndarray  # around the letter's mean
    weight: float
    weighted: np.ndarray
    weight_by_key: np.ndarray
    weighted_by_key: np.ndarray

    @classmethod
    def empty(cls, keys: int, features: int) -> "LetterSums":
        """Return the sums of a letter that has no flashes yet."""
        vector = np.zeros(features)
        return cls(0, vector, np.zeros((features, features)), 0.0, vector, np.zeros(keys), np.zeros((keys, features)))

    def plus(self, vectors: np.ndarray, lit: np.ndarray, earlier: np.ndarray, components: int) -> "LetterSums":
        """Return the sums with more flashes added, given the (flashes, keys) that they lit.

        `earlier` is the moment of the earlier letters.
        """
        flashes = self.flashes + len(vectors)
        total = self.total + vectors.sum(axis=0)
        centred = vectors - total / flashes
        weights = _gate(centred, earlier + self.moment + centred.T @ centred, components)
        return LetterSums(
            flashes=flashes,
            total=total,
            moment=self.moment + (centred.T * weights) @ centred,
            weight=self.weight + weights.sum(),
            weighted=self.weighted + weights @ vectors,
            weight_by_key=self.weight_by_key + weights @ lit,
            weighted_by_key=self.weighted_by_key + (lit.T * weights) @ vectors,
        )

    def contrasts(self, key_prior: np.ndarray) -> Contrasts:
        """Return the keys' contrasts.

        They are brought to one size, so that a key is not favoured for having flashed more often.
        """
        shares = self.weight_by_key / self.weight
        sums = self.weighted_by_key - np.outer(shares, self.weighted)
        sizes = (self.weight_by_key * (1 - shares)).clip(1e-9)
        return Contrasts(sums * np.sqrt(sizes.mean() / sizes)[:, None], sizes.mean(), np.log(key_prior))


def _gate(centred: np.ndarray, moment: np.ndarray, components: int) -> np.ndarray:
    """Return each flash's weight: 1 at the median Mahalanobis distance, and towards 0 far from it."""
    covariance = add_variance_floor(np.kron(*kronecker(add_variance_floor(moment, _FLOOR), components)), _FLOOR / 10)
    distances = (centred * solve(covariance, centred.T).T).sum(axis=1)
    return trust(distances / (np.median(distances) or 1))
