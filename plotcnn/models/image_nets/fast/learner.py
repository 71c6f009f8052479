"""The training of one of the paper's nets with the arithmetic of Keras' `fit` and Adam, without TensorFlow."""

import numpy as np
from scipy.special import expit

from ....core.threads import one_blas_thread
from .compiled import on_every_core
from .convolutions import Convolutions, count_blocks, split_into_passes
from .updates import step_size, update
from .wide import WideLayer


def dropout_mask(rng: np.random.Generator, shape: tuple[int, ...], dropout: float) -> np.ndarray:
    """Return a mask that is zero for each dropped value.

    The others are scaled up, so that nothing need change when the net is used.
    """
    return (rng.integers(256, size=shape, dtype=np.uint8) >= round(256 * dropout)) * np.float32(1 / (1 - dropout))


class Learner:
    """A trainer that changes `weights` in place.

    `loss` is "cross-entropy" or "squared-error", of the sigmoid output.
    """

    def __init__(self, weights: list[np.ndarray], loss: str, dropout: float, rng: np.random.Generator) -> None:
        self._dropout = dropout
        self._loss = loss
        self._rng = rng
        self._steps = 0
        first_dense = 2 * count_blocks(weights)
        self._convolutional = weights[:first_dense]
        self._wide = WideLayer(weights[first_dense])
        self._dense = weights[first_dense + 1 :]
        self._moments = [np.zeros((2, weight.size), np.float32) for weight in (*self._convolutional, *self._dense)]

    @one_blas_thread()
    def train(self, plots: np.ndarray, labels: np.ndarray, learning_rate: float) -> None:
        """Take one step on uint8 (plots, 150, 150, planes)."""
        self._steps += 1
        size = step_size(learning_rate, self._steps)
        convolutions = Convolutions(self._convolutional)
        passes = on_every_core(lambda part: convolutions.forward(part, learning=True), split_into_passes(plots))
        features = np.concatenate([done.maps.values.take(done.maps.rows, axis=0) for done in passes])
        features = features.reshape(len(plots), -1)
        mask = dropout_mask(self._rng, features.shape, self._dropout) if self._dropout else np.float32(1)
        features *= mask

        of_sums, of_dense = self._backpropagate_dense(self._wide.multiply(features), labels)
        of_features = self._wide.learn(features, of_sums, size) * mask
        shares = split_into_passes(of_features)
        by_part = on_every_core(lambda pair: convolutions.backward(*pair), zip(passes, shares, strict=True))
        gradients = [sum(layer) for layer in zip(*by_part, strict=True)] + of_dense
        weights = (*self._convolutional, *self._dense)
        for weight, gradient, moments in zip(weights, gradients, self._moments, strict=True):
            update(weight.reshape(-1), np.ravel(gradient), *moments, size)

    def _backpropagate_dense(self, sums: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """Run from the first dense layer's product to the loss and back. Return its gradient, and those of `_dense`."""
        first_bias, *later = self._dense
        sums = sums + first_bias
        inputs = []
        for kernel, bias in zip(later[::2], later[1::2], strict=True):
            inputs.append(sums.clip(0))
            sums = inputs[-1] @ kernel + bias
        errors = self._loss_gradient(sums, labels[:, None]).astype(np.float32)
        gradients: list[np.ndarray] = []
        for kernel, values in zip(later[-2::-2], inputs[::-1], strict=True):
            gradients = [values.T @ errors, errors.sum(axis=0), *gradients]
            errors = (errors @ kernel.T) * (values > 0)
        return errors, [errors.sum(axis=0), *gradients]

    def _loss_gradient(self, logits: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Return the gradient of the batch's mean loss with respect to the logits."""
        outputs = expit(logits)
        slope = 2 * outputs * (1 - outputs) if self._loss == "squared-error" else 1
        return slope * (outputs - labels) / len(labels)
