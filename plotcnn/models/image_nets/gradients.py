"""Integrated gradients (Sundararajan, Taly and Yan 2017), which say which pixels made a net's logit."""

from collections.abc import Callable, Iterable

import numpy as np

from ..backend import tf

_STEPS = 6


def column_evidence(
    logits_of: Callable[[tf.Tensor], tf.Tensor], plots: Iterable[np.ndarray], empty: np.ndarray | float = 0
) -> np.ndarray:
    """Return the (plots, planes, 150) evidence in each pixel column of uint8 (150, 150, planes) plots.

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
        return tf.reduce_sum(tf.reduce_mean(gradients, axis=0) * ink, axis=0)

    return np.stack([explain(tf.constant(plot / np.float32(255))).numpy().T for plot in plots])
