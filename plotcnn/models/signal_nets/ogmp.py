"""OGMP: a CNN trained by Adadelta, whose momentum and learning rate a genetic algorithm chooses."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...preprocessing.segments import Preprocessing
from ..arguments import check_choice
from ..examples import Training
from ..state import Stored
from . import searches
from .augmentation import remix_noise, replicate_rare
from .base import SignalNet
from .recipes import Recipe
from .searches import Search, Validated

if TYPE_CHECKING:
    from .trainer import Trainer

_NAIVE_RATE, _NAIVE_MOMENTUM = 1.0, 0.95  # as Zeiler published Adadelta
_PROBES = 20


class OGMP(SignalNet):
    """A small CNN trained by Adadelta, whose momentum and learning rate a genetic algorithm chooses.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    search : {"genetic", "naive"}
        Search before every epoch, or take Adadelta's usual settings.
    epochs : int, optional
        How long to train; by default as the recipe says.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    Attributes
    ----------
    searches_ : list of Search
        What each epoch's search chose.
    validated_ : dict
        With validation data both settings are trained, and this says how each did.

    References
    ----------
    Optimum Genetic Model Parameter, J Biomed Phys Eng 2021, 11(3).

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> OGMP(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((1.0, 12.0), 32.0, 1.0)
    recipes: ClassVar = {
        "tuned": Recipe(remix_noise, "adadelta", _NAIVE_RATE, 32, epochs=25, momentum=_NAIVE_MOMENTUM),
        "paper": Recipe(replicate_rare, "adadelta", _NAIVE_RATE, 64, epochs=25, momentum=_NAIVE_MOMENTUM),
    }
    searches_: list[Search] | None = None
    validated_: dict[str, Validated] | None = None
    _stored: ClassVar = {
        "searches": Stored("searches_", searches.searches_to_json, searches.searches_from_json),
        "settings": Stored("validated_", searches.validated_to_json, searches.validated_from_json),
    }

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        search: str = "genetic",
        epochs: int | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(recipe=recipe, epochs=epochs, seed=seed, random_state=random_state)
        self.search = search

    def _learn_input(self, X: np.ndarray) -> dict[str, np.ndarray]:
        if self.recipe == "tuned":
            return super()._learn_input(X)
        return {"lowest": X.min(axis=(0, 2))[:, None], "range": np.ptp(X, axis=(0, 2)).clip(1e-3)[:, None]}

    def _prepare_as_published(self, X: np.ndarray) -> np.ndarray:
        """Scale each channel from 0 to 1.

        A run of format 1 has the limits of the clipping in place of its own range.
        """
        return (X - self.weights_.get("lowest", -self.clip_)) / self.weights_.get("range", 2 * self.clip_)

    def _layers(self, keras: Any, signal: Any) -> Any:
        # The paper names the kinds of layer and gives no sizes.
        layers, x = keras.layers, keras.layers.Dense(10, name="spatial")(signal)
        x = layers.Conv1D(16, max(2, round(signal.shape[1] / 6)), padding="same", activation="relu")(x)
        return layers.Dense(1, name="logit")(layers.Flatten()(layers.AveragePooling1D(2)(x)))

    def _train(self, recipe: Recipe, training: Training) -> "Trainer":
        examples = training.examples
        validation = training.validation
        check_choice("search", self.search, ("genetic", "naive"))
        trainers = {}
        for search in ("genetic", "naive") if validation else (self.search,):
            trainer = trainers[search] = self._trainer(self.build(*examples.X.shape[1:]), recipe)
            if search == "genetic":
                self._add_search(trainer)
            trainer.train(examples, validation, f"Training OGMP, {search}")
            if validation and validation.has_both_classes(1):
                called = trainer.logits(validation.X) > 0
                true, false = (float(called[validation.y == label].mean()) for label in (1, 0))
                self.validated_ = (self.validated_ or {}) | {search: Validated(true, false, trainer.history)}
        return trainers[self.search]

    def _add_search(self, trainer: "Trainer") -> None:
        from ..backend import seeded
        from .genetic import Landscape, search

        def choose(X: np.ndarray, y: np.ndarray) -> tuple[float, float]:
            batches = trainer.rng.integers(len(y), size=(_PROBES, trainer.recipe.batch))
            landscape = Landscape.of(np.stack([trainer.gradient(X[batch], y[batch]) for batch in batches]))
            with seeded(self._seed):
                rate, momentum, costs = search(landscape, trainer.rng)
            self.searches_ = [*(self.searches_ or ()), Search(rate, momentum, costs)]
            return rate, momentum

        trainer.before_epoch = choose
