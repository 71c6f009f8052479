"""DCPM, discriminative canonical pattern matching (Xiao et al. 2020): a comparator of the MS-CNN paper."""

import numpy as np
from scipy.linalg import eigh

from ...preprocessing.segments import Preprocessing
from ..arguments import check_choice
from ..base import Classifier
from ..covariance import add_variance_floor, whitening
from ..examples import Training
from .linear import bin_samples

_FILTERS = 4


class DCPM(Classifier):
    """Discriminative spatial filters, then a match with each class's average: by correlation, distance and CCA.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        The tuned one first whitens over time, and leaves out CCA, which a single flash is too short to support.

    References
    ----------
    A comparator of Wang et al. 2021, "Performance enhancement of P300 detection by multi-scale CNN".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> DCPM().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 20.0), 50.0, 0.6)
    quick = True

    def __init__(self, *, recipe: str = "tuned") -> None:
        self.recipe = recipe

    def _features(self, X: np.ndarray) -> np.ndarray:
        X = bin_samples(X).astype(np.float64)
        return X - X.mean(axis=-1, keepdims=True)

    def _fit(self, training: Training) -> None:
        examples = training.examples
        check_choice("recipe", self.recipe, ("tuned", "paper"))
        time = whitening(examples.X)[1] if self.recipe == "tuned" else np.eye(examples.X.shape[-1])
        X, y = examples.X @ time, examples.y
        means = np.stack([X[y == label].mean(axis=0) for label in (0, 1)])
        rows, difference = (X - means[y]).transpose(0, 2, 1).reshape(-1, X.shape[1]), means[1] - means[0]
        filters = eigh(difference @ difference.T, add_variance_floor(rows.T @ rows / len(rows), 1e-3))[1][
            :, : -_FILTERS - 1 : -1
        ].T
        self.weights_ = {"time": time, "filters": filters, "templates": filters @ means}

    def _score(self, X: np.ndarray) -> np.ndarray:
        filtered = self.weights_["filters"] @ X @ self.weights_["time"]
        other, target = (self._likeness(filtered, template) for template in self.weights_["templates"])
        return (target - other) * np.sqrt(filtered[0].size)  # near log odds, where probability scaling starts

    def _likeness(self, X: np.ndarray, template: np.ndarray) -> np.ndarray:
        likeness = _correlation(X, template[None]) - np.square(X - template).mean(axis=(1, 2))
        if self.recipe == "tuned":
            return likeness
        ours, theirs = np.linalg.qr(template.T), np.linalg.qr(X.transpose(0, 2, 1))
        directions, canonical, _ = np.linalg.svd(ours.Q.T @ theirs.Q)
        pattern = (np.linalg.pinv(ours.R) @ directions[..., :1]).transpose(0, 2, 1)
        return likeness + canonical[:, 0] + _correlation(pattern @ X, pattern @ template)

    def spatial_filters(self) -> np.ndarray:
        """Return the discriminative spatial patterns, the strongest first."""
        return self.weights_["filters"]


def _correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    sizes = np.linalg.norm(first, axis=(1, 2)) * np.linalg.norm(second, axis=(1, 2))
    return (first * second).sum(axis=(1, 2)) / np.maximum(sizes, 1e-12)
