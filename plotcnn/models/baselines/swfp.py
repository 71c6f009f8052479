"""SWFP, spatially weighted FLD-PCA (Fuhrmann Alpert et al. 2013): the baseline of the RSVP paper."""

import numpy as np

from ...preprocessing.segments import Preprocessing
from ..arguments import check_choice
from ..covariance import add_variance_floor
from ..examples import Training
from .linear import LinearClassifier, class_statistics, discriminant

_COMPONENTS = {"paper": 6, "tuned": 12}


class SWFP(LinearClassifier):
    """A chain in which a discriminant at each time weighs the channels, PCA shortens each, and a last one decides.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        The tuned one keeps twelve components and not six, and shrinks the covariances.

    Attributes
    ----------
    weights_ : dict of arrays
        "weights", one for each channel and sample (at most 32 a channel), and "bias".

    References
    ----------
    The baseline of Manor and Geva 2015, "Convolutional neural network for multi-category rapid serial visual
    presentation BCI".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> SWFP().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    preprocessing = Preprocessing((0.1, 25.0), 64.0, 1.0)

    def __init__(self, *, recipe: str = "tuned") -> None:
        self.recipe = recipe

    def _fisher(self, vectors: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        means, covariance = class_statistics(vectors, y)
        if self.recipe == "paper":
            covariance = add_variance_floor((vectors - means[y]).T @ (vectors - means[y]) / len(y), 1e-6)
        return discriminant(means, covariance)

    def _fit(self, training: Training) -> None:
        examples = training.examples
        check_choice("recipe", self.recipe, tuple(_COMPONENTS))
        X, y = examples.X.reshape(len(examples.X), self.shape_[0], -1), examples.y
        emphasis = np.stack([self._fisher(X[..., time], y)["weights"] for time in range(X.shape[-1])], axis=1)
        centred = ((X - X.mean(axis=0)) * emphasis).transpose(1, 0, 2)
        components = np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)[1][..., -_COMPONENTS[self.recipe] :]
        steps = emphasis[..., None] * components  # (channels, times, components); every step is linear
        last = self._fisher(np.einsum("nct,ctk->nck", X, steps).reshape(len(X), -1), y)
        self.weights_ = last | {
            "weights": np.einsum("ctk,ck->ct", steps, last["weights"].reshape(len(steps), -1)).ravel()
        }
