"""EEGNet-8,2 (Lawhern et al. 2018), after its authors' description in arl-eegmodels."""

from typing import Any, ClassVar

import numpy as np

from ...preprocessing.segments import Preprocessing
from .augmentation import replicate_rare
from .base import SignalNet
from .recipes import TUNED, Recipe

_TEMPORAL, _DEPTH, _SAMPLES = 8, 2, 128


class EEGNet(SignalNet):
    """Eight temporal filters with two spatial ones each, then a separable convolution.

    The kernels and the pooling are for 128 samples, and shrink or grow with the segment.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or on the plain segments with Adam's usual rate.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    Lawhern et al. 2018, as described by its authors at https://github.com/vlawhern/arl-eegmodels.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> EEGNet(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((1.0, 40.0), 128.0, 1.0)
    recipes: ClassVar = {"tuned": TUNED, "paper": Recipe(replicate_rare, "adam", 1e-3, 64, epochs=100)}

    def _layers(self, keras: Any, signal: Any) -> Any:
        layers, limited, (_, samples, channels) = keras.layers, keras.constraints.MaxNorm, signal.shape
        first_pool = max(1, round(4 * samples / _SAMPLES))
        left = samples // first_pool

        def closed(x: Any, pool: int) -> Any:
            x = layers.ELU()(layers.BatchNormalization(momentum=0.9)(x))
            return layers.Dropout(0.5)(layers.AveragePooling2D((pool, 1))(x))

        x = layers.Reshape((samples, channels, 1))(signal)
        x = layers.Conv2D(_TEMPORAL, (samples // 2, 1), padding="same", use_bias=False)(x)
        spatial = layers.DepthwiseConv2D(
            (1, channels), depth_multiplier=_DEPTH, use_bias=False, depthwise_constraint=limited(1.0, 1), name="spatial"
        )
        x = closed(spatial(layers.BatchNormalization(momentum=0.9)(x)), first_pool)
        x = layers.SeparableConv2D(_TEMPORAL * _DEPTH, (left // 2, 1), padding="same", use_bias=False)(x)
        x = layers.Flatten()(closed(x, max(1, left // 4)))
        # One logit is the difference of the published two, each of which may reach a norm of 0.25.
        return layers.Dense(1, kernel_constraint=limited(0.5), name="logit")(x)

    def _spatial_kernel(self) -> np.ndarray:
        kernel = super()._spatial_kernel()[0]
        return kernel.reshape(len(kernel), -1)
