"""Stepwise LDA with the settings of Krusienski et al. 2006, which BCI2000 made the clinic's standard."""

import numpy as np
from scipy import stats

from ..examples import Training
from .linear import LinearClassifier, class_statistics, discriminant

_ENTER, _LEAVE, _MOST = 0.10, 0.15, 60


class StepwiseLDA(LinearClassifier):
    """Stepwise LDA: features enter a regression at p < 0.10 and leave it at p > 0.15, up to 60 of them.

    Attributes
    ----------
    weights_ : dict of arrays
        "weights", one for each channel and sample (at most 32 a channel), and "bias".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> StepwiseLDA().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    def _fit(self, training: Training) -> None:
        examples = training.examples
        chosen = _select(examples.X, examples.y)
        means = class_statistics(examples.X[:, chosen], examples.y)[0]
        residuals = examples.X[:, chosen] - means[examples.y]
        solved = discriminant(means, residuals.T @ residuals / len(residuals) + 1e-9 * np.eye(len(chosen)))
        weights = np.zeros(examples.X.shape[1])
        weights[chosen] = solved["weights"]
        self.weights_ = solved | {"weights": weights}


def _select(vectors: np.ndarray, y: np.ndarray) -> list[int]:
    centred, labels = vectors - vectors.mean(axis=0), y - y.mean()
    gram, links = centred.T @ centred, centred.T @ labels
    chosen = [int(np.argmax(links**2 / np.maximum(gram.diagonal(), 1e-12)))]
    for _ in range(4 * _MOST):  # a bound, in case entering and leaving go round in circles
        inverse = np.linalg.inv(gram[np.ix_(chosen, chosen)])
        coefficients, freedom = inverse @ links[chosen], len(y) - len(chosen) - 1
        error = max(labels @ labels - coefficients @ links[chosen], 1e-12)
        losses = coefficients**2 / inverse.diagonal()
        if len(chosen) > 1 and stats.f.sf(losses.min() * freedom / error, 1, freedom) > _LEAVE:
            del chosen[losses.argmin()]
            continue
        unexplained = gram.diagonal() - (gram[:, chosen] @ inverse * gram[:, chosen]).sum(axis=1)
        novel = unexplained > 1e-6 * gram.diagonal() + 1e-12
        gains = np.where(novel, (links - gram[:, chosen] @ coefficients) ** 2 / np.where(novel, unexplained, 1), 0)
        ratio = gains.max() * (freedom - 1) / max(error - gains.max(), 1e-12)
        if len(chosen) == _MOST or not stats.f.sf(ratio, 1, freedom - 1) < _ENTER:
            break
        chosen.append(int(gains.argmax()))
    return chosen
