"""MS-CNN: Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN"."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.signal import detrend

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...preprocessing.averaging import average_of_sums
from ...preprocessing.segments import Preprocessing
from ..examples import Training
from .augmentation import add_averages
from .base import SignalNet
from .recipes import TUNED, Recipe

if TYPE_CHECKING:
    from .trainer import Trainer

SAMPLES = 150
_KERNELS = (5, 10, 15)
_LEAK, _DROPPED = 0.2, 0.1


class MSCNN(SignalNet):
    """Spatial filters, then three temporal scales side by side. Trained on several people, it can be tuned to one.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    References
    ----------
    Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> MSCNN(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 20.0), 250.0, 0.6)
    tunable = True
    recipes: ClassVar = {
        "tuned": TUNED,
        "paper": Recipe(add_averages, "sgd", 0.01, 64, steps=30_000, momentum=0.0, decay=0.9995),
    }

    def _prepare_as_published(self, X: np.ndarray) -> np.ndarray:
        return detrend(X - X.mean(axis=1, keepdims=True) if X.shape[1] > 1 else X)

    def _activate(self, keras: Any, x: Any) -> Any:
        return keras.layers.Dropout(_DROPPED)(keras.layers.LeakyReLU(_LEAK)(x))

    def _mix_channels(self, keras: Any, signal: Any, filters: int) -> Any:
        penalty = keras.regularizers.L2(0.04 / 2) if self.recipe == "paper" else None
        return self._activate(keras, keras.layers.Dense(filters, kernel_regularizer=penalty, name="spatial")(signal))

    def _layers(self, keras: Any, signal: Any) -> Any:
        # The paper gives no strides. Its 50 final features come out if no kernels overlap and the scales join in time.
        layers, x, samples = keras.layers, self._mix_channels(keras, signal, 20), signal.shape[1]
        kernels = [min(samples, max(n, round(size * samples / SAMPLES))) for n, size in enumerate(_KERNELS, 1)]
        x = layers.Concatenate(axis=1)([self._activate(keras, layers.Conv1D(16, size, size)(x)) for size in kernels])
        x = layers.MaxPooling1D(2)(x)
        size = max(1, x.shape[1] // 5)
        x = layers.Flatten(name="features")(self._activate(keras, layers.Conv1D(10, size, size)(x)))
        return layers.Dense(1, name="logit")(x)

    def _train(self, recipe: Recipe, training: Training) -> "Trainer":
        start = training.start
        if start is None:
            return super()._train(recipe, training)
        if start.recipe != self.recipe:
            raise PlotcnnError(f"the starting model has the {start.recipe} recipe. Give the same --recipe.")
        examples = training.examples
        weights = start._layer_weights()
        model = self.build(*examples.X.shape[1:])
        if self.recipe == "paper":  # a new output layer, and only that one learns
            model.set_weights(weights[:-2] + model.get_weights()[-2:])
            for layer in model.layers[:-1]:
                layer.trainable = False
            recipe = replace(recipe, optimiser="adam", rate=1e-3, momentum=0.9, decay=1.0)
        else:  # the fewer the flashes, the less they may move the weights
            model.set_weights(weights)
            recipe = replace(recipe, rate=recipe.rate * min(0.5, len(examples.y) / 6000), epochs=self.epochs or 4)
        return self._trainer(model, recipe).train(examples, training.validation, f"Tuning {type(self).__name__}")

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """Return the scaled flashes, whose average the paper scores; or their scores, which the tuned recipe adds."""
        return super().summands(X, scores) if self.recipe == "tuned" else self._apply_scale(X)

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Return the sum of the scores, or for the paper's recipe the score of the average."""
        return sums if self.recipe == "tuned" else self._score_averages(average_of_sums(sums, counts), counts)
