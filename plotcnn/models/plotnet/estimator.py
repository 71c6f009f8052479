"""PlotNet as an estimator."""

from copy import copy
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from ...core.errors import PlotcnnError
from ...core.memo import remembered
from ...plots.drawing import SIZE, PlotSettings
from ...preprocessing.averaging import total
from ..base import Classifier
from ..covariance import kronecker
from ..examples import Examples, Training
from ..state import Stored
from . import layers, solver
from .lapses import lapsed_trials
from .solver import Posterior, Shrinkage, SufficientStatistics

_PLOTS_A_BATCH = 256  # about what the processor's cache holds


class PlotNet(Classifier):
    """A regularised linear read-out of each example's plots, under a gate that turns down artefacts.

    It is solved in closed form, has nothing to tune and uses no random numbers. It can be tuned from other people
    (`start` of `fit`), go on learning (`adapted`) and show its evidence exactly (`evidence`).
    docs/explanations/plotnet.md gives the method.

    Attributes
    ----------
    weights_ : dict of arrays
        "readout" is (channels, columns). The rest are the gate, and the sufficient statistics for adapting.
    shrinkage_ : Shrinkage
        How far the noise covariance is drawn toward Kronecker and Toeplitz shapes.
    lapsed_trials_ : list of int
        Training letters that were left out, since they show no response.
    adapted_flashes_ : int
        How many flashes it has learned since `fit`.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> PlotNet().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    quick = True
    tunable = True

    shrinkage_: Shrinkage
    adapted_flashes_ = 0
    _stored: ClassVar = {
        "simplicity": Stored("shrinkage_", Shrinkage.to_json, Shrinkage.from_json),
        "adapted_flashes": Stored("adapted_flashes_"),
    }

    @property
    def plot_settings(self) -> PlotSettings:
        """The settings of PlotNet's plots, which are filled and on one scale."""
        return layers.PLOTS

    def score_plots(self, plots: np.ndarray) -> np.ndarray:
        """Return `decision_function`'s scores of uint8 (flashes, 150, 150, channels), as `render --run` writes."""
        channels, columns = self.weights_["readout"].shape
        if plots.dtype != np.uint8 or plots.shape[1:] != (SIZE, SIZE, channels):
            raise PlotcnnError(f"plots must be uint8 (flashes, 150, 150, {channels}), not {plots.dtype} {plots.shape}.")
        ink = np.concatenate([layers.ink(part, columns) for part in _batches(plots)])
        return self._orient_scores(self._to_log_odds(self._score(ink)))

    def undrawn_scores(self, X: np.ndarray) -> np.ndarray:
        """Return `log_odds` without drawing, and so without the pixels' rounding.

        The decoder tries other delays with it.
        """
        scaled = self._apply_scale(X)
        return self._to_log_odds(self._score(layers.undrawn_ink(scaled, layers.columns_for(scaled.shape[-1]))))

    def _features(self, X: np.ndarray) -> np.ndarray:
        return _drawn_ink(X)

    def _training_features(self, scaled: Examples) -> Examples:
        """Draw each of several people by themselves. On their own scales, other trainings can share the drawings."""
        if not scaled.are_pooled:
            return super()._training_features(scaled)
        ink = np.empty((*scaled.X.shape[:2], layers.columns_for(scaled.X.shape[-1])), np.float32)
        for group in np.unique(np.asarray(scaled.groups)):
            own = scaled.groups == group
            ink[own] = remembered(_drawn_ink, scaled.X[own])
        return replace(scaled, X=ink)

    def _score(self, X: np.ndarray) -> np.ndarray:
        return layers.scores(X, self.weights_)

    def _fit(self, training: Training) -> None:
        examples = training.examples
        prior = self._prior(training)
        maps, y, channels = examples.X, examples.y, self.shape_[0]
        self.weights_ = solver.learn_gate(maps)
        gates = layers.gate(maps, self.weights_)
        if not hasattr(self, "shrinkage_"):  # it hardly depends on labels, so probability scaling reuses it
            self.shrinkage_ = solver.choose_shrinkage(maps, y, gates)
        groups = np.zeros(len(y)) if examples.groups is None else examples.groups
        owns = [groups == group for group in np.unique(groups)]
        files = [SufficientStatistics.of(maps[own], y[own], gates[own]) for own in owns]
        noise = solver.noise_of(sum(files[1:], files[0]), channels, self.shrinkage_, prior)
        self.lapsed_trials_ = lapsed_trials(examples, gates, noise, prior)
        attended = examples.outside(self.lapsed_trials_)
        for place, own in enumerate(owns):
            if (kept := own & attended).sum() < own.sum():
                files[place] = SufficientStatistics.of(maps[kept], y[kept], gates[kept])
        posterior = self._set_read_out(sum(files[1:], files[0]), prior)
        if pooled := solver.population_prior(posterior, files, channels):
            # Several people's flashes are a place to start from, not the next person's own.
            self._set_read_out(SufficientStatistics.empty(maps[0].size), pooled)

    def _is_tuned(self, training: Training) -> bool:
        return self._prior(training) is not None

    def _prior(self, training: Training) -> Posterior | None:
        return None if training.start is None else training.start._posterior()

    def _set_read_out(self, statistics: SufficientStatistics, prior: Posterior | None) -> Posterior:
        """Store the statistics and the prior, solve the read-out from them, and return the posterior."""
        self.weights_ = self.weights_ | statistics.to_arrays() | (prior.to_arrays() if prior else {})
        posterior = self._posterior()
        self.weights_ |= solver.read_out(posterior, self.shape_[0])
        return posterior

    def _posterior(self) -> Posterior:
        statistics, prior = SufficientStatistics.from_arrays(self.weights_), Posterior.from_arrays(self.weights_)
        return solver.update(statistics, self.shape_[0], self.shrinkage_, prior)

    def adapted(self, X: np.ndarray, targets: np.ndarray, certainty: float = 1.0) -> Self:
        """Return a copy that has also learned these flashes, each weighing `certainty` times a labelled one."""
        maps, other = self._features(self.scaled(X)), copy(self)
        labels = self._target_labels("targets", targets, len(maps))
        more = SufficientStatistics.of(maps, labels, layers.gate(maps, self.weights_), certainty)
        other.adapted_flashes_ += len(maps)
        other._set_read_out(
            SufficientStatistics.from_arrays(self.weights_) + more, Posterior.from_arrays(self.weights_)
        )
        return other

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return what each pixel column adds to each set's score.

        It is exact, as the score is a gated sum over columns.
        """
        used, places = np.unique(sets.clip(0), return_inverse=True)
        parts = layers.contributions(self._features(self.scaled(X)[used]), self.weights_)
        sums = total(parts, np.where(sets >= 0, places, -1)) * (self.calibration_.slope if self.calibration_ else 1)
        return np.repeat(sums, SIZE // sums.shape[-1], axis=-1) / (SIZE // sums.shape[-1])

    def channel_covariance(self) -> np.ndarray | None:
        """Return the covariance of the training's channels.

        For a run of format 1, it comes from the noise of its plots.
        """
        if self.covariance_ is not None:
            return self.covariance_
        return kronecker(self._posterior().noise, self.shape_[0])[0]

    def count_parameters(self) -> int:
        """Return the number of weights in the forward pass. The running sums that adapting needs are not among them."""
        return sum(self.weights_[name].size for name in ("usual", "filters", "readout", "bias"))


def _drawn_ink(scaled: np.ndarray) -> np.ndarray:
    columns = layers.columns_for(scaled.shape[-1])
    return np.concatenate([layers.drawn_ink(part, columns) for part in _batches(scaled, scaled.shape[1])])


def _batches(values: np.ndarray, channels: int | None = None) -> list[np.ndarray]:
    size = max(1, _PLOTS_A_BATCH // (channels or values.shape[-1]))
    return [values[start : start + size] for start in range(0, len(values), size)]
