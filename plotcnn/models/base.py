"""What every method shares: a scikit-learn classifier of (flashes, channels, samples) that can score codes."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ..averaging import total
from ..errors import PlotcnnError
from ..layout import Layout
from ..plots import PlotSettings
from ..scaling import Scale
from ..segments import Preprocessing


@dataclass(frozen=True)
class Examples:
    """Scaled flashes in time order, with labels of 0 or 1, and their letters and codes where those are known."""

    X: np.ndarray
    y: np.ndarray
    trials: np.ndarray | None = None
    codes: np.ndarray | None = None

    def __getitem__(self, keep: np.ndarray) -> "Examples":
        return Examples(*(None if v is None else v[keep] for v in (self.X, self.y, self.trials, self.codes)))  # type: ignore[arg-type]

    def folds(self, most: int) -> np.ndarray:
        """Number the flashes by up to `most` blocks of time, made of whole letters if there are several."""
        units = np.arange(len(self.y))
        if self.trials is not None and len(set(self.trials)) > 1:
            units = np.unique(self.trials, return_inverse=True)[1]
        return units * min(most, units.max() + 1) // (units.max() + 1)


class Decoder(ClassifierMixin, BaseEstimator):
    """A method supplies `_fit`, which fills `weights_`, and `_score`.

    Scores are log odds at equal class sizes, up to a factor, so 0 says nothing and a missing flash can count as 0.
    All that is learned sits in `scale_`, `weights_` (arrays) and `facts_` (JSON), which is what a run folder stores.
    """

    preprocessing: ClassVar[Preprocessing] = Preprocessing()
    adds_flashes: ClassVar[bool] = True  # False where a code's score comes from the plot of its average
    quick: ClassVar[bool] = False  # True where it costs little to train again without some letters

    def fit(
        self,
        X: np.ndarray,
        y: np.ndarray,
        *,
        trials: np.ndarray | None = None,
        codes: np.ndarray | None = None,
        watch: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> Self:
        """Learn from flashes in time order; the greater of the two labels is the target.

        `trials` and `codes` give each flash's letter and code. `watch` is held-out (X, y) for the learning curves: it
        is scored after each epoch and changes nothing.
        """
        X = _checked(X)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2 or len(labels) != len(X):
            raise PlotcnnError("training needs a label for each flash, with both targets and non-targets among them.")
        self.shape_: tuple[int, ...] = X.shape[1:]
        self.scale_ = Scale.learn(X)
        self.weights_: dict[str, np.ndarray] = {}
        self.facts_: dict[str, Any] = {}
        self.history_: list[dict[str, float]] = []
        watched = watch and Examples(self.scaled(watch[0]), (np.asarray(watch[1]) == self.classes_[1]).astype(int))
        trials, codes = (None if values is None else np.asarray(values) for values in (trials, codes))
        self._fit(Examples(self.scale_.apply(X), labels, trials, codes), watched)
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        """Each single flash's score; higher is more target-like."""
        return self._score(self.scaled(X)).astype(np.float64)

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
        return self.scale_.apply(X)

    @property
    def plot_settings(self) -> PlotSettings | None:
        """How this method draws what it reads; None if it reads the signal."""
        return None

    def count_parameters(self) -> int:
        """How many numbers were learned."""
        return sum(weight.size for weight in self.weights_.values())

    def _fit(self, examples: Examples, watched: Examples | None) -> None:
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
