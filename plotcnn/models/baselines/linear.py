"""The parts that the linear methods share: features, class statistics, and a score that is a weighted sum."""

import numpy as np
from sklearn.covariance import ledoit_wolf

from ...preprocessing.segments import Preprocessing
from ..base import Classifier
from ..covariance import solve

_MOST_SAMPLES = 32


def bin_samples(X: np.ndarray, most: int = _MOST_SAMPLES) -> np.ndarray:
    """Average (flashes, channels, samples) down to at most `most` samples: ready-made epochs may have hundreds."""
    if X.shape[-1] <= most:
        return X
    edges = np.linspace(0, X.shape[-1], most + 1).astype(int)
    return np.add.reduceat(X, edges[:-1], axis=-1) / np.diff(edges).astype(X.dtype)


def features(X: np.ndarray) -> np.ndarray:
    """Return the binned flashes as (flashes, channels * samples) vectors, channel by channel."""
    return bin_samples(X).reshape(len(X), -1).astype(np.float64)


def class_statistics(vectors: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the (2, features) class means, and the covariance around them with Ledoit and Wolf's shrinkage."""
    means = np.stack([vectors[y == label].mean(axis=0) for label in (0, 1)])
    residuals = vectors - means[y]
    spread = residuals.std(axis=0)
    spread[spread == 0] = 1
    covariance = ledoit_wolf(residuals / spread, assume_centered=True, block_size=len(spread))[0]
    return means, (covariance + 1e-6 * np.eye(len(spread))) * np.outer(spread, spread)


def discriminant(means: np.ndarray, covariance: np.ndarray) -> dict[str, np.ndarray]:
    """Return Fisher's weights, and the bias that puts 0 midway between the classes."""
    weights = solve(covariance, means[1] - means[0])
    return {"weights": weights, "bias": np.array(-weights @ means.mean(axis=0))}


class LinearClassifier(Classifier):
    """The base of the linear methods. Its `_fit` is given `features`, and sets "weights" and "bias" in `weights_`."""

    preprocessing = Preprocessing((0.5, 12.0), 32.0, 0.8)
    quick = True

    def _features(self, X: np.ndarray) -> np.ndarray:
        return features(X)

    def _score(self, X: np.ndarray) -> np.ndarray:
        return X @ self.weights_["weights"] + self.weights_["bias"]
