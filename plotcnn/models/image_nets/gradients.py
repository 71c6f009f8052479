"""Integrated gradients (Sundararajan, Taly and Yan 2017), which say which pixels made a net's logit."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..backend import tf

_STEPS = 6


def pixel_evidence(
    logits_of: Callable[[tf.Tensor], tf.Tensor], plots: Iterable[np.ndarray], empty: np.ndarray | float = 0
) -> Iterator[np.ndarray]:
    """Yield the evidence in each pixel of each of these uint8 (size, size, planes) plots.

    It sums to about the logit minus the `empty` plot's.
    """
    shades = tf.constant((np.arange(_STEPS, dtype=np.float32) + 0.5)[:, None, None, None] / _STEPS)
    baseline = tf.constant(empty / 255, tf.float32)

    @tf.function(autograph=False)
    def explain(pixels: tf.Tensor) -> tf.Tensor:
        ink = pixels - baseline
        path = baseline + shades * ink
        with tf.GradientTape(watch_accessed_variables=False) as tape:
            tape.watch(path)
            logits = logits_of(path)
        gradients = tape.gradient(logits, path, unconnected_gradients=tf.UnconnectedGradients.ZERO)
        return tf.reduce_mean(gradients, axis=0) * ink

    return (explain(tf.constant(plot / np.float32(255))).numpy() for plot in plots)
