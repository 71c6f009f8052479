"""The OGMP paper's search for a momentum and a learning rate that suit the loss's curvature, through PyGAD."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pygad

_POPULATION, _GENERATIONS, _MUTATION = 10, 20, 0.15


@dataclass(frozen=True)
class Landscape:
    """The least and greatest curvature, the gradient's variance, and the distance to the nearest minimum."""

    flattest: float
    steepest: float
    variance: float
    distance: float

    @classmethod
    def of(cls, gradients: np.ndarray) -> "Landscape":
        """Measure the landscape from (batches, weights) gradients.

        The equations, which the paper uses, are those of YellowFin (Zhang and Mitliagkas).
        """
        squares = np.square(gradients, dtype=np.float64).sum(axis=1) + 1e-12
        return cls(squares.min(), squares.max(), gradients.var(axis=0).sum(), np.sqrt(squares).mean() / squares.mean())

    def setting(self, genes: np.ndarray) -> tuple[float, float]:
        """Return the learning rate and momentum for two genes from 0 to 1, which span just the allowed range."""
        spread = np.sqrt(self.steepest / self.flattest)
        least = (spread - 1) / (spread + 1)
        root = least + genes[1] * (1 - least) * 0.999
        low, high = (1 - root) ** 2 / self.flattest, (1 + root) ** 2 / self.steepest
        return float(low * (high / low) ** genes[0]), float(root**2)

    def cost(self, genes: np.ndarray) -> float:
        """Return the paper's stand-in for the squared distance from the minimum after a step."""
        rate, momentum = self.setting(genes)
        return momentum * self.distance**2 + rate**2 * self.variance


def search(landscape: Landscape, rng: np.random.Generator) -> tuple[float, float, list[float]]:
    """Return the best learning rate and momentum, and the best cost of each generation."""

    def mutate(offspring: np.ndarray, _: Any) -> np.ndarray:
        return (offspring + rng.normal(0, _MUTATION, offspring.shape)).clip(0, 1)

    algorithm = pygad.GA(
        num_generations=_GENERATIONS,
        num_parents_mating=_POPULATION // 2,
        initial_population=rng.random((_POPULATION, 2)),
        fitness_func=lambda _, genes, __: 1 / landscape.cost(genes),
        parent_selection_type="sus",
        crossover_type="scattered",
        mutation_type=mutate,
        random_seed=int(rng.integers(2**31)),
        suppress_warnings=True,
    )
    algorithm.run()
    costs = [float(1 / fitness) for fitness in algorithm.best_solutions_fitness]
    return *landscape.setting(algorithm.best_solution()[0]), costs
