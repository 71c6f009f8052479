"""Shrinkage LDA (Blankertz et al. 2011), the usual baseline."""

import numpy as np

from ..examples import Examples
from .linear import LinearDecoder, class_statistics, discriminant


class ShrinkageLDA(LinearDecoder):
    """Linear discriminant analysis with Ledoit and Wolf's shrinkage, from scikit-learn. It has nothing to tune.

    Attributes
    ----------
    weights_ : dict of arrays
        "weights", one for each channel and sample (at most 32 a channel), and "bias".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> ShrinkageLDA().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    def _solve(self, vectors: np.ndarray, examples: Examples) -> dict[str, np.ndarray]:
        return discriminant(*class_statistics(vectors, examples.y))
