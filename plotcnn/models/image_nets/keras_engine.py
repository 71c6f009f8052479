"""The Keras engine: any model of plots, trained with Keras' `fit` on whatever device TensorFlow has."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...core.errors import PlotcnnError
from ...plots.drawing import make_contiguous
from ..backend import keras, repeat_lone_example, tf
from .batch_norm import Settler
from .engines import Batch, TrainingPlan
from .input_pipeline import as_input, dataset_of

_PREDICTED = 32  # plots at a time, as in Keras' `predict`. A large net's feature maps take 10 MB a plot
_SUREST = 1e-7  # a float32 probability can come no nearer to 1 than this
_RAREST = 1e-30  # but it can come this near to 0, and with two outputs one of them does


class KerasEngine:
    """The engine that runs a Keras `model`, whose outputs are logits unless it `gives_probability`.

    Of two outputs, the second is the target's. The model takes pixels from 0 to `white`, and `callbacks` go to `fit`.
    The logits that it gives are the model's times `slope`, plus `offset`.
    """

    def __init__(
        self,
        model: keras.Model,
        callbacks: Sequence[Any] = (),
        *,
        gives_probability: bool = False,
        white: int = 1,
        slope: float = 1.0,
        offset: float = 0.0,
    ) -> None:
        self.model = model
        self._callbacks = callbacks
        self._gives_probability = gives_probability
        self._white = white
        self._slope = slope
        self._offset = offset
        self._read = tf.function(lambda plots: self.logits(as_input(plots)), autograph=False, reduce_retracing=True)

    def logits(self, pixels: tf.Tensor) -> tf.Tensor:
        """Return the logit of each plot, from its pixels from 0 to 1."""
        return self._slope * self._as_logits(self.model(pixels * self._white, training=False)) + self._offset

    def _as_logits(self, outputs: tf.Tensor) -> tf.Tensor:
        values = tf.cast(keras.tree.flatten(outputs)[0], tf.float32)
        if values.shape.rank > 1 and values.shape[-1] == 2:
            values = tf.reshape(values, [-1, 2])
            logs = tf.math.log(values + _RAREST) if self._gives_probability else values
            return logs[:, 1] - logs[:, 0]
        values = tf.reshape(values, [-1])
        if not self._gives_probability:
            return values
        return tf.math.log(values + _SUREST) - tf.math.log(1 - values + _SUREST)

    def predict(self, plots: np.ndarray) -> np.ndarray:
        """Return the logit of each of uint8 (plots, size, size, planes)."""
        parts = (plots[start : start + _PREDICTED] for start in range(0, len(plots), _PREDICTED))
        return np.concatenate(
            [self._read(repeat_lone_example(make_contiguous(part))).numpy()[: len(part)] for part in parts]
        )

    def weights(self) -> list[np.ndarray]:
        """Return the net's arrays, in Keras' order."""
        return self.model.get_weights()

    def train(self, plan: TrainingPlan) -> None:
        """Compile the model for this plan, and fit it."""

        def loss(labels: tf.Tensor, outputs: tf.Tensor) -> tf.Tensor:
            labels, logits = tf.reshape(labels, [-1]), self._as_logits(outputs)
            if plan.loss == "squared-error":
                return tf.square(tf.sigmoid(logits) - labels)
            return tf.nn.sigmoid_cross_entropy_with_logits(labels, logits)

        def accuracy(labels: tf.Tensor, outputs: tf.Tensor) -> tf.Tensor:
            return tf.cast(tf.equal(tf.reshape(labels, [-1]) > 0.5, self._as_logits(outputs) > 0), tf.float32)

        def batches() -> Iterator[Batch]:
            for plots, labels in plan.batches:
                yield repeat_lone_example(plots), repeat_lone_example(labels)

        # TensorFlow traces a step twice if that makes variables, so the optimiser and the metric get theirs here.
        optimiser = keras.optimizers.Adam(plan.rate_at(0))
        optimiser.build(self.model.trainable_variables)
        self.model.compile(optimiser, loss, metrics=[keras.metrics.MeanMetricWrapper(accuracy, name="accuracy")])
        # Keras would save our loss by its name, and a callback's checkpoint could then not be loaded without it.
        self.model.get_compile_config = lambda: None
        settler = Settler(self.model, plan.epochs * plan.steps)

        def settle() -> None:
            usual = plan.usual() if plan.usual else ()
            settler.settle(as_input(repeat_lone_example(make_contiguous(plots)), self._white) for plots, _ in usual)

        self.model.fit(
            dataset_of(batches, plan.shape, self._white),
            epochs=plan.epochs,
            steps_per_epoch=plan.steps,
            validation_data=plan.validation and dataset_of(plan.validation, plan.shape, self._white),
            callbacks=[_PlanCallback(plan, settle), *self._callbacks],
            shuffle=False,
            verbose=0,
        )


class _PlanCallback(keras.callbacks.Callback):
    """A callback that follows the plan's learning rate, reports progress, and stops at a loss that is not finite.

    It calls `settle` after an epoch's last step, and so before the validation and any other callback's turn.
    """

    def __init__(self, plan: TrainingPlan, settle: Callable[[], None]) -> None:
        super().__init__()
        self._plan = plan
        self._settle = settle
        self._done = 0
        self._rate = plan.rate_at(0)

    def on_train_batch_begin(self, batch: int, logs: Any = None) -> None:
        rate = self._plan.rate_at(self._done / (self._plan.epochs * self._plan.steps))
        if rate != self._rate:  # by a factor, so that a callback which has lowered the rate keeps its say
            self.model.optimizer.learning_rate = self.model.optimizer.learning_rate * (rate / self._rate)
        self._rate = rate

    def on_train_batch_end(self, batch: int, logs: Any = None) -> None:
        if not np.isfinite(logs["loss"]):
            raise PlotcnnError(
                f"the loss turned to NaN in epoch {self._done // self._plan.steps + 1}. "
                "Lower --learning-rate, or look for a layer that divides by zero or takes the log of it."
            )
        self._done += 1
        self._plan.after_step()
        if self._done % self._plan.steps == 0:
            self._settle()

    def on_epoch_end(self, epoch: int, logs: Any = None) -> None:
        self._plan.after_epoch()
