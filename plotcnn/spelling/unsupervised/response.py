"""The noise, the prior on the response, and the marginal likelihood that they give."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ...models.covariance import add_variance_floor, kronecker
from ...plots.drawing import spread_over_columns
from ...preprocessing.averaging import total
from .contrasts import Basis, Contrasts

_PEAK = 0.3  # seconds after the flash, where the response is expected
_WIDTH = 0.2  # seconds on either side of that
_SMOOTH = 0.045  # seconds within which the response changes little
_OWN_FLASHES = 8.0  # flashes a feature, at which the noise's own covariance counts as much as its Kronecker shape
_INVERSE_TEMPERATURE = 0.6  # since the noise is neither Gaussian nor independent
_FLOOR = 1e-3  # of the mean variance, so that the covariance can be inverted
_TIME_FLOOR = 5e-3  # higher, since a filter leaves next to nothing at the top of the band
_RESCALING = (0.1, 3.0)  # how far the contrasts' measured noise may correct the covariance


class ResponseModel:
    """A model of the response, on axes where the noise is white and the prior is diagonal, with the `variances`.

    `moment` is that of so many `flashes`, and `seconds` the length of a segment. `separation` is the squared
    distance between the classes that the prior expects, in whitened units.
    """

    def __init__(
        self,
        basis: Basis,
        moment: np.ndarray,
        flashes: float,
        seconds: float,
        letters: Sequence[Contrasts],
        separation: float,
    ) -> None:
        self._basis = basis
        covariance = add_variance_floor(moment / flashes, _FLOOR)
        space, time = kronecker(covariance, len(basis.components))
        share = flashes / (flashes + _OWN_FLASHES * basis.size)
        noise = share * covariance + (1 - share) * np.kron(space, add_variance_floor(time, _TIME_FLOOR))

        times = np.arange(len(time)) * seconds / len(time)
        window = np.exp(-0.5 * ((times - _PEAK) / _WIDTH) ** 2)
        smooth = np.outer(window, window) * np.exp(-0.5 * ((times[:, None] - times) / _SMOOTH) ** 2)
        # Over the scalp the prior favours no pattern: it is the noise's own.
        variances, self._axes = eigh(np.kron(space, smooth), noise)
        self.variances = variances.clip(0) * separation / variances.sum()

        # A contrast's noise is not that of independent flashes: they overlap, and the covariance was fitted to them.
        # Most keys are not the target, so their contrasts measure it.
        gains = self.gains(np.array(sum(letter.size for letter in letters)))
        ratios = [np.median(self.whiten(letter.sums) ** 2 @ gains) / letter.size for letter in letters]
        self._axes /= np.sqrt(np.clip(np.mean(ratios) / gains.sum(), *_RESCALING))

    def expecting(self, separation: float) -> "ResponseModel":
        """Return a copy of the model with a prior that expects another separation."""
        other = copy(self)
        other.variances = self.variances * separation / self.variances.sum()
        return other

    def whiten(self, vectors: np.ndarray) -> np.ndarray:
        """Project (..., features) vectors onto the axes along which the noise is white."""
        return vectors @ self._axes

    def gains(self, sizes: np.ndarray) -> np.ndarray:
        """Return the (..., features) gains for texts whose contrasts have these total sizes.

        A text's log Bayes factor is its squared, whitened sum times these, less its `costs`.
        """
        return _INVERSE_TEMPERATURE / 2 * self.variances / (1 + sizes[..., None] * self.variances)

    def costs(self, sizes: np.ndarray) -> np.ndarray:
        """Return Occam's factor, as a cost in log odds, for texts whose contrasts have these total sizes."""
        return _INVERSE_TEMPERATURE / 2 * np.log1p(sizes[..., None] * self.variances).sum(axis=-1)

    def read_out(self, contrast: np.ndarray, size: float) -> "LearnedResponse":
        """Return the linear discriminant for the posterior mean of the response, given a text's summed contrast."""
        response = self.whiten(contrast) * self.variances / (1 + size * self.variances)
        by_component = (self._axes @ response).reshape(len(self._basis.components), -1)
        weights = self._basis.components.T @ by_component @ self._basis.shorten.T
        return LearnedResponse(self._basis, weights, float(response @ response))


@dataclass(frozen=True)
class LearnedResponse:
    """A linear read-out with (channels, samples) `weights`. It is given one letter's flashes at a time."""

    basis: Basis
    weights: np.ndarray
    separation: float
    plot_settings = None

    def scaled(self, X: np.ndarray) -> np.ndarray:
        """Return the segments in robust standard deviations."""
        return self.basis.scale.apply(X)

    def _contributions(self, X: np.ndarray) -> np.ndarray:
        scaled = self.scaled(X)
        return self.weights * (scaled - scaled.mean(axis=0))

    def log_odds(self, X: np.ndarray) -> np.ndarray:
        """Return each flash's log odds.

        With one target in six, the mean flash lies a third of the way below the middle.
        """
        return self._contributions(X).sum(axis=(1, 2)) - self.separation / 3

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return (sets, channels, 150): what each pixel column adds to the score, against the letter's mean flash."""
        return total(self._contributions(X), sets) @ spread_over_columns(X.shape[-1])
