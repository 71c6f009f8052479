"""The statistics of batch normalisation, set from the training plots where a short training would not settle them.

A layer's moving averages start at 0 and 1, and at Keras' momentum of 0.99 take a thousand steps to forget that. Until
then a net trains well and predicts badly.
"""

from collections.abc import Iterable

import numpy as np

from ..backend import keras, tf

_SETTLED = 1e-4  # the share of its start that an average may keep. Plots give variances far below the first one of 1


class Settler:
    """A setter of the statistics of those layers of a model that so many `steps` of training leave unsettled."""

    def __init__(self, model: keras.Model, steps: int) -> None:
        self._model = model
        every = (layer for layer in model._flatten_layers() if isinstance(layer, keras.layers.BatchNormalization))
        self._layers = [layer for layer in every if layer.trainable and layer.momentum**steps > _SETTLED]
        self._measure = tf.function(self._statistics, autograph=False, reduce_retracing=True)

    def _statistics(self, pixels: tf.Tensor) -> list[tf.Tensor]:
        """Return each layer's (mean, variance) in this batch, which with no momentum is what it keeps."""
        momenta = [layer.momentum for layer in self._layers]
        try:
            for layer in self._layers:
                layer.momentum = 0.0
            self._model(pixels, training=True)
        finally:
            for layer, momentum in zip(self._layers, momenta, strict=True):
                layer.momentum = momentum
        return [tf.stack([layer.moving_mean.value, layer.moving_variance.value]) for layer in self._layers]

    def settle(self, batches: Iterable[tf.Tensor]) -> None:
        """Give each layer the mean and the variance that it meets over all these batches of pixels."""
        measured = [(len(pixels), self._measure(pixels)) for pixels in batches] if self._layers else []
        if not measured:
            return
        sizes = [size for size, _ in measured]
        for number, layer in enumerate(self._layers):
            means, variances = np.array([each[number] for _, each in measured], np.float64).swapaxes(0, 1)
            mean = np.average(means, axis=0, weights=sizes)
            layer.moving_mean.assign(mean)
            layer.moving_variance.assign(np.average(variances + (means - mean) ** 2, axis=0, weights=sizes))
