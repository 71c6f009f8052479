"""BN3: Liu, Wu, Gu, Yu, Qi and Li, "Deep learning based on batch normalization for P300 signal detection"."""

from typing import Any, ClassVar

import numpy as np
from scipy.special import expit

from ...preprocessing.segments import Preprocessing
from ..arguments import check_choice
from .augmentation import replicate_rare
from .base import SignalNet
from .recipes import TUNED, Recipe

_KERNEL, _SAMPLES = 20, 160
_DROPPED = 0.2  # the paper's rate of 0.8 is the share that is kept


class BN3(SignalNet):
    """Spatial and temporal filters with batch normalisation, then two dense layers.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    batch_norm : {"both", "input", "convolution", "none"}
        Which batch normalisations are kept: the paper's ablations.
    stride : {20, 10, 5}
        Of the temporal filters. It and the kernel are for 160 samples, and shrink or grow with the segment.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    Liu, Wu, Gu, Yu, Qi and Li 2018, "Deep learning based on batch normalization for P300 signal detection".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> BN3(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 20.0), 240.0, 2 / 3)
    recipes: ClassVar = {"tuned": TUNED, "paper": Recipe(replicate_rare, "adam", 1e-5, 64, epochs=100)}

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        batch_norm: str = "both",
        stride: int = 20,
        epochs: int | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(recipe=recipe, epochs=epochs, seed=seed, random_state=random_state)
        self.batch_norm = batch_norm
        self.stride = stride

    def _layers(self, keras: Any, signal: Any) -> Any:
        check_choice("batch_norm", self.batch_norm, ("both", "input", "convolution", "none"))
        check_choice("stride", self.stride, (20, 10, 5))
        layers, x = keras.layers, signal
        kernel, stride = (max(1, round(size * signal.shape[1] / _SAMPLES)) for size in (_KERNEL, self.stride))
        if self.batch_norm in ("both", "input"):
            x = layers.BatchNormalization(momentum=0.9)(x)
        x = layers.Conv1D(16, kernel, stride, name="temporal")(layers.Dense(16, name="spatial")(x))
        if self.batch_norm in ("both", "convolution"):
            x = layers.BatchNormalization(momentum=0.9)(x)
        x = layers.Flatten()(layers.ReLU()(x))
        for _ in range(2):
            x = layers.Dense(128, "tanh")(layers.Dropout(_DROPPED)(x))
        return layers.Dense(1, name="logit")(x)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """Return what a code's flashes add up: probabilities in the paper's recipe, and log odds in the tuned one."""
        scores = super().summands(X, scores)
        return 4 * (expit(scores) - 0.5) if self.recipe == "paper" else scores
