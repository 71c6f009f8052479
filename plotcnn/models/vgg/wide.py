"""Train the first dense layer, which holds nearly all of a net's weights, in two passes over memory a step.

TensorFlow writes out the layer's gradient and then makes three more passes for Adam, and waits on memory throughout.
Here each row of the gradient is made, used and dropped while it is in the cache, and inputs of zero are skipped.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numba
import numpy as np

from ..backend import tf
from ..optimiser import BETA1, BETA2, EPSILON

_PARTS = 8  # fixed, so that sums are taken in the same order on any number of cores
_NOTHING = np.float32(1e-16)  # far below Adam's epsilon; left alone, such values decay into slow subnormal numbers
_NEW1, _NEW2, _EPSILON, _ZERO = map(np.float32, (1 - BETA1, 1 - BETA2, EPSILON, 0))
_compiled: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.njit(
    nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy"
)


class WideLayer:
    """A copy of a dense layer's kernel, with Adam's two moments. Its inputs must come out of a ReLU."""

    def __init__(self, kernel: np.ndarray) -> None:
        self.kernel = np.array(kernel)
        self._moments = np.zeros((2, *kernel.shape), np.float32)
        self._steps = 0
        # Unsigned, which spares the compiled loops a check for negative indices.
        self._parts = list(pairwise(np.linspace(0, len(kernel), _PARTS + 1).astype(np.uint64)))
        self._threads = ThreadPoolExecutor(int(os.environ.get("TF_NUM_INTRAOP_THREADS", 0)) or os.cpu_count())

    def __call__(self, inputs: tf.Tensor, rate: tf.Tensor) -> tf.Tensor:
        """`inputs` times the kernel. Taking the gradient of the result also moves the kernel by one Adam step."""

        @tf.custom_gradient
        def product(x: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
            def gradient(errors: tf.Tensor) -> tf.Tensor:
                return tf.ensure_shape(tf.numpy_function(self._learn, [x, errors, rate], tf.float32), x.shape)

            result = tf.numpy_function(self._multiply, [x], tf.float32)
            return tf.ensure_shape(result, [None, self.kernel.shape[1]]), gradient

        return product(inputs)

    def _multiply(self, x: np.ndarray) -> np.ndarray:
        return np.sum(list(self._threads.map(lambda part: _multiply_rows(*part, x, self.kernel), self._parts)), axis=0)

    def _learn(self, x: np.ndarray, errors: np.ndarray, rate: float) -> np.ndarray:
        self._steps += 1
        size = np.float32(rate * np.sqrt(1 - BETA2**self._steps) / (1 - BETA1**self._steps))
        errors, back = np.where(np.abs(errors) < _NOTHING, _ZERO, errors), np.zeros_like(x)
        arguments = (x, errors, size, self.kernel, *self._moments, back)
        list(self._threads.map(lambda part: _learn_rows(*part, *arguments), self._parts))
        return back


@_compiled
def _multiply_rows(start: int, stop: int, x: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    result = np.zeros((len(x), kernel.shape[1]), np.float32)
    for row in range(start, stop):
        for plot in range(len(x)):
            value = x[plot, row]
            if value != 0:
                for unit in range(kernel.shape[1]):
                    result[plot, unit] += value * kernel[row, unit]
    return result


@_compiled
def _learn_rows(
    start: int,
    stop: int,
    x: np.ndarray,
    errors: np.ndarray,
    size: np.float32,
    kernel: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    back: np.ndarray,
) -> None:
    """Fill `back` with the inputs' gradient. It stays zero where the input is zero, as the ReLU would make it."""
    gradient = np.empty(kernel.shape[1], np.float32)
    for row in range(start, stop):
        gradient[:] = 0
        for plot in range(len(x)):
            value = x[plot, row]
            if value != 0:
                total = _ZERO
                for unit in range(kernel.shape[1]):
                    total += kernel[row, unit] * errors[plot, unit]
                    gradient[unit] += value * errors[plot, unit]
                back[plot, row] = total
        for unit in range(kernel.shape[1]):
            slope = _ZERO if abs(gradient[unit]) < _NOTHING else gradient[unit]
            mean = first[row, unit] + _NEW1 * (slope - first[row, unit])
            square = second[row, unit] + _NEW2 * (slope * slope - second[row, unit])
            first[row, unit] = _ZERO if abs(mean) < _NOTHING else mean
            second[row, unit] = _ZERO if square < _NOTHING * _NOTHING else square
            kernel[row, unit] -= size * mean / (np.sqrt(square) + _EPSILON)
