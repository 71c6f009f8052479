"""Shrinkage LDA (Blankertz et al. 2011), the usual baseline."""

import numpy as np

from ..examples import Examples
from .linear import LinearDecoder, class_statistics, discriminant


class ShrinkageLDA(LinearDecoder):
    """Linear discriminant analysis whose shrinkage is computed, so it has nothing to tune."""

    def _solve(self, vectors: np.ndarray, examples: Examples) -> dict[str, np.ndarray]:
        return discriminant(*class_statistics(vectors, examples.y))
