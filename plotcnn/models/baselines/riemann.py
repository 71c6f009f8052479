"""xDAWN covariances, tangent space and logistic regression (Barachant 2014), through pyRiemann."""

from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression

from ...core.extras import require
from ...preprocessing.segments import Preprocessing
from ..base import Classifier
from ..examples import Training

_AFFORDED = 10_000  # flashes, at about a millisecond each
_FILTERS = 4
_ESTIMATOR = "oas"


def _pyriemann(module: str) -> Any:
    return require(f"pyriemann.{module}", "riemann", "--arch riemann")


class Riemann(Classifier):
    """xDAWN covariances, tangent space and logistic regression, with MOABB's band of 1 to 24 Hz.

    It needs pyRiemann, which the `riemann` extra installs.

    Attributes
    ----------
    weights_ : dict of arrays
        xDAWN's "filters" and "prototypes", the tangent space's "reference", and the "weights" and "bias".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> Riemann().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((1.0, 24.0), 64.0, 0.8)

    @classmethod
    def check_installed(cls) -> None:
        """Refuse this method where pyRiemann is missing."""
        _pyriemann("estimation")

    @property
    def affordable_scores(self) -> int:
        """Few, since each flash needs a covariance and its logarithm, in scoring as in training."""
        return _AFFORDED

    def _fit(self, training: Training) -> None:
        examples = training.examples
        good = self.scale_.spread > 0
        X = examples.X[:, good].astype(np.float64)
        filters = max(1, min(_FILTERS, int(good.sum()) // 2))  # for each class
        xdawn = _pyriemann("spatialfilters").Xdawn(filters, estimator="lwf").fit(X, examples.y)
        self.weights_ = {"filters": xdawn.filters_, "prototypes": xdawn.evokeds_}
        tangent = _pyriemann("tangentspace").TangentSpace()
        vectors = tangent.fit_transform(self._covariances(examples.X))
        line = LogisticRegression(class_weight="balanced", max_iter=1000).fit(vectors, examples.y)
        self.weights_ |= {"reference": tangent.reference_, "weights": line.coef_[0], "bias": line.intercept_}

    def _covariances(self, X: np.ndarray) -> np.ndarray:
        filtered = self.weights_["filters"] @ X[:, self.scale_.spread > 0]
        prototypes = np.broadcast_to(self.weights_["prototypes"], filtered.shape)
        return _pyriemann("estimation").Covariances(_ESTIMATOR).transform(np.hstack([prototypes, filtered]))

    def _score(self, X: np.ndarray) -> np.ndarray:
        tangent = _pyriemann("tangentspace").TangentSpace().fit(self.weights_["reference"][None])
        return tangent.transform(self._covariances(X)) @ self.weights_["weights"] + self.weights_["bias"]
