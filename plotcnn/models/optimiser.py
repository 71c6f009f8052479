"""TensorFlow's fused update kernels. Keras' optimisers do the same arithmetic in many more passes over the weights."""

from collections.abc import Sequence

from .adam import BETA1, BETA2, EPSILON
from .backend import tf


class Optimiser:
    """An optimiser of TensorFlow variables, whose `kind` is "adam", "sgd" or "adadelta"."""

    def __init__(self, kind: str, weights: Sequence[tf.Variable]) -> None:
        self.kind = kind
        self._weights = weights
        self._steps = tf.Variable(0.0)
        self._slots = [[tf.Variable(tf.zeros_like(w)) for _ in range(1 if kind == "sgd" else 2)] for w in weights]

    def apply(self, gradients: Sequence[tf.Tensor], rate: tf.Tensor, momentum: tf.Tensor | float = BETA1) -> None:
        """Move the weights by one step. `momentum` is Adam's first beta, SGD's momentum or Adadelta's rho."""
        step, ops = self._steps.assign_add(1), tf.raw_ops
        # An update that starts while a gradient still reads the weights would have to copy them first.
        with tf.control_dependencies(gradients):
            for weight, gradient, slots in zip(self._weights, gradients, self._slots, strict=True):
                shared, first, last = (
                    {"var": weight.handle, "grad": gradient, "lr": rate},
                    slots[0].handle,
                    slots[-1].handle,
                )
                if self.kind == "sgd":
                    ops.ResourceApplyKerasMomentum(accum=first, momentum=momentum, **shared)
                elif self.kind == "adadelta":
                    ops.ResourceApplyAdadelta(accum=first, accum_update=last, rho=momentum, epsilon=1e-6, **shared)
                else:
                    powers = {"beta1_power": momentum**step, "beta2_power": BETA2**step}
                    ops.ResourceApplyAdam(
                        m=first, v=last, beta1=momentum, beta2=BETA2, epsilon=EPSILON, **powers, **shared
                    )
