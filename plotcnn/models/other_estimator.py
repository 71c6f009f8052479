"""Anyone's scikit-learn classifier as a method, so that the checks and the comparison can judge it."""

from typing import Any

import numpy as np
from scipy.special import logit
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from ..core.errors import PlotcnnError, summarise_error
from .base import Classifier
from .examples import Training

_SUREST = 1e-6  # a probability nearer to 0 or 1 would outweigh all the other flashes of a letter


class OtherEstimator(Classifier):
    """A method that wraps anyone's scikit-learn classifier.

    It gets the flashes as every method does, scaled and clipped. It is code, so no run can store it. `seed` goes to
    each `random_state` in it that is not set.
    """

    def __init__(self, estimator: Any = None, *, seed: int = 0) -> None:
        self.estimator = estimator
        self.seed = seed

    @property
    def name(self) -> str:
        """The estimator's name in tables and titles: that of its class, or those of a pipeline's steps."""
        steps = [step for _, step in self.estimator.steps] if isinstance(self.estimator, Pipeline) else [self.estimator]
        return " + ".join(type(step).__name__ for step in steps)

    def _fit(self, training: Training) -> None:
        X, y = training.examples.X, training.examples.y
        self.estimator_ = clone(self.estimator)
        for name, value in self.estimator_.get_params().items():
            if name.split("__")[-1] == "random_state" and value is None:
                self.estimator_.set_params(**{name: self.seed})
        try:
            self.estimator_.fit(X.astype(np.float64), y)
        except ValueError as error:
            raise PlotcnnError(
                f"{self.name} fails on (flashes, channels, samples): {summarise_error(error)} "
                "If it takes a row a flash, put mne.decoding.Vectorizer before it in a pipeline."
            ) from error
        scores = self._raw_scores(X)
        # It may have learned that targets are rare, and our scores take both classes as equally likely.
        self.middle_ = (scores[y == 0].mean() + scores[y == 1].mean()) / 2

    def _raw_scores(self, X: np.ndarray) -> np.ndarray:
        X = X.astype(np.float64)
        if hasattr(self.estimator_, "decision_function"):
            return np.ravel(self.estimator_.decision_function(X))
        return logit(self.estimator_.predict_proba(X)[:, 1].clip(_SUREST, 1 - _SUREST))

    def _score(self, X: np.ndarray) -> np.ndarray:
        return self._raw_scores(X) - self.middle_


def check_estimator(estimator: Any) -> None:
    """Refuse what cannot be trained and then asked for a score."""
    if isinstance(estimator, type):
        raise PlotcnnError(f"{estimator.__name__} is a class. Give an estimator, as in {estimator.__name__}().")
    gives_scores = hasattr(estimator, "decision_function") or hasattr(estimator, "predict_proba")
    if not (hasattr(estimator, "get_params") and hasattr(estimator, "fit") and gives_scores):
        raise PlotcnnError(
            f"the method is {type(estimator).__name__}. Give a method's name, a scikit-learn classifier that has "
            "decision_function or predict_proba, or a Keras model as --net."
        )
