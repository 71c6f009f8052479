"""The parts that the nets which read the signal share: two recipes, a fixed first step, training and scoring."""

import gc
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.special import expit
from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError, warn
from ..arguments import Seeded, check_choice
from ..base import Classifier
from ..cache import last_built
from ..covariance import whitening
from ..examples import Training
from ..state import Stored
from .recipes import Recipe

if TYPE_CHECKING:
    from .trainer import Trainer


class SignalNet(Seeded, Classifier):
    """The base of the nets that read the signal.

    A paper supplies its `recipes`, `_layers`, and `_prepare_as_published` for what it does to a segment first. The
    tuned recipe whitens the segments in its place: EEG's large slow waves, shared by all channels, otherwise take up
    the training while the P300 hides in the small directions.
    """

    recipes: ClassVar[dict[str, Recipe]]
    _stored: ClassVar = {"trained_weights": Stored("trained_weights_")}

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        epochs: int | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        self.recipe = recipe
        self.epochs = epochs
        self.seed = seed
        self.random_state = random_state

    def _layers(self, keras: Any, signal: Any) -> Any:
        """Apply the layers that lead from (samples, channels) to one logit.

        The one that mixes channels is "spatial".
        """
        raise NotImplementedError

    def _prepare_as_published(self, X: np.ndarray) -> np.ndarray:
        return X

    def _learn_input(self, X: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(("space", "time"), whitening(X), strict=True)) if self.recipe == "tuned" else {}

    def _prepare_input(self, X: np.ndarray) -> np.ndarray:
        """Return (flashes, samples, channels) as the net takes them: whitened, or prepared as published."""
        X = (
            self.weights_["space"] @ X @ self.weights_["time"]
            if "space" in self.weights_
            else self._prepare_as_published(X)
        )
        return np.ascontiguousarray(X.transpose(0, 2, 1), dtype=np.float32)

    def _recipe(self) -> Recipe:
        check_choice("recipe", self.recipe, tuple(self.recipes))
        recipe = self.recipes[self.recipe]
        return replace(recipe, epochs=self.epochs) if self.epochs else recipe

    def build(self, samples: int, channels: int) -> Any:
        """Build an untrained Keras model for segments of this size."""
        from .trainer import build

        return build(self._layers, samples, channels, self._seed)

    def _trainer(self, model: Any, recipe: Recipe) -> "Trainer":
        from .trainer import Trainer

        return Trainer(model, recipe, self._seed)

    def _fit(self, training: Training) -> None:
        gc.collect()  # an earlier net's graphs and its optimiser's arrays lie in reference cycles
        recipe = self._recipe()
        if training.start is None:
            self.weights_ = self._learn_input(training.examples.X)
        else:  # the starting model's layers expect its own whitening
            self.weights_ = {name: w for name, w in training.start.weights_.items() if not name.startswith("layer")}
        examples = replace(training.examples, X=self._prepare_input(training.examples.X))
        validation = training.validation and replace(training.validation, X=self._prepare_input(training.validation.X))
        trainer = self._train(recipe, replace(training, examples=examples, validation=validation))
        self.history_ = trainer.history
        self.weights_ |= {f"layer{number:02d}": weight for number, weight in enumerate(trainer.model.get_weights())}
        self.trained_weights_ = sum(int(np.prod(weight.shape)) for weight in trainer.model.trainable_weights)
        self.collapsed_ = not np.ptp(expit(trainer.logits(examples.X[:256]))) > 1e-3
        if self.collapsed_:
            warn(f"{type(self).__name__} has collapsed to a constant output. Try another --recipe or --seed.")

    def _train(self, recipe: Recipe, training: Training) -> "Trainer":
        trainer = self._trainer(self.build(*training.examples.X.shape[1:]), recipe)
        return trainer.train(training.examples, training.validation, f"Training {type(self).__name__}")

    def _layer_weights(self) -> list[np.ndarray]:
        return [weight for name, weight in sorted(self.weights_.items()) if name.startswith("layer")]

    def _model(self) -> Any:
        """Return the trained Keras model, built once for as long as the weights stay the same."""
        return last_built(self._new_model, *self._layer_weights())

    def _new_model(self) -> Any:
        model = self.build(*self._prepare_input(np.zeros((1, *self.shape_), np.float32)).shape[1:])
        model.set_weights(self._layer_weights())
        return model

    @property
    def exported_shape(self) -> tuple[int, ...]:
        """The shape of one input of `to_keras`, which is that of a flash."""
        return self.shape_

    def to_keras(self) -> Any:
        """Return the trained net as a new Keras model, with the same input and output as `decision_function`."""
        from .export import build_standalone

        check_is_fitted(self)
        return build_standalone(self._new_model(), self.scale_, self.clip_, *self._space_and_time())

    def _space_and_time(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the matrices that `_prepare_input` multiplies a flash by, from the left and from the right."""
        if "space" in self.weights_:
            return self.weights_["space"], self.weights_["time"]
        if type(self)._prepare_as_published is not SignalNet._prepare_as_published:
            raise PlotcnnError(
                "under its paper's recipe each flash is prepared outside the net, so the net is of no use alone. "
                "Train with --recipe tuned to export it."
            )
        return np.eye(self.shape_[0]), np.eye(self.shape_[1])

    def _score(self, X: np.ndarray) -> np.ndarray:
        from .trainer import logits

        return logits(self._model(), self._prepare_input(X))

    def _spatial_kernel(self) -> np.ndarray:
        return np.array(self._model().get_layer("spatial").kernel)

    def spatial_filters(self) -> np.ndarray:
        """Return the spatial filters over the recording's channels, with the whitening folded in."""
        filters = self._spatial_kernel().T
        return filters @ self.weights_["space"] if "space" in self.weights_ else filters

    def count_parameters(self) -> int:
        """Return the number of the net's weights, batch norms' running averages included."""
        return sum(weight.size for weight in self._layer_weights())
