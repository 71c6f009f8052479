"""OGMP: a CNN trained by Adadelta, whose momentum and learning rate a genetic algorithm chooses."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...preprocessing.segments import Preprocessing
from ..base import check_choice
from ..examples import Examples
from .augmentation import remixed, replicated
from .base import Recipe, SignalNet

if TYPE_CHECKING:
    from .trainer import Trainer

_NAIVE_RATE, _NAIVE_MOMENTUM = 1.0, 0.95  # as Zeiler published Adadelta
_PROBES = 20


class OGMP(SignalNet):
    """`search` is "genetic", or "naive" for Adadelta's usual settings. The search runs before every epoch.

    Where test flashes are watched, the other setting is trained too, and both are kept in `facts_["settings"]`.
    """

    preprocessing = Preprocessing((1.0, 12.0), 32.0, 1.0)
    recipes: ClassVar = {
        "tuned": Recipe(remixed, "adadelta", _NAIVE_RATE, 32, epochs=25, momentum=_NAIVE_MOMENTUM),
        "paper": Recipe(replicated, "adadelta", _NAIVE_RATE, 64, epochs=25, momentum=_NAIVE_MOMENTUM),
    }

    def __init__(
        self, *, recipe: str = "tuned", search: str = "genetic", epochs: int | None = None, seed: int = 0
    ) -> None:
        super().__init__(recipe=recipe, epochs=epochs, seed=seed)
        self.search = search

    def _as_published(self, X: np.ndarray) -> np.ndarray:
        return (X + self.clip) / (2 * self.clip)

    def _layers(self, keras: Any, signal: Any) -> Any:
        # The paper names the kinds of layer and gives no sizes.
        layers, x = keras.layers, keras.layers.Dense(10, name="spatial")(signal)
        x = layers.Conv1D(16, max(2, round(signal.shape[1] / 6)), padding="same", activation="relu")(x)
        return layers.Dense(1, name="logit")(layers.Flatten()(layers.AveragePooling1D(2)(x)))

    def _train(self, recipe: Recipe, examples: Examples, validation: Examples | None) -> "Trainer":
        check_choice("search", self.search, ("genetic", "naive"))
        trainers = {}
        for search in ("genetic", "naive") if validation else (self.search,):
            trainer = trainers[search] = self._trainer(self.build(*examples.X.shape[1:]), recipe)
            if search == "genetic":
                self._add_search(trainer)
            trainer.train(examples, validation, f"Training OGMP, {search}")
            if validation and validation.has_both_classes(1):
                called = trainer.logits(validation.X) > 0
                rates = {
                    "true": float(called[validation.y == 1].mean()),
                    "false": float(called[validation.y == 0].mean()),
                }
                self.facts_.setdefault("settings", {})[search] = rates | {"history": trainer.history}
        return trainers[self.search]

    def _add_search(self, trainer: "Trainer") -> None:
        from .genetic import Landscape, search
        from .trainer import seeded

        def choose(X: np.ndarray, y: np.ndarray) -> tuple[float, float]:
            batches = trainer.rng.integers(len(y), size=(_PROBES, trainer.recipe.batch))
            landscape = Landscape.of(np.stack([trainer.gradient(X[batch], y[batch]) for batch in batches]))
            with seeded(self.seed):
                rate, momentum, costs = search(landscape, trainer.rng)
            self.facts_.setdefault("searches", []).append({"rate": rate, "momentum": momentum, "costs": costs})
            return rate, momentum

        trainer.before_epoch = choose
