"""The fast engine, as the estimators use it."""

import numpy as np

from ..engines import TrainingPlan
from .learner import Learner
from .net import FastNet


class FastEngine:
    """The engine that runs one of the paper's nets without Keras, from `weights` that training changes in place.

    `dropout` is the share of the last feature maps that training drops, and `rng` decides which.
    """

    def __init__(self, weights: list[np.ndarray], dropout: float = 0.0, rng: np.random.Generator | None = None) -> None:
        self._weights = weights
        self._dropout = dropout
        self._rng = rng or np.random.default_rng(0)
        self._net: FastNet | None = None

    def train(self, plan: TrainingPlan) -> None:
        """Train the net, with one Adam step on each of the plan's batches."""
        learner = Learner(self._weights, plan.loss, self._dropout, self._rng)
        for step, (plots, labels) in enumerate(plan.batches):
            learner.train(plots, labels, plan.rate_at(step / (plan.epochs * plan.steps)))
            self._net = None
            plan.after_step()
            if (step + 1) % plan.steps == 0:
                plan.after_epoch()

    def predict(self, plots: np.ndarray) -> np.ndarray:
        """Return the logit of each of uint8 (plots, 150, 150, planes)."""
        self._net = self._net or FastNet(self._weights)
        return self._net.predict(plots)

    def weights(self) -> list[np.ndarray]:
        """Return the net's arrays, in Keras' order."""
        return list(self._weights)
