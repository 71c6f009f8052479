"""The RSVP paper's spatio-temporal penalty, as a layer."""

from typing import Any

from ..backend import keras


class SmoothnessPenalty(keras.layers.Layer):
    """Passes (flashes, samples, filters) on, and adds each output's summed squared steps in time to the loss."""

    def __init__(self, weight: float) -> None:
        super().__init__()
        self.weight = weight

    def call(self, outputs: Any) -> Any:
        """The penalty is a mean over flashes and filters, so its weight suits any batch size."""
        steps = keras.ops.square(outputs[:, 1:] - outputs[:, :-1])
        self.add_loss(self.weight * keras.ops.mean(keras.ops.sum(steps, axis=1)))
        return outputs
