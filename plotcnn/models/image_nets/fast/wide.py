"""The training of the first dense layer, which holds nearly all of a net's weights, in two passes over memory a step.

Keras writes out the layer's gradient and then makes several more passes for Adam, and waits on memory throughout.
Here each row of the gradient is made, used and dropped while it is in the cache, and inputs of zero are skipped.
"""

from itertools import pairwise

import numpy as np

from .compiled import compiled, on_every_core
from .updates import NOTHING, update

_PARTS = 8  # fixed, so that sums are taken in the same order on any number of cores


class WideLayer:
    """The first dense layer, which trains `kernel` in place. Its inputs must come out of a ReLU."""

    def __init__(self, kernel: np.ndarray) -> None:
        self._kernel = kernel
        self._moments = np.zeros((2, *kernel.shape), np.float32)
        self._used = np.zeros(len(kernel), bool)
        # Unsigned, which spares the compiled loops a check for negative indices.
        self._parts = list(pairwise(np.linspace(0, len(kernel), _PARTS + 1).astype(np.uint64)))

    def multiply(self, inputs: np.ndarray) -> np.ndarray:
        """Return (plots, features) `inputs` times the kernel."""
        return np.sum(on_every_core(lambda part: _multiply_rows(*part, inputs, self._kernel), self._parts), axis=0)

    def learn(self, inputs: np.ndarray, errors: np.ndarray, size: np.float32) -> np.ndarray:
        """Take one Adam step from the gradient of the product, and return that of the inputs."""
        errors = np.where(np.abs(errors) < NOTHING, np.float32(0), errors)
        of_inputs = np.zeros_like(inputs)
        self._used |= inputs.any(axis=0)
        arguments = (inputs, errors, size, self._used, self._kernel, *self._moments, of_inputs)
        on_every_core(lambda part: _learn_rows(*part, *arguments), self._parts)
        return of_inputs


@compiled
def _multiply_rows(start: int, stop: int, inputs: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    result = np.zeros((len(inputs), kernel.shape[1]), np.float32)
    for row in range(start, stop):
        for plot in range(len(inputs)):
            value = inputs[plot, row]
            if value != 0:
                for unit in range(kernel.shape[1]):
                    result[plot, unit] += value * kernel[row, unit]
    return result


@compiled
def _learn_rows(
    start: int,
    stop: int,
    inputs: np.ndarray,
    errors: np.ndarray,
    size: np.float32,
    used: np.ndarray,
    kernel: np.ndarray,
    means: np.ndarray,
    squares: np.ndarray,
    of_inputs: np.ndarray,
) -> None:
    """Take an Adam step on these rows of the kernel, and fill `of_inputs` with the inputs' gradient.

    That stays zero where the input is zero, as the ReLU would make it.
    """
    gradient = np.empty(kernel.shape[1], np.float32)
    for row in range(start, stop):
        if not used[row]:  # its input has always been zero, so its moments are too, and Adam would not move it
            continue
        gradient[:] = 0
        for plot in range(len(inputs)):
            value = inputs[plot, row]
            if value != 0:
                total = np.float32(0)
                for unit in range(kernel.shape[1]):
                    total += kernel[row, unit] * errors[plot, unit]
                    gradient[unit] += value * errors[plot, unit]
                of_inputs[plot, row] = total
        update(kernel[row], gradient, means[row], squares[row], size)
