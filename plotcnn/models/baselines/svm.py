"""A linear support vector machine, the kind that won BCI Competition III (Rakotomamonjy and Guigue 2008)."""

from typing import ClassVar

import numpy as np
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_predict
from sklearn.svm import LinearSVC

from ..examples import Training
from ..state import Stored
from .linear import LinearClassifier

_PENALTIES = (1e-4, 1e-3, 1e-2, 1e-1)


class LinearSVM(LinearClassifier):
    """A linear support vector machine in which the classes weigh equally.

    Attributes
    ----------
    weights_ : dict of arrays
        "weights", one for each channel and sample (at most 32 a channel), and "bias".
    penalty_ : float
        C, chosen by cross-validation over the training letters.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> LinearSVM().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    penalty_: float | None = None
    _stored: ClassVar = {"C": Stored("penalty_")}

    def _fit(self, training: Training) -> None:
        examples = training.examples

        def machine(penalty: float) -> LinearSVC:
            return LinearSVC(C=penalty, class_weight="balanced", dual=False, tol=1e-3, intercept_scaling=10)

        def area(penalty: float) -> float:
            scores = cross_val_predict(machine(penalty), examples.X, examples.y, cv=splits, method="decision_function")
            return roc_auc_score(examples.y, scores)

        if self.penalty_ is None:  # the fits for its probability scaling keep the first choice
            splits = [(np.flatnonzero(kept), np.flatnonzero(held_out)) for kept, held_out in examples.splits(3)]
            self.penalty_ = max(_PENALTIES, key=area) if splits else _PENALTIES[1]
        fitted = machine(self.penalty_).fit(examples.X, examples.y)
        # A margin of 1 is about two units of log odds, which is where probability scaling starts from.
        self.weights_ = {"weights": 2 * fitted.coef_[0], "bias": 2 * fitted.intercept_[0, ...]}
