"""Simpler shapes for the covariance of (channels x times) features, which take fewer flashes to estimate."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve


def add_variance_floor(covariance: np.ndarray, share: float) -> np.ndarray:
    """Return the covariance with this share of its mean variance added to every direction, to make it invertible."""
    result = covariance.copy()
    result[np.diag_indices_from(result)] += share * np.trace(covariance) / len(covariance) + 1e-12
    return result


def toeplitz(covariance: np.ndarray, channels: int) -> np.ndarray:
    """Return the covariance as if the noise were the same at all times: each lag is averaged, and tapered linearly."""
    times = len(covariance) // channels
    blocks = covariance.reshape(channels, times, channels, times)
    by_lag = np.stack([np.trace(blocks, lag, 1, 3) for lag in range(1 - times, times)]) / times
    lags = np.arange(times) - np.arange(times)[:, None] + times - 1
    return by_lag[lags].transpose(2, 0, 3, 1).reshape(covariance.shape)


def kronecker(covariance: np.ndarray, channels: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the covariance's (channels, channels) and (times, times) factors, as if all sources had one spectrum."""
    times = len(covariance) // channels
    blocks = covariance.reshape(channels, times, channels, times)
    space = add_variance_floor(np.trace(blocks, 0, 1, 3) / times, 1e-3)
    return space, np.einsum("atbs,ab->ts", blocks, np.linalg.inv(space)) / channels


def solve(covariance: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the inverse of a covariance times `values`."""
    return cho_solve(cho_factor(covariance, check_finite=False), values, check_finite=False)


def whitening(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return symmetric matrices that make `space @ X @ time` nearly white noise, for (flashes, channels, samples)."""
    X = X[:: -(-len(X) // 3000)]
    X = X - X.mean(axis=0)

    def root(rows: np.ndarray, floor: float) -> np.ndarray:
        values, vectors = np.linalg.eigh(add_variance_floor((rows.T @ rows).astype(np.float64) / len(rows), floor))
        return (vectors / np.sqrt(values) @ vectors.T).astype(np.float32)

    space = root(X.transpose(0, 2, 1).reshape(-1, X.shape[1]), 0.01)
    time = root((space @ X).reshape(-1, X.shape[2]), 0.05 * max(1, X.shape[2] / 16))
    return space, time / ((space @ X @ time).std() or 1)
