"""The RSVP paper's spatio-temporal penalty, as a layer."""

from typing import Any

from ..backend import keras


class SmoothnessPenalty(keras.layers.Layer):
    """A layer that passes (flashes, samples, filters) on, and adds their summed squared steps in time to the loss."""

    def __init__(self, weight: float) -> None:
        super().__init__()
        self.weight = weight

    def call(self, outputs: Any) -> Any:
        """Add the penalty to the loss, and return the outputs unchanged.

        The penalty is a mean over flashes and filters, so its weight suits any batch size.
        """
        steps = keras.ops.square(outputs[:, 1:] - outputs[:, :-1])
        self.add_loss(self.weight * keras.ops.mean(keras.ops.sum(steps, axis=1)))
        return outputs
