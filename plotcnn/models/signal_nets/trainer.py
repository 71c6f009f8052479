"""The building, training and running of a Keras model that maps (samples, channels) to one logit."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ...core.progress import track
from ..backend import keras, repeat_lone_example, seeded, tf, usual_settings
from ..curves import learning_point
from ..examples import Examples
from ..optimiser import Optimiser
from .recipes import Recipe

_BATCH, _MOST_VALIDATED, _MOST_POINTS = 512, 768, 40


def build(layers: Callable[[Any, Any], Any], samples: int, channels: int, seed: int) -> keras.Model:
    """Build a Keras model from `layers`. The same seed gives the same first weights and the same dropout."""
    with seeded(seed), usual_settings():
        signal = keras.Input((samples, channels))
        return keras.Model(signal, layers(keras, signal))


def logits(model: keras.Model, X: np.ndarray) -> np.ndarray:
    """Return the model's output for each of (flashes, samples, channels)."""
    batches = (X[start : start + _BATCH] for start in range(0, len(X), _BATCH))
    return np.nan_to_num(
        np.concatenate([model(repeat_lone_example(b), training=False).numpy()[: len(b), 0] for b in batches])
    )


class Trainer:
    """A trainer of a Keras model, which minimises cross-entropy plus the model's own penalties.

    `before_epoch`, if set, gets the epoch's flashes and labels, and returns the learning rate and momentum for it.
    """

    def __init__(self, model: keras.Model, recipe: Recipe, seed: int) -> None:
        self.model, self.recipe, self.rng = model, recipe, np.random.default_rng(seed)
        self.history: list[dict[str, float]] = []
        self.before_epoch: Callable[[np.ndarray, np.ndarray], tuple[float, float]] | None = None
        self._weights = [weight.value for weight in model.trainable_weights]
        self._optimiser = Optimiser(recipe.optimiser, self._weights)
        batch, number = [tf.TensorSpec(model.input_shape), tf.TensorSpec([None])], tf.TensorSpec([])
        self._step = tf.function(self._update, input_signature=[*batch, number, number], autograph=False)
        self._probe = tf.function(self._gradients, input_signature=batch, autograph=False)

    def _gradients(self, X: tf.Tensor, y: tf.Tensor) -> tuple[list[tf.Tensor], tf.Tensor]:
        with tf.GradientTape() as tape:
            outputs = self.model(X, training=True)[:, 0]
            loss = tf.reduce_mean(tf.nn.sigmoid_cross_entropy_with_logits(y, outputs)) + sum(self.model.losses)
        return tape.gradient(loss, self._weights), outputs

    def _update(self, X: tf.Tensor, y: tf.Tensor, rate: tf.Tensor, momentum: tf.Tensor) -> tf.Tensor:
        gradients, outputs = self._gradients(X, y)
        self._optimiser.apply(gradients, rate, momentum)
        for weight in self.model.trainable_weights:
            if weight.constraint:
                weight.assign(weight.constraint(weight))
        return outputs

    def gradient(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the loss's gradient on a batch, as one vector. Nothing is updated."""
        return np.concatenate([part.numpy().ravel() for part in self._probe(X, y.astype(np.float32))[0]])

    def logits(self, X: np.ndarray) -> np.ndarray:
        """Return the model's output for each of (flashes, samples, channels)."""
        return logits(self.model, X)

    def train(self, examples: Examples, validation: Examples | None, title: str) -> Self:
        """Train as the recipe says. `validation` is scored now and then for the learning curves."""
        recipe, step = self.recipe, 0
        batches = max(1, len(recipe.augment(examples.X, examples.y, self.rng)[1]) // recipe.batch)
        epochs = recipe.epochs or -(-recipe.steps // batches)
        for epoch in track(range(1, epochs + 1), title):
            X, y = recipe.augment(examples.X, examples.y, self.rng)
            order = np.array_split(self.rng.permutation(len(y)), batches)
            chosen = self.before_epoch(X, y) if self.before_epoch else None
            outputs = []
            for members in order:
                rate, momentum = chosen or (recipe.rate_at(step, epochs * batches), recipe.momentum)
                batch = repeat_lone_example(X[members]), repeat_lone_example(y[members]).astype(np.float32)
                outputs.append(self._step(*batch, np.float32(rate), np.float32(momentum)).numpy()[: len(members)])
                step += 1
            if epoch == epochs or epoch % -(-epochs // _MOST_POINTS) == 0:
                point = {"epoch": epoch} | learning_point(np.concatenate(outputs), y[np.concatenate(order)])
                if validation is not None:
                    point |= learning_point(
                        self.logits(validation.X[:_MOST_VALIDATED]), validation.y[:_MOST_VALIDATED], "test_"
                    )
                self.history.append(point)
        return self
