"""scikit-learn's own checks of an estimator. They make only 2-D data, so each number there becomes a channel's wave."""

import numpy as np
import pytest
from scipy.sparse import issparse
from sklearn.utils.estimator_checks import parametrize_with_checks

from plotcnn import models

PHASES = np.arange(16) * np.pi / 4
NOT_FOR_US = {
    "check_n_features_in_after_fitting": "it wants a message about features, and ours names channels and samples",
    "check_estimators_empty_data_messages": "likewise",
    "check_supervised_y_2d": "it wants a warning for a column of labels, which is plain enough",
}


class OfWaves:
    def _check_input(self, X):
        if not issparse(X) and np.asarray(X).ndim == 2:
            values = np.asarray(X)
            values = values.astype(float) if values.dtype == object else values
            X = values[..., None] * np.sin(PHASES) + np.cos(2 * PHASES)
        return super()._check_input(X)

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


class PlotNet(OfWaves, models.PlotNet):
    pass


class ShrinkageLDA(OfWaves, models.ShrinkageLDA):
    pass


class DCPM(OfWaves, models.DCPM):
    pass


@pytest.mark.filterwarnings("ignore:invalid value encountered:RuntimeWarning")
@parametrize_with_checks([PlotNet(), ShrinkageLDA(), DCPM()], expected_failed_checks=lambda _: NOT_FOR_US)
def test_check(estimator, check):
    check(estimator)
