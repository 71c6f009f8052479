"""Shrinkage LDA (Blankertz et al. 2011), the usual baseline."""

from ..examples import Training
from .linear import LinearClassifier, class_statistics, discriminant


class ShrinkageLDA(LinearClassifier):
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

    def _fit(self, training: Training) -> None:
        examples = training.examples
        self.weights_ = discriminant(*class_statistics(examples.X, examples.y))
