"""Block-Toeplitz LDA (Sosulski and Tangermann 2022), the baseline to beat when there are few letters."""

import numpy as np

from ..covariance import toeplitz
from ..examples import Examples
from .linear import LinearDecoder, class_statistics, discriminant


class ToeplitzLDA(LinearDecoder):
    """Shrinkage LDA that takes the noise to be the same at all times of a segment."""

    def _solve(self, vectors: np.ndarray, examples: Examples) -> dict[str, np.ndarray]:
        means, covariance = class_statistics(vectors, examples.y)
        return discriminant(means, toeplitz(covariance, self.shape_[0]))
