"""Manor and Geva 2015, "Convolutional neural network for multi-category rapid serial visual presentation BCI"."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...preprocessing.segments import Preprocessing, resampler
from ..examples import Training
from ..state import Stored
from .augmentation import bootstrap_targets
from .base import SignalNet
from .recipes import TUNED, Recipe

if TYPE_CHECKING:
    from .trainer import Trainer

_KERNEL, _SAMPLES, _FEWEST_SAMPLES = 6, 64, 32


class RSVPCNN(SignalNet):
    """Three convolutions and two wide dense layers, with a penalty that keeps the first layer's output smooth.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    smoothness : float
        The weight of the penalty on steps from one sample to the next.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    Attributes
    ----------
    roughness_ : float
        The first layer's mean squared step, over its variance.

    References
    ----------
    Manor and Geva 2015, "Convolutional neural network for multi-category rapid serial visual presentation BCI".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> RSVPCNN(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 25.0), 64.0, 1.0)
    recipes: ClassVar = {
        "tuned": replace(TUNED, rate=1e-3, epochs=8),
        "paper": Recipe(bootstrap_targets, "sgd", 1e-3, 1, epochs=2),
    }
    _stored: ClassVar = {"roughness": Stored("roughness_")}

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        smoothness: float = 0.01,
        epochs: int | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(recipe=recipe, epochs=epochs, seed=seed, random_state=random_state)
        self.smoothness = smoothness

    def _learn_input(self, X: np.ndarray) -> dict[str, np.ndarray]:
        if self.recipe == "tuned":
            return super()._learn_input(X)
        return {"mean": _rereference(X).mean(axis=0), "deviation": np.maximum(_rereference(X).std(axis=0), 1e-3)}

    def _prepare_as_published(self, X: np.ndarray) -> np.ndarray:
        return (_rereference(X) - self.weights_["mean"]) / self.weights_["deviation"]

    def _prepare_input(self, X: np.ndarray) -> np.ndarray:
        return _length_resampler(X.shape[-1]).T @ super()._prepare_input(X)

    def _space_and_time(self) -> tuple[np.ndarray, np.ndarray]:
        space, time = super()._space_and_time()
        return space, time @ _length_resampler(len(time))

    def _layers(self, keras: Any, signal: Any) -> Any:
        from .smoothness import SmoothnessPenalty

        layers, kernel = keras.layers, max(1, round(_KERNEL * signal.shape[1] / _SAMPLES))
        x = layers.ReLU()(SmoothnessPenalty(self.smoothness)(layers.Dense(96, name="spatial")(signal)))
        x = layers.Conv1D(128, kernel, activation="relu")(layers.MaxPooling1D(3, 2, "same")(x))
        x = layers.Conv1D(128, kernel, activation="relu")(layers.MaxPooling1D(3, 2)(x))
        x = layers.Flatten(name="features")(x)
        for units in (2048, 4096):
            x = layers.Dropout(0.5)(layers.Dense(units, "relu")(x))
        return layers.Dense(1, name="logit")(x)

    def _train(self, recipe: Recipe, training: Training) -> "Trainer":
        trainer = super()._train(recipe, training)
        output = training.examples.X[:512] @ np.array(trainer.model.get_layer("spatial").kernel)
        # Relative to the output's own size, so that merely shrinking the weights does not count as smoothing.
        self.roughness_ = float(np.square(np.diff(output, axis=1)).mean() / (output.var(axis=1).mean() or 1))
        return trainer


def _length_resampler(samples: int) -> np.ndarray:
    """Return the matrix that resamples a segment to between 32 and 64 samples.

    Two poolings would leave next to nothing of a short segment, and a long one would swell the dense layer.
    """
    return resampler(samples, int(np.clip(samples, _FEWEST_SAMPLES, _SAMPLES))).astype(np.float32)


def _rereference(X: np.ndarray) -> np.ndarray:
    X = X - X.mean(axis=2, keepdims=True)
    return X - X.mean(axis=1, keepdims=True) if X.shape[1] > 1 else X
