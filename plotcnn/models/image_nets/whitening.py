"""The tuned recipe's whitening, which makes the flashes' noise white, so that the response stands out in a plot.

EEG's large slow waves are shared by all channels and fill a plain plot, while the P300 lies in small differences
between them. PlotNet's solver gives that noise's covariance and the response, and so the whitening and a teacher.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from ...core.errors import PlotcnnError
from ...preprocessing.segments import resampler
from ..covariance import solve
from ..examples import Examples, Training
from ..plotnet import layers
from ..plotnet.estimator import PlotNet
from ..plotnet.layers import Weights
from ..plotnet.solver import Posterior, SufficientStatistics, posterior_around

_FEWEST_SAMPLES, _MOST_SAMPLES = 4, 25
_ROUNDS = 20


def shortening(samples: int) -> np.ndarray:
    """Return the (samples, columns) matrix that resamples to no more values than a few letters can support."""
    return resampler(samples, int(np.clip(samples, _FEWEST_SAMPLES, _MOST_SAMPLES))).astype(np.float32)


def shorten(scaled: np.ndarray, channels: list[int]) -> np.ndarray:
    """Return (flashes, channels, columns): these channels of the segments, after their `shortening`."""
    return scaled[:, channels] @ shortening(scaled.shape[-1])


@dataclass(frozen=True)
class Whitening:
    """A map from (flashes, channels, columns) to (flashes, planes, columns), in which a target is at `response` / 2.

    `centre` is midway between the classes. `root` is the symmetric inverse root of the noise (ZCA whitening), which
    leaves each value nearest to its own electrode and time. `gate` is PlotNet's, and draws an artefact small.
    """

    centre: np.ndarray
    mix: np.ndarray
    root: np.ndarray
    response: np.ndarray
    gate: Weights

    @classmethod
    def from_arrays(cls, stored: Weights) -> "Whitening | None":
        """Read the whitening from the arrays that `to_arrays` gives. Return None for a net that reads plain plots."""
        if "whitening.root" not in stored:
            return None
        gate = {"usual": stored["whitening.usual"], "filters": stored["whitening.filters"]}
        means = stored["whitening.centre"], stored["whitening.response"]
        return cls(means[0], stored["whitening.mix"], stored["whitening.root"], means[1], gate)

    def to_arrays(self) -> Weights:
        """Return the whitening's arrays, as `weights.npz` holds them."""
        return {
            "whitening.centre": self.centre,
            "whitening.mix": self.mix,
            "whitening.root": self.root,
            "whitening.response": self.response,
            "whitening.usual": self.gate["usual"],
            "whitening.filters": self.gate["filters"],
        }

    def deviations(self, X: np.ndarray) -> np.ndarray:
        """Return the flashes less the centre and times their gate, still on their own electrodes."""
        return layers.gate(X, self.gate)[:, None, None] * (X - self.centre)

    def whiten(self, deviations: np.ndarray) -> np.ndarray:
        """Turn the flashes' `deviations` into the whitened waveforms that are drawn."""
        mixed = self.mix @ deviations
        return (mixed.reshape(len(mixed), -1) @ self.root).reshape(mixed.shape).astype(np.float32)

    def to_electrodes(self, slopes: np.ndarray) -> np.ndarray:
        """Return how a score changes with each electrode's value, from how it changes with each drawn value."""
        return self.mix.T @ (slopes.reshape(len(slopes), -1) @ self.root).reshape(slopes.shape)


def prior_from(stored: Weights) -> Posterior:
    """Return what the teacher of a stored net knew. A run of an earlier release kept only the whitening made of it."""
    if kept := Posterior.from_arrays(stored):
        return kept
    whitening = Whitening.from_arrays(stored)
    if whitening is None or len(whitening.mix) < len(whitening.centre):
        raise PlotcnnError("the starting model is from an earlier release, and has kept too little. Train it again.")
    colouring = np.linalg.inv(whitening.root.astype(np.float64))
    response = colouring @ whitening.response.ravel()
    return posterior_around(colouring @ colouring, whitening.centre.ravel(), response, len(whitening.mix))


class Teacher(PlotNet):
    """PlotNet on the values themselves, with nothing drawn or scaled.

    `planes` is "together", "apart" to whiten each channel by itself, or "mix" for one plane, the best mix of all.
    `prior` is what the teacher of a starting model knew.
    """

    def __init__(self, planes: str = "together", prior: Posterior | None = None) -> None:
        self.planes = planes
        self.prior = prior

    def _prior(self, training: Training) -> Posterior | None:
        return self.prior

    def _apply_scale(self, X: np.ndarray) -> np.ndarray:
        """Return X as it is, since the plot net has scaled it already."""
        return X

    def _features(self, X: np.ndarray) -> np.ndarray:
        return X

    def _training_features(self, scaled: Examples) -> Examples:
        return scaled

    def _fit(self, training: Training) -> None:
        super()._fit(training)
        if self.planes == "mix":
            mix, noise, response = self._mix_channels()
            readout, centre = mix.T @ solve(noise, response)[None], self._centre()
            self.weights_ |= {"readout": readout, "bias": -(readout * centre).sum()}

    def _set_read_out(self, statistics: SufficientStatistics, prior: Posterior | None) -> Posterior:
        self._solved = super()._set_read_out(statistics, prior)
        return self._solved

    def _centre(self) -> np.ndarray:
        return (self._solved.non_target + self._solved.response / 2).reshape(self.shape_)

    def _mix_channels(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the (planes, channels) mix, and the noise and the response in those planes."""
        posterior = self._solved
        channels, columns = self.shape_
        noise, response = posterior.noise.reshape(2 * self.shape_), posterior.response.reshape(self.shape_)
        if self.planes == "apart":
            return np.eye(channels), block_diag(*np.einsum("atas->ats", noise)), posterior.response
        if self.planes == "together":
            return np.eye(channels), posterior.noise, posterior.response
        # Fisher's criterion for one spatial and one temporal filter, each solved in turn with the other held.
        mix = np.linalg.svd(solve(posterior.noise, posterior.response).reshape(channels, columns))[0][:, 0]
        for _ in range(_ROUNDS):
            times = solve(np.tensordot(mix, noise, 1).transpose(0, 2, 1) @ mix, mix @ response)
            mix = solve((noise @ times).transpose(0, 2, 1) @ times, response @ times)
            mix /= np.linalg.norm(mix) or 1
        mix *= np.sign((mix @ response)[np.abs(mix @ response).argmax()]) or 1
        return mix[None], np.tensordot(mix, noise, 1).transpose(0, 2, 1) @ mix, mix @ response

    def to_arrays(self) -> Weights:
        """Return what a net keeps of its teacher: the whitening, and the posterior from which a tuning would start."""
        return self.whitening().to_arrays() | self._solved.to_arrays()

    def whitening(self) -> Whitening:
        """Return the whitening, in whose planes a flash's score is the sum of its product with the response."""
        mix, noise, response = self._mix_channels()
        values, vectors = np.linalg.eigh(noise)
        root = vectors / np.sqrt(values) @ vectors.T
        arrays = (self._centre(), mix, root, (root @ response).reshape(len(mix), -1))
        centre, mix, root, response = (array.astype(np.float32) for array in arrays)
        return Whitening(centre, mix, root, response, {name: self.weights_[name] for name in ("usual", "filters")})
