"""Block-Toeplitz LDA (Sosulski and Tangermann 2022), the baseline to beat when there are few letters."""

from ..covariance import toeplitz
from ..examples import Training
from .linear import LinearClassifier, class_statistics, discriminant


class ToeplitzLDA(LinearClassifier):
    """Shrinkage LDA with a tapered block-Toeplitz covariance: the noise is the same at all times of a segment.

    Attributes
    ----------
    weights_ : dict of arrays
        "weights", one for each channel and sample (at most 32 a channel), and "bias".

    References
    ----------
    Sosulski and Tangermann's toeplitzlda package, https://github.com/jsosulski/toeplitzlda.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> ToeplitzLDA().fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    def _fit(self, training: Training) -> None:
        examples = training.examples
        means, covariance = class_statistics(examples.X, examples.y)
        self.weights_ = discriminant(means, toeplitz(covariance, self.shape_[0]))
