"""What every method shares: a scikit-learn classifier of (flashes, channels, samples) that can score codes."""

from copy import copy
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..plots.drawing import PlotSettings
from ..preprocessing.averaging import total
from ..preprocessing.scaling import CLIP, Scale
from ..preprocessing.segments import Preprocessing
from .calibration import fit_line
from .examples import Examples

_FOLDS = 4
_MOST_VALIDATED = 600


class Decoder(ClassifierMixin, BaseEstimator):
    """A method supplies `_fit`, which fills `weights_`, and `_score`. During `_fit`, `_start` is the model to tune.

    Scores are log odds at equal class sizes, up to a factor, so 0 says nothing and a missing flash can count as 0.
    All that is learned sits in `scale_`, `weights_` (arrays) and `facts_` (JSON), which is what a run folder stores.
    """

    preprocessing: ClassVar[Preprocessing] = Preprocessing()
    adds_flashes: ClassVar[bool] = True  # False where a code's score comes from the plot of its average
    quick: ClassVar[bool] = False  # True where it costs little to train again, which calibration needs
    tunable: ClassVar[bool] = False  # True where `fit` can go on from a `start`
    clip: ClassVar[float] = CLIP

    def fit(
        self,
        X: np.ndarray,
        y: np.ndarray,
        *,
        trials: np.ndarray | None = None,
        codes: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        watch: tuple[np.ndarray, np.ndarray] | None = None,
        start: "Decoder | None" = None,
        calibrate: bool = True,
    ) -> Self:
        """Learn from flashes in time order; the greater of the two labels is the target.

        `trials`, `codes` and `groups` give each flash's letter, code and recording. `watch` is held-out (X, y) for the
        learning curves: it is scored and changes nothing. `start` is a fitted model of the same kind, to be tuned.
        With `calibrate`, a quick method is cross-validated over these flashes to turn its scores into log odds.
        """
        X = _checked(X)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2 or len(labels) != len(X) or np.bincount(labels).min() < 2:
            raise PlotcnnError("training needs a label for each flash, with at least two targets and two non-targets.")
        if start is not None and not (self.tunable and type(start) is type(self) and start.shape_ == X.shape[1:]):
            raise PlotcnnError(f"{type(self).__name__} cannot be tuned from this starting model. Train it afresh.")
        self.shape_: tuple[int, ...] = X.shape[1:]
        self.scale_: Scale = Scale.learn(X, None if start is None else start.scale_.level)
        self.weights_: dict[str, np.ndarray] = {}
        self.facts_: dict[str, Any] = {}
        self.history_: list[dict[str, float]] = []
        self.held_out_scores_: np.ndarray | None = None
        known = (None if values is None else np.asarray(values) for values in (trials, codes, groups))
        examples, validation = Examples(self._features(self.scaled(X)), labels, *known), None
        if watch is not None:
            seen = slice(_MOST_VALIDATED if self.quick else None)
            targets = np.asarray(watch[1]) == self.classes_[1]
            validation = Examples(self._features(self.scaled(watch[0][seen])), targets[seen].astype(int))
        self._start = start
        try:
            self._fit(examples, validation)
            if self.quick and validation is not None:
                self._trace(examples, validation)
            if self.quick and calibrate:
                self._calibrate(examples)
        finally:
            del self._start
        return self

    def _trained_on(self, examples: Examples) -> Self:
        other = copy(self)
        other.weights_, other.facts_ = {}, dict(self.facts_)
        other._fit(examples, None)
        return other

    def _trace(self, examples: Examples, validation: Examples) -> None:
        """A method without epochs gets learning curves against the number of training flashes."""
        folds = examples.folds(_FOLDS)
        for fold in np.unique(folds):
            if (seen := examples[folds <= fold]).has_both_classes():
                model = self if fold == folds.max() else self._trained_on(seen)
                point = learning_point(model._score(seen.X), seen.y) | {"flashes": len(seen.y)}
                self.history_.append(point | learning_point(model._score(validation.X), validation.y, "test_"))

    def _calibrate(self, examples: Examples) -> None:
        scores, splits = np.zeros(len(examples.y)), examples.splits(_FOLDS)
        for kept, held_out in splits:
            scores[held_out] = self._trained_on(examples[kept])._score(examples.X[held_out])
        attended = self._attended(examples)
        if splits and attended.any():
            self.facts_["calibration"] = fit_line(scores[attended], examples.y[attended])
            self.held_out_scores_ = self._calibrated(scores)

    def _attended(self, examples: Examples) -> np.ndarray:
        """False for the flashes of letters that `_fit` set aside in `facts_["lapsed_trials"]`."""
        trials = np.full(len(examples.y), np.nan) if examples.trials is None else examples.trials
        return ~np.isin(trials, self.facts_.get("lapsed_trials", []))

    def _calibrated(self, scores: np.ndarray) -> np.ndarray:
        slope, offset = self.facts_.get("calibration", (1, 0))
        return slope * scores.astype(np.float64) + offset

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        """Each single flash's score; higher is more target-like."""
        scaled = self.scaled(X)
        return self._calibrated(self._score(self._features(scaled)))

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Each flash's class, taking both as equally likely beforehand."""
        targets = self.decision_function(X) > 0
        return self.classes_[targets.astype(int)]

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """(flashes, 2) probabilities, taking both classes as equally likely beforehand."""
        target = expit(self.decision_function(X))
        return np.c_[1 - target, target]

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """Score (..., codes, repetitions) sets of flashes, giving (..., codes).

        `scores` is `decision_function(X)`, if the caller has it already.
        """
        return total(self.decision_function(X) if scores is None else scores, sets)

    def scaled(self, X: np.ndarray) -> np.ndarray:
        """X on the scale that was learned in training."""
        check_is_fitted(self)
        X = _checked(X)
        if X.shape[1:] != self.shape_:
            raise PlotcnnError(f"X has (channels, samples) {X.shape[1:]}, and the model was trained on {self.shape_}.")
        return self.scale_.apply(X, self.clip)

    @property
    def plot_settings(self) -> PlotSettings | None:
        """How this method draws what it reads; None if it reads the signal."""
        return None

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(sets, channels, 150): what each pixel column of each plot adds to the score of (sets, repetitions)."""
        raise PlotcnnError(f"{type(self).__name__} cannot show its evidence on a plot. Train plotnet or msv16.")

    def spatial_filters(self) -> np.ndarray | None:
        """(filters, channels): how the first layer mixes the channels, if it does."""
        return None

    def count_parameters(self) -> int:
        """How many numbers were learned."""
        return sum(weight.size for weight in self.weights_.values())

    def _features(self, X: np.ndarray) -> np.ndarray:
        """Work on scaled flashes that needs no weights, and so is done once. `_fit` and `_score` get its result."""
        return X

    def _fit(self, examples: Examples, validation: Examples | None) -> None:
        raise NotImplementedError

    def _score(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.classifier_tags.multi_class = False
        return tags


def _checked(X: Any) -> np.ndarray:
    X = X.get_data() if hasattr(X, "get_data") else np.asarray(X)
    if X.ndim != 3 or X.shape[-1] < 2 or not len(X):
        raise PlotcnnError(f"X must have shape (flashes, channels, samples), not {X.shape}.")
    if not np.isfinite(X).all():
        raise PlotcnnError("X holds NaN or infinite values. Drop those flashes first.")
    return X


def check_choice(name: str, value: object, allowed: tuple[object, ...]) -> None:
    """Refuse an option's value that is not among those allowed."""
    if value not in allowed:
        raise PlotcnnError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")


def learning_point(
    logits: np.ndarray, labels: np.ndarray, prefix: str = "", loss: str = "cross-entropy"
) -> dict[str, float]:
    """One epoch's entry in `history_`: loss and accuracy, with both classes counting equally."""
    logits = np.nan_to_num(logits.astype(np.float64))
    errors = (expit(logits) - labels) ** 2 if loss == "squared-error" else np.logaddexp(0, logits) - labels * logits
    classes = [labels == label for label in np.unique(labels)]
    return {
        f"{prefix}loss": float(np.mean([errors[members].mean() for members in classes])),
        f"{prefix}accuracy": float(np.mean([((logits > 0) == labels)[members].mean() for members in classes])),
    }
