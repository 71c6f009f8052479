"""PlotNet as an estimator."""

from copy import copy
from typing import Any, Self

import numpy as np

from ...core.errors import PlotcnnError
from ...plots.drawing import SIZE, PlotSettings, draw
from ...preprocessing.averaging import total
from ..base import Decoder
from ..examples import Examples
from . import layers, solver
from .lapses import lapsed_trials
from .solver import Posterior, SufficientStatistics

_PLOTS_A_BATCH = 256  # about what the processor's cache holds


class PlotNet(Decoder):
    """Reads the plots of single flashes, and nothing else. It has nothing to tune and uses no random numbers."""

    quick = tunable = True
    clip = layers.PLOTS.span

    @property
    def plot_settings(self) -> PlotSettings:
        """Filled plots on one scale."""
        return layers.PLOTS

    def score_plots(self, plots: np.ndarray) -> np.ndarray:
        """`decision_function` from uint8 (flashes, 150, 150, channels), such as `render --run` writes."""
        channels, columns = self.weights_["readout"].shape
        if plots.dtype != np.uint8 or plots.shape[1:] != (SIZE, SIZE, channels):
            raise PlotcnnError(f"plots must be uint8 (flashes, 150, 150, {channels}), not {plots.dtype} {plots.shape}.")
        return self._calibrated(self._score(np.concatenate([layers.ink(part, columns) for part in _batches(plots)])))

    def _features(self, X: np.ndarray) -> np.ndarray:
        columns = layers.columns_for(X.shape[-1])
        return np.concatenate([layers.ink(draw(part, layers.PLOTS), columns) for part in _batches(X, X.shape[1])])

    def _score(self, X: np.ndarray) -> np.ndarray:
        return layers.scores(X, self.weights_)

    def _fit(self, examples: Examples, validation: Examples | None) -> None:
        maps, y, channels = examples.X, examples.y, self.shape_[0]
        self.weights_ = solver.learn_gate(maps)
        gates = layers.gate(maps, self.weights_)
        if "simplicity" not in self.facts_:  # it hardly depends on labels, so the fits that calibrate it share it
            self.facts_["simplicity"] = solver.choose_shrinkage(maps, y, gates)
        prior = self._start._posterior() if isinstance(self._start, PlotNet) else None
        noise = solver.noise_of(SufficientStatistics.of(maps, y, gates), channels, self.facts_["simplicity"], prior)
        self.facts_["lapsed_trials"] = lapsed_trials(examples, gates, noise, prior)
        kept, groups = self._attended(examples), np.zeros(len(y)) if examples.groups is None else examples.groups
        files = [
            SufficientStatistics.of(maps[own], y[own], gates[own])
            for own in (kept & (groups == g) for g in np.unique(groups))
        ]
        posterior = self._remember(sum(files[1:], files[0]), prior)
        if pooled := solver.population_prior(posterior, files, channels):
            # Several people's flashes are a place to start from, not the next person's own.
            self._remember(SufficientStatistics.empty(maps[0].size), pooled)

    def _remember(self, statistics: SufficientStatistics, prior: Posterior | None) -> Posterior:
        """Keep these, and solve the read-out from them."""
        stored = {f"memory.{name}": value for name, value in vars(statistics).items()}
        stored |= {f"start.{name}": value for name, value in vars(prior).items()} if prior else {}
        self.weights_ = self.weights_ | stored
        posterior = self._posterior()
        self.weights_ |= solver.read_out(posterior, self.shape_[0])
        return posterior

    def _recall(self) -> tuple[SufficientStatistics, Posterior | None]:
        def part(prefix: str) -> dict[str, Any]:
            return {name.removeprefix(prefix): v for name, v in self.weights_.items() if name.startswith(prefix)}

        return SufficientStatistics(**part("memory.")), Posterior(**prior) if (prior := part("start.")) else None

    def _posterior(self) -> Posterior:
        statistics, prior = self._recall()
        return solver.update(statistics, self.shape_[0], self.facts_["simplicity"], prior)

    def adapted(self, X: np.ndarray, targets: np.ndarray, certainty: float = 1.0) -> Self:
        """A copy that has also learned these flashes, each counting `certainty` times as much as a labelled one."""
        maps, other = self._features(self.scaled(X)), copy(self)
        statistics, prior = self._recall()
        more = SufficientStatistics.of(
            maps, np.asarray(targets, dtype=int), layers.gate(maps, self.weights_), certainty
        )
        other.facts_ = self.facts_ | {"adapted_flashes": self.facts_.get("adapted_flashes", 0) + len(X)}
        other._remember(statistics + more, prior)
        return other

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Exact: the score is a gated sum over columns."""
        used, places = np.unique(sets.clip(0), return_inverse=True)
        parts = layers.contributions(self._features(self.scaled(X[used])), self.weights_)
        sums = self.facts_.get("calibration", (1, 0))[0] * total(parts, np.where(sets >= 0, places, -1))
        return np.repeat(sums, SIZE // sums.shape[-1], axis=-1) / (SIZE // sums.shape[-1])

    def count_parameters(self) -> int:
        """The weights of the forward pass; the running sums that adapting needs are not among them."""
        return sum(self.weights_[name].size for name in ("usual", "filters", "readout", "bias"))


def _batches(values: np.ndarray, channels: int | None = None) -> list[np.ndarray]:
    size = max(1, _PLOTS_A_BATCH // (channels or values.shape[-1]))
    return [values[start : start + size] for start in range(0, len(values), size)]
