"""The base of every method: a scikit-learn classifier of (flashes, channels, samples) that can score codes.

A method learns in `_fit`, which fills `weights_`, and reads flashes in `_score`. Whatever else it learns, it lists in
`_stored`. `protocols` lists what else it may offer. All that a user gives a fitted one passes through `_match_input`,
which checks the channels, the times and the unit.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from ..core.errors import PlotcnnError, warn
from ..core.layout import Layout
from ..plots.drawing import PlotSettings
from ..preprocessing import units
from ..preprocessing.averaging import average, total
from ..preprocessing.scaling import CLIP, Scale
from ..preprocessing.segments import Preprocessing
from . import inputs
from .arguments import check_numbers, refuse_others, seed_from
from .calibration import FOLDS, HALVES, PlattScaling, Scorer, cross_validate, cross_validate_without
from .curves import by_training_size
from .examples import Examples, Training
from .inputs import EpochsInfo
from .state import Stored, state_to_json

_BATCH = 512
_AFFORDED = 60_000  # flashes: a second or two of a linear method
_FEWEST_FOR_A_GAIN = 24  # flashes. Fewer may be large for an artefact
_UNITS_ONLY = 30.0  # a leniency that lets every gain pass, and still sees millivolts for volts


class Classifier(ClassifierMixin, BaseEstimator):
    """The base of all the estimators of `plotcnn.models`: a scikit-learn classifier of flashes.

    Scores are log odds at equal class sizes, up to a factor, so 0 says nothing and a missing flash can count as 0.

    Attributes
    ----------
    epochs_info_ : EpochsInfo or None
        The channels and times of the training, if it was on Epochs or is a run's.
    scale_ : Scale
        Each channel's median and robust standard deviation in training.
    clip_ : float
        Scaled values are clipped at this many standard deviations.
    weights_ : dict of arrays
        The learned weights, under the names that a run stores.
    history_ : list of dict
        The learning curves: `loss` and `accuracy`, and with `watch` also `test_loss` and `test_accuracy`.
    calibration_ : PlattScaling or None
        What turns raw scores into log odds, if the method has a probability scaling.
    sharpness_ : float or None
        For a net of plain plots, the factor that turns a difference between two plots' scores into log odds.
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
    # curves and its probability scaling, and the random-label check can afford a hundred trainings.
    quick: ClassVar[bool] = False
    tunable: ClassVar[bool] = False  # True where `_fit` can go on from a model of other people or another day
    clip: ClassVar[float] = CLIP

    epochs_info_: EpochsInfo | None = None
    target_place_ = 1  # in `classes_`
    calibration_: PlattScaling | None = None
    sharpness_: float | None = None
    held_out_scores_: np.ndarray | None = None
    channels_: list[str] | None = None
    lapsed_trials_: Sequence[int] = ()
    collapsed_ = False
    covariance_: np.ndarray | None = None

    _stored: ClassVar[dict[str, Stored]] = {
        "calibration": Stored("calibration_", PlattScaling.to_json, PlattScaling.from_json),
        "sharpness": Stored("sharpness_"),
        "channels": Stored("channels_"),
        "collapsed": Stored("collapsed_"),
        "lapsed_trials": Stored("lapsed_trials_"),
    }

    @classmethod
    def check_installed(cls) -> None:
        """Refuse a method that needs an extra which is missing."""

    def fit(
        self,
        X: Any,
        y: Any,
        *,
        trials: np.ndarray | None = None,
        codes: np.ndarray | None = None,
        groups: np.ndarray | None = None,
        watch: tuple[np.ndarray, np.ndarray] | None = None,
        start: "Classifier | None" = None,
        calibrate: bool = True,
        scale: Scale | None = None,
        **others: Any,
    ) -> Self:
        """Learn from labelled flashes.

        Parameters
        ----------
        X : array (flashes, channels, samples), or mne.Epochs
            Filtered segments after the flash, in time order and in any unit. Of Epochs, the good EEG channels are read.
        y : array (flashes,)
            Two classes. Among 0 and 1 the target is 1. Among others it is the plainly rarer one, or else the greater.
        trials, codes, groups : array (flashes,), optional
            Each flash's letter, stimulus code, and person or recording. Folds are made of whole letters, and those of
            the probability scaling of whole groups.
        watch : (X, y), optional
            Validation data for the learning curves. It is scored, and changes nothing.
        start : estimator, optional
            A fitted model of the same class to be tuned, if the class is `tunable`.
        calibrate : bool
            Whether to turn the scores into log odds by cross-validation, where the method can.
        scale : Scale, optional
            The `scale_` to take, where several people's flashes have been brought to one. By default it is measured.
        **others
            `sample_weight` is refused, since the two classes always count equally.

        Returns
        -------
        self
        """
        refuse_others(others)
        check_numbers(self.get_params(deep=False))
        self._forget()
        try:
            self._learn(X, y, (trials, codes, groups), watch, start, calibrate, scale)
        except BaseException:
            self._forget()  # or it would pass for a fitted one
            raise
        return self

    def _forget(self) -> None:
        for learned in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, learned)

    def _learn(
        self,
        X: Any,
        y: Any,
        known: tuple[Any, ...],
        watch: Any,
        start: "Classifier | None",
        calibrate: bool,
        scale: Scale | None,
    ) -> None:
        if start is not None:
            self._start_from(start)
        info = inputs.training_info(X)
        if info and start is not None and start.epochs_info_:
            info = start.epochs_info_
        self.epochs_info_ = info
        X = self._check_input(info.array_of(X) if info else X)
        self.classes_, places = inputs.as_labels(y, len(X))
        self.target_place_ = inputs.target_place(self.classes_, places)
        labels = (places == self.target_place_).astype(int)
        self.weights_: dict[str, np.ndarray] = {}
        self.history_: list[dict[str, float]] = []
        named = zip(("trials", "codes", "groups"), known, strict=True)
        columns = (None if values is None else inputs.as_flash_column(name, values, len(X)) for name, values in named)
        scaled = self._learn_scale(X, start, scale)
        if start is not None and start.shape_ != self.shape_:
            raise self._cannot_be_tuned()
        examples = self._training_features(Examples(scaled, labels, *columns))
        validation = None
        if watch is not None:
            watched = self.scaled(watch[0])
            validation = Examples(
                self._features(watched), self._target_labels("the y of watch", watch[1], len(watched))
            )
        training = Training(examples, validation, start, calibrate)
        self._fit(training)
        self._fit_on_parts(training)

    def _start_from(self, start: "Classifier") -> None:
        """Check the model that is to be tuned, and take over whatever of it decides how examples are read."""
        if not (self.tunable and type(start) is type(self)):
            raise self._cannot_be_tuned()
        check_is_fitted(start)

    def _cannot_be_tuned(self) -> PlotcnnError:
        return PlotcnnError(f"{type(self).__name__} cannot be tuned from this starting model. Train it afresh.")

    def _target_labels(self, name: str, y: Any, flashes: int) -> np.ndarray:
        """Return 1 for each target and 0 for each other flash, from labels like the training's, or true and false."""
        y = inputs.as_flash_column(name, y, flashes)
        if set(y.tolist()) <= set(self.classes_.tolist()) and y.dtype != bool:
            return (y == self.classes_[self.target_place_]).astype(int)
        if set(y.tolist()) <= {0, 1}:
            return y.astype(int)
        raise PlotcnnError(f"{name} must hold the classes of the training, {self.classes_[0]} and {self.classes_[1]}.")

    def _learn_scale(self, X: np.ndarray, start: "Classifier | None", known: Scale | None) -> np.ndarray:
        """Measure the training flashes, and return them scaled."""
        self.shape_: tuple[int, ...] = X.shape[1:]
        level = None if start is None else start.scale_.level
        self.scale_: Scale = known if known and level in (None, known.level) else Scale.learn(X, level)
        self.clip_: float = self._clip() if start is None else start.clip_
        scaled = self._apply_scale(X)
        products = np.einsum("nct,ndt->cd", scaled, scaled, optimize=True)
        self.covariance_ = products.astype(np.float64) / scaled[:, 0].size
        return scaled

    def _clip(self) -> float:
        return self.clip

    def _fit_on_parts(self, training: Training) -> None:
        """Find the learning curves and the probability scaling, from copies that keep the method's choices.

        A slow method has its curves already, and is scaled only where a stranger may come: if it has learned from
        several people, and adds up the scores of flashes.
        """

        def train(part: Examples) -> Scorer:
            other = copy(self)
            other._fit(Training(part, start=training.start))
            return other._score

        examples = training.examples
        if self.quick and training.validation is not None:
            self.history_ = list(by_training_size(train, self._score, examples, training.validation))
        if training.calibrate and (self.quick or (examples.are_pooled and self.adds_flashes)):
            attended, folds = examples.outside(self.lapsed_trials_), FOLDS if self.quick else HALVES
            scale = cross_validate_without if self._is_tuned(training) else cross_validate
            self.calibration_, self.held_out_scores_ = scale(train, examples, attended, folds)

    def _is_tuned(self, training: Training) -> bool:
        return training.start is not None

    @property
    def has_probability_scaling(self) -> bool:
        """Whether a letter's probability was scaled on examples that were held out of the training."""
        return self.calibration_ is not None or self.sharpness_ is not None

    def _to_log_odds(self, scores: np.ndarray) -> np.ndarray:
        return (self.calibration_ or PlattScaling())(scores)

    @property
    def facts_(self) -> dict[str, Any]:
        """The learned attributes that are not arrays, as `run.json` holds them."""
        return state_to_json(self)

    def stored_options(self) -> dict[str, Any]:
        """Return the arguments that a run keeps, as JSON."""
        options = self.get_params()
        if "random_state" in options:
            options["seed"] = seed_from(options["seed"], options.pop("random_state"))
        return options

    @property
    def n_features_in_(self) -> int:
        """The number of channels, as in MNE's estimators."""
        return self.shape_[0]

    def decision_function(self, X: Any) -> np.ndarray:
        """Return each single flash's score, which is higher for `classes_[1]`, as everywhere in scikit-learn.

        Epochs are matched to those of the training by their channels' names and their times. Flashes in another unit
        are rescaled, with a warning.
        """
        return self._orient_scores(self.log_odds(self._match_input(X)))

    def _orient_scores(self, log_odds: np.ndarray) -> np.ndarray:
        return log_odds if self.target_place_ else -log_odds

    def log_odds(self, X: np.ndarray) -> np.ndarray:
        """Return the log odds that each flash is a target. X must match the training, as the decoder's arrays do."""
        scaled = self._apply_scale(X)
        return self._to_log_odds(self._score(self._features(scaled)))

    def predict(self, X: Any) -> np.ndarray:
        """Return each flash's class, taking both as equally likely beforehand."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return (flashes, 2) probabilities, taking both classes as equally likely beforehand."""
        second = expit(self.decision_function(X))
        return np.c_[1 - second, second]

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """Score (..., codes, repetitions) sets of flashes, giving (..., codes).

        `scores` is `log_odds(X)`, if the caller has it already.
        """
        X = self._match_input(X, _UNITS_ONLY) if scores is None else X
        return self.score_sums(total(self.summands(X, scores), sets), (sets >= 0).sum(axis=-1), layout)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """Return the (flashes, ...) values to add up over a code's flashes: the scores, unless averages are read."""
        return self.log_odds(X) if scores is None else scores

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Return (..., codes) scores, from each code's sum of `summands` and its number of flashes."""
        return sums

    @property
    def why_no_eeg(self) -> str:
        """The reason why the method can read only pictures, and what to do; empty if it reads EEG."""
        return ""

    @property
    def votes(self) -> bool:
        """Whether a code's score depends on the other codes, as it does where several nets vote for a symbol."""
        return False

    def _score_averages(self, averages: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Score (..., channels, samples) averages as single flashes are scored, for a method's `score_sums`."""
        flat = averages.reshape(-1, *averages.shape[-2:])
        found = np.concatenate([self._score(flat[at : at + _BATCH]) for at in range(0, len(flat), _BATCH)])
        return np.where(counts > 0, self._to_log_odds(found).reshape(counts.shape), 0)

    def scaled(self, X: Any) -> np.ndarray:
        """Return X on the scale that was learned in training."""
        return self._apply_scale(self._match_input(X, _UNITS_ONLY))

    def _apply_scale(self, X: np.ndarray) -> np.ndarray:
        check_is_fitted(self)
        return self.scale_.apply(self._check_shape(X), self.clip_)

    def _match_input(self, X: Any, leniency: float = 1.0) -> np.ndarray:
        """Return X as an array with the channels, the times and the unit of the training."""
        check_is_fitted(self)
        info = self.epochs_info_ or inputs.guess_info(X, self.shape_[0])
        X = self._check_shape(info.array_of(X) if info else X)
        factor = units.factor_for(X, self.scale_, leniency if len(X) >= _FEWEST_FOR_A_GAIN else _UNITS_ONLY)
        if factor != 1:
            warn(f"X is {units.describe_correction(factor)}.")
            X = X * factor
        if len(X) >= _FEWEST_FOR_A_GAIN and self.scale_.is_far_off(X):
            warn("X lies far off the training EEG's zero, so its scores say nothing. Filter it as that was filtered.")
        return X

    def _check_shape(self, X: Any) -> np.ndarray:
        X = self._check_input(X)
        if X.shape[1:] != self.shape_:
            raise PlotcnnError(f"X has (channels, samples) {X.shape[1:]}, and the model was trained on {self.shape_}.")
        return X

    def _channel_names(self) -> list[str]:
        """Return the names given as `channel_names`, or else those of the training Epochs; empty if none are known."""
        given = getattr(self, "channel_names", None)
        if given is not None and len(given) == self.shape_[0]:
            return list(map(str, given))
        if self.epochs_info_:
            return list(self.epochs_info_.channels)
        if given is not None and len(given):
            raise PlotcnnError(f"channel_names has {len(given)} names, and X has {self.shape_[0]} channels.")
        return []

    @property
    def plot_settings(self) -> PlotSettings | None:
        """The settings with which this method draws what it reads; None if it reads the signal."""
        return None

    def waveforms(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return the (sets, planes, samples) waveforms that a method of plots draws for (sets, repetitions)."""
        return average(self.scaled(X), sets)

    @property
    def affordable_scores(self) -> int:
        """About how many flashes the method can score in the time that `train` takes with it."""
        return _AFFORDED

    def channel_covariance(self) -> np.ndarray | None:
        """Return the covariance of the channels in the scaled training flashes, by which a noisy channel is told.

        It is None if an older run did not keep it.
        """
        return self.covariance_

    def spatial_filters(self) -> np.ndarray | None:
        """Return the (filters, channels) weights with which the first layer mixes the channels; None if it does not."""
        return None

    def count_parameters(self) -> int:
        """Return how many numbers were learned."""
        return sum(weight.size for weight in self.weights_.values())

    def _check_input(self, X: Any) -> np.ndarray:
        return inputs.as_segments(X)

    def _features(self, X: np.ndarray) -> np.ndarray:
        """Return what `_fit` and `_score` read of scaled flashes. This work needs no weights, and so is done once."""
        return X

    def _training_features(self, scaled: Examples) -> Examples:
        return replace(scaled, X=self._features(scaled.X))

    def _fit(self, training: Training) -> None:
        raise NotImplementedError

    def _score(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.classifier_tags.multi_class = False
        return tags
