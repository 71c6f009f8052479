"""Notice an electrode that has turned noisy or gone dead, and put in its place what its neighbours say of it.

For a linear method, a channel's conditional mean gives nearly the scores of a model that never had the channel.
"""

import numpy as np

from ..models.base import Decoder
from ..models.covariance import floored

_LARGER, _STRANGER, _DEAD = 1.7, 3.5, 0.1  # against its usual spread; against its usual difference from its neighbours
_LARGER_ALONE = 2.4
_MOST = 1 / 3  # of the channels


class Electrodes:
    """Judges a repetition at a time. A run that stores no covariance of its channels gets one from clean flashes."""

    def __init__(self, decoder: Decoder) -> None:
        self._scale, self._good = decoder.scale_, np.flatnonzero(decoder.scale_.spread)
        stored = decoder.channel_covariance()
        self._stored = None if stored is None else floored(stored[np.ix_(self._good, self._good)], 1e-3)
        self._moment, self._clean = np.zeros((len(self._good),) * 2), 0

    def mended(self, X: np.ndarray) -> tuple[np.ndarray, list[int]]:
        """The flashes of one repetition, and the positions of the channels that were replaced."""
        if len(self._good) < 3:
            return X, []
        scaled = self._scale.unclipped(X)[:, self._good]
        rows = scaled.transpose(1, 0, 2).reshape(len(self._good), -1).astype(np.float64)
        known = (
            self._stored if self._stored is not None or self._clean < 3 else floored(self._moment / self._clean, 1e-3)
        )
        bad = np.array(_faulty(rows, known), dtype=int)
        if not len(bad):
            if self._stored is None:
                self._moment, self._clean = (
                    self._moment + rows.clip(-8, 8) @ rows.clip(-8, 8).T / rows.shape[1],
                    self._clean + 1,
                )
            return X, []
        rest = np.setdiff1d(np.arange(len(rows)), bad)
        if known is None:  # all that can be assumed is that neighbours move together
            weights = np.full((len(rest), len(bad)), 1 / len(rest))
        else:
            weights = np.linalg.solve(known[np.ix_(rest, rest)], known[np.ix_(rest, bad)])
        X, channels = X.copy(), self._good[bad]
        X[:, channels] = (
            weights.T @ scaled[:, rest] * self._scale.spread[channels, None] + self._scale.centre[channels, None]
        )
        return X, channels.tolist()


def _size(rows: np.ndarray) -> np.ndarray:
    """A robust standard deviation, which a blink hardly moves."""
    return 1.4826 * np.median(np.abs(rows), axis=1)


def _faulty(rows: np.ndarray, covariance: np.ndarray | None) -> list[int]:
    sizes = _size(rows)
    usual, bad = np.median(sizes), list[int]()
    dead = np.flatnonzero(_size(rows - np.median(rows, axis=1, keepdims=True)) < _DEAD * min(usual, 1)).tolist()
    larger = sizes / max(usual, 1e-9)
    if covariance is None:
        bad = np.flatnonzero((larger > _LARGER_ALONE) & (sizes > _LARGER)).tolist()
    # A noisy channel makes its neighbours look strange too, so the worst goes first and the rest are judged again.
    while covariance is not None and len(bad) + len(dead) <= _MOST * len(rows) and larger.max() > _LARGER:
        rest = np.setdiff1d(np.arange(len(rows)), bad + dead)
        precision = np.linalg.inv(covariance[np.ix_(rest, rest)])
        strange = (
            _size(precision @ rows[rest]) / np.sqrt(precision.diagonal()) * (larger[rest] > _LARGER) / max(usual, 1)
        )
        if strange.max() < _STRANGER and larger[rest].max() < 2 * _LARGER_ALONE:
            break
        bad.append(int(rest[(strange if strange.max() >= _STRANGER else larger[rest]).argmax()]))
    return sorted(bad + dead) if len(bad + dead) <= max(1, _MOST * len(rows)) else []
