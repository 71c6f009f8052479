"""A net's training under a recipe, and the further trainings by which a net of plain plots is scaled.

A tuned net has the probability scaling of its teacher. A net of plain plots has none, and learns its plots by heart, so
its logits say little of how often it is right. Two more nets are trained in the same way, each on half of the people or
letters, and the slope that suits their logits on the other half is taken for the whole net. It is only a factor, so it
changes no choice of a letter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.errors import about
from ..calibration import HALVES, fit_platt
from .engines import Engine
from .paper_model import Model
from .recipes import Recipe
from .showing import Averages, Drawable, plots_for_training
from .streams import Stream
from .trainer import Outcome, logits, train_net


@dataclass(frozen=True)
class NetTraining:
    """All that decides how a net is trained, but for its examples. `single` is for pictures of single flashes."""

    name: str
    model: Model
    engine: str
    recipe: Recipe
    balance: str
    seed: int
    single: bool
    callbacks: Sequence[Any] = ()

    def train(self, learned: Drawable, tested: Drawable | None, title: str) -> tuple[Engine, Outcome]:
        """Train a new net, and return it in its engine. `tested` is only scored, for the learning curves."""
        how: dict[str, Any] = {"seed": self.seed, "callbacks": self.callbacks}
        engine = self.model.untrained(learned.planes, self.engine, dropout=self.recipe.dropout, **how)
        plots = plots_for_training(learned, tested, balance=self.balance, single=self.single, **how)
        with about(self.name):
            return engine, train_net(engine, self.recipe, plots, title)

    def sharpness(self, learned: Drawable, epochs: int, usual: float) -> float | None:
        """Return the factor from a net's logits to log odds, after so many `epochs`; None if the examples are too few.

        With few examples it stays near the `usual` one. The user's callbacks hear nothing of these trainings.
        """
        again = replace(self, recipe=replace(self.recipe, epochs=epochs), callbacks=())
        splits = learned.examples.splits_for_scaling(HALVES)
        if not splits:
            return None
        halves = [again._held_out_logits(learned[kept], learned[held_out]) for kept, held_out in splits]
        scores, labels = map(np.concatenate, zip(*halves, strict=True))
        return fit_platt(np.nan_to_num(scores), labels, usual).slope

    def _held_out_logits(self, kept: Drawable, held_out: Drawable) -> tuple[np.ndarray, np.ndarray]:
        engine, _ = self.train(kept, None, "Scaling the probabilities")
        plots, labels = Averages(held_out, "duplicate", Stream.TESTED.rng(self.seed)).each()
        return logits(engine, held_out.drawer, plots), labels
