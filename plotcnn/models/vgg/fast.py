"""Train and run a net from `networks` with the arithmetic of Keras' `fit` and `predict`, in less time.

Three things differ, and none changes the result beyond rounding: empty rows are computed once (see `strips`), bias and
ReLU come after the pooling, where there are a quarter as many values, and Adam makes fewer passes (see `wide`).
"""

import numpy as np

from ...plots.drawing import SIZE
from ..backend import keras, tf
from ..optimiser import Optimiser
from .strips import MOST_PLOTS, Plan, plan

_PLANES_A_BATCH = 768  # a large batch reads the dense layer's weights less often, and this many fit in memory


class FastNet:
    """Trains and runs `model`. `loss` is "cross-entropy" or "squared-error", both of the sigmoid output."""

    def __init__(self, model: keras.Sequential, loss: str = "cross-entropy") -> None:
        self._model, self._behind = model, False
        self.loss = loss
        self._convolutions = [layer for layer in model.layers if isinstance(layer, keras.layers.Conv2D)]
        self._dropout, self._flatten, self._dense, *self._rest = model.layers[2 * len(self._convolutions) :]
        self._weights = [weight.value for weight in model.trainable_weights if weight is not self._dense.kernel]
        blocks, vector, number = len(self._convolutions), tf.TensorSpec([None]), tf.TensorSpec([])
        batch = Plan(
            tf.TensorSpec([None, SIZE, model.input_shape[-1]], tf.uint8),
            (tf.TensorSpec([None], tf.int32),) * (blocks - 1),
            (vector,) * blocks,
            tf.TensorSpec([None, self._dropout.input.shape[1]], tf.int32),
        )
        self._predict = tf.function(lambda rows: self._logits(rows, None), input_signature=[batch], autograph=False)
        self._train = tf.function(self._step, input_signature=[batch, vector, number], autograph=False)

    @property
    def model(self) -> keras.Sequential:
        """The Keras model, with the weights as they now are."""
        self._catch_up()
        return self._model

    def _catch_up(self) -> None:
        if self._behind:
            self._dense.kernel.assign(self._wide.kernel)
            self._behind = False

    def predict(self, plots: np.ndarray) -> np.ndarray:
        """The logit of each of uint8 (plots, 150, 150, planes)."""
        self._catch_up()
        size = max(1, min(MOST_PLOTS, _PLANES_A_BATCH // plots.shape[-1]))
        batches = (plan(plots[start : start + size], len(self._convolutions)) for start in range(0, len(plots), size))
        return np.concatenate([self._predict(batch).numpy() for batch in batches])

    def train(self, plots: np.ndarray, labels: np.ndarray, learning_rate: float) -> np.ndarray:
        """Take one Adam step on a batch, and return its logits from before the step."""
        if not hasattr(self, "_adam"):  # a net that only predicts is spared the memory and the compiling
            from .wide import WideLayer

            self._wide: WideLayer = WideLayer(self._dense.kernel.numpy())
            self._adam: Optimiser = Optimiser("adam", self._weights)
        batch, self._behind = plan(plots, len(self._convolutions)), True
        return self._train(batch, labels.astype(np.float32), np.float32(learning_rate)).numpy()

    def _logits(self, batch: Plan, learning_rate: tf.Tensor | None) -> tf.Tensor:
        """With a learning rate, as in training."""
        strip = tf.cast(batch.pixels, tf.float32) * (1 / 255)
        for layer, floor, rows in zip(self._convolutions, batch.floors, (*batch.rows, batch.final), strict=True):
            maps = tf.nn.conv2d(tf.reshape(strip, [2, -1, *layer.input.shape[2:]]), layer.kernel.value, 1, "SAME")
            if layer.input.shape[1] % 2:
                maps += tf.reshape(floor, [2, -1, 1, 1])
            pooled = tf.nn.relu(tf.nn.bias_add(tf.nn.max_pool2d(maps, 2, 2, "SAME"), layer.bias.value))
            strip = tf.gather(tf.pad(tf.reshape(pooled, [-1, *pooled.shape[2:]]), [[1, 0], [0, 0], [0, 0]]), rows)
        features = self._flatten(self._dropout(strip, training=learning_rate is not None))
        if learning_rate is None:
            features = self._dense(features)
        else:
            features = tf.nn.relu(self._wide(features, learning_rate) + self._dense.bias.value)
        for layer in self._rest:
            features = layer(features)
        return tf.squeeze(features, 1)

    def _step(self, batch: Plan, labels: tf.Tensor, learning_rate: tf.Tensor) -> tf.Tensor:
        with tf.GradientTape() as tape:
            logits = self._logits(batch, learning_rate)
            if self.loss == "squared-error":
                loss = tf.reduce_mean(tf.square(tf.sigmoid(logits) - labels))
            else:
                loss = tf.reduce_mean(tf.nn.sigmoid_cross_entropy_with_logits(labels, logits))
        self._adam.apply(tape.gradient(loss, self._weights), learning_rate)
        return logits
