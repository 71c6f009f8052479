"""What every method shares: a scikit-learn classifier of (flashes, channels, samples) that can score codes."""

from collections.abc import Sequence
from copy import copy
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..plots.drawing import PlotSettings
from ..preprocessing.averaging import average, total
from ..preprocessing.scaling import CLIP, Scale
from ..preprocessing.segments import Preprocessing
from .calibration import PlattScaling, Scorer, cross_validate
from .curves import by_training_size
from .examples import Examples, Training
from .state import Stored, state_to_json

_BATCH = 512


class Classifier(ClassifierMixin, BaseEstimator):
    """A method learns in `_fit`, which fills `weights_`, and reads flashes in `_score`.

    Whatever else it learns, it lists in `_stored`. `protocols` lists what else it may offer.

    Scores are log odds at equal class sizes, up to a factor, so 0 says nothing and a missing flash can count as 0.

    Attributes
    ----------
    scale_ : Scale
        Each channel's median and robust standard deviation in training.
    clip_ : float
        Scaled values are clipped at this many standard deviations.
    weights_ : dict of arrays
        The learned weights, under the names that a run stores.
    history_ : list of dict
        The learning curves: `loss` and `accuracy`, and with `watch` also `test_loss` and `test_accuracy`.
    calibration_ : PlattScaling or None
        What turns raw scores into log odds, if the method was calibrated.
    held_out_scores_ : array (flashes,) or None
        The training flashes' cross-validated log odds.
    channels_ : list of str or None
        The channels that are read, if not all are.
    lapsed_trials_ : list of int
        Training letters that were left out, since they show no response.
    collapsed_ : bool
        Whether a net ended with a constant output.
    """

    preprocessing: ClassVar[Preprocessing] = Preprocessing()
    adds_flashes: bool = True  # False where a code's score comes from the plot of its average
    # True for a method that is solved in a moment. It is then solved again on parts of the flashes, for its learning
    # curves and its probability calibration, and the random-label check can afford a hundred trainings.
    quick: ClassVar[bool] = False
    tunable: ClassVar[bool] = False  # True where `_fit` can go on from a model of other people or another day
    clip: ClassVar[float] = CLIP

    calibration_: PlattScaling | None = None
    held_out_scores_: np.ndarray | None = None
    channels_: list[str] | None = None
    lapsed_trials_: Sequence[int] = ()
    collapsed_ = False
    covariance_: np.ndarray | None = None

    _stored: ClassVar[dict[str, Stored]] = {
        "calibration": Stored("calibration_", PlattScaling.to_json, PlattScaling.from_json),
        "channels": Stored("channels_"),
        "collapsed": Stored("collapsed_"),
        "lapsed_trials": Stored("lapsed_trials_"),
    }

    def fit(
        self,
        X: np.ndarray,
        y: np.ndarray,
        *,
        trials: np.ndarray | None = None,
        codes: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        watch: tuple[np.ndarray, np.ndarray] | None = None,
        start: "Classifier | None" = None,
        calibrate: bool = True,
    ) -> Self:
        """Learn from labelled flashes.

        Parameters
        ----------
        X : array (flashes, channels, samples), or mne.Epochs
            Filtered segments that start at the flash, in time order and in any unit.
        y : array (flashes,)
            Two classes, of which the greater is the target.
        trials, codes, groups : array (flashes,), optional
            Each flash's letter, stimulus code and recording. Folds are made of whole letters.
        watch : (X, y), optional
            Validation data for the learning curves. It is scored, and changes nothing.
        start : estimator, optional
            A fitted model of the same class to be tuned, if the class is `tunable`.
        calibrate : bool
            Whether to turn the scores into log odds by cross-validation, where the method can.

        Returns
        -------
        self
        """
        for learned in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, learned)
        X = self._checked(X)
        self.classes_, labels = np.unique(_flat(y), return_inverse=True)
        if len(self.classes_) != 2 or len(labels) != len(X) or np.bincount(labels).min() < 2:
            raise PlotcnnError("training needs a label for each flash, with at least two targets and two non-targets.")
        if start is not None and not (self.tunable and type(start) is type(self) and start.shape_ == X.shape[1:]):
            raise PlotcnnError(f"{type(self).__name__} cannot be tuned from this starting model. Train it afresh.")
        self.weights_: dict[str, np.ndarray] = {}
        self.history_: list[dict[str, float]] = []
        known = (None if values is None else _flat(values) for values in (trials, codes, groups))
        scaled = self._learn_scale(X, start)
        examples, validation = Examples(self._features(scaled), labels, *known), None
        if watch is not None:
            targets = _flat(watch[1]) == self.classes_[1]
            validation = Examples(self._features(self.scaled(watch[0])), targets.astype(int))
        training = Training(examples, validation, start, calibrate)
        self._fit(training)
        if self.quick:
            self._fit_on_parts(training)
        return self

    def _learn_scale(self, X: np.ndarray, start: "Classifier | None") -> np.ndarray:
        """Measure the training flashes, and return them scaled."""
        self.shape_: tuple[int, ...] = X.shape[1:]
        self.scale_: Scale = Scale.learn(X, None if start is None else start.scale_.level)
        self.clip_: float = self._clip() if start is None else start.clip_
        scaled = self.scaled(X)
        products = np.einsum("nct,ndt->cd", scaled, scaled, optimize=True)
        self.covariance_ = products.astype(np.float64) / scaled[:, 0].size
        return scaled

    def _clip(self) -> float:
        return self.clip

    def _fit_on_parts(self, training: Training) -> None:
        """Learning curves and Platt scaling, from copies of the fitted method, which keep what it chose."""

        def train(part: Examples) -> Scorer:
            other = copy(self)
            other._fit(Training(part, start=training.start))
            return other._score

        examples = training.examples
        if training.validation is not None:
            self.history_ = list(by_training_size(train, self._score, examples, training.validation))
        if training.calibrate:
            attended = examples.outside(self.lapsed_trials_)
            self.calibration_, self.held_out_scores_ = cross_validate(train, examples, attended)

    def _calibrated(self, scores: np.ndarray) -> np.ndarray:
        return (self.calibration_ or PlattScaling())(scores)

    @property
    def facts_(self) -> dict[str, Any]:
        """The learned attributes that are not arrays, as `run.json` holds them."""
        return state_to_json(self)

    def stored_options(self) -> dict[str, Any]:
        """The arguments that a run keeps, as JSON."""
        return self.get_params()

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
        return self.score_sums(total(self.summands(X, scores), sets), (sets >= 0).sum(axis=-1), layout)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """(flashes, ...): what is added up over a code's flashes. It is their scores, unless averages are read."""
        return self.decision_function(X) if scores is None else scores

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """(..., codes) scores, from each code's sum of `summands` and its number of flashes."""
        return sums

    @property
    def why_no_eeg(self) -> str:
        """Why it can read only pictures, and what to do; empty if it reads EEG."""
        return ""

    @property
    def votes(self) -> bool:
        """Does a code's score depend on the other codes, as it does where several nets vote for a symbol?"""
        return False

    def _score_averages(self, averages: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """`score_sums` for a method that scores (..., channels, samples) averages as it scores single flashes."""
        flat = averages.reshape(-1, *averages.shape[-2:])
        found = np.concatenate([self._score(flat[at : at + _BATCH]) for at in range(0, len(flat), _BATCH)])
        return np.where(counts > 0, self._calibrated(found).reshape(counts.shape), 0)

    def scaled(self, X: np.ndarray) -> np.ndarray:
        """X on the scale that was learned in training."""
        check_is_fitted(self)
        X = self._checked(X)
        if X.shape[1:] != self.shape_:
            raise PlotcnnError(f"X has (channels, samples) {X.shape[1:]}, and the model was trained on {self.shape_}.")
        return self.scale_.apply(X, self.clip_)

    @property
    def plot_settings(self) -> PlotSettings | None:
        """How this method draws what it reads; None if it reads the signal."""
        return None

    def waveforms(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(sets, planes, samples): what a method that reads plots draws for (sets, repetitions)."""
        return average(self.scaled(X), sets)

    def channel_covariance(self) -> np.ndarray | None:
        """That of the scaled training flashes, for telling a noisy channel; None if an older run did not keep it."""
        return self.covariance_

    def spatial_filters(self) -> np.ndarray | None:
        """(filters, channels): how the first layer mixes the channels, if it does."""
        return None

    def count_parameters(self) -> int:
        """How many numbers were learned."""
        return sum(weight.size for weight in self.weights_.values())

    def _checked(self, X: Any) -> np.ndarray:
        X = X.get_data() if hasattr(X, "get_data") else np.asarray(X)
        if X.ndim != 3 or X.shape[-1] < 2 or not len(X):
            raise PlotcnnError(f"X must have shape (flashes, channels, samples), not {X.shape}.")
        if not np.isfinite(X).all():
            raise PlotcnnError("X holds NaN or infinite values. Drop those flashes first.")
        return X

    def _features(self, X: np.ndarray) -> np.ndarray:
        """Work on scaled flashes that needs no weights, and so is done once. `_fit` and `_score` get its result."""
        return X

    def _fit(self, training: Training) -> None:
        raise NotImplementedError

    def _score(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.classifier_tags.multi_class = False
        return tags


def _flat(values: Any) -> np.ndarray:
    """A value a flash, even from a column such as `table[["target"]]`."""
    values = np.asarray(values)
    if values.shape[1:] not in ((), (1,)) or not values.ndim:
        raise PlotcnnError(
            f"labels, trials, codes and groups must each hold one value a flash, not shape {values.shape}."
        )
    return values.ravel()


def check_choice(name: str, value: object, allowed: tuple[object, ...]) -> None:
    """Refuse an option's value that is not among those allowed."""
    if value not in allowed:
        raise PlotcnnError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")
