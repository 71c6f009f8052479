"""What drawing and the gate add to PlotNet: its mean AUC on akimpech with each taken away."""

import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn.models import PlotNet
from plotcnn.models.plotnet import layers
from plotcnn.plots.drawing import SIZE, to_columns

from .common import akimpech


class Undrawn(PlotNet):
    """Takes the mean of the waveform where PlotNet takes the mean of its ink."""

    def _features(self, X: np.ndarray) -> np.ndarray:
        columns = layers.columns_for(X.shape[-1])
        return X @ to_columns(X.shape[-1]).reshape(-1, columns, SIZE // columns).mean(axis=-1)


def mean_auc(kind: type[PlotNet]) -> float:
    """Over the seven people."""
    areas = []
    for train, test in (map(plotcnn.load_flashes, files) for files in akimpech().values()):
        model = kind().fit(train, train.metadata["target"], trials=train.metadata["trial"], calibrate=False)
        areas.append(roc_auc_score(test.metadata["target"], model.decision_function(test)))
    return float(np.mean(areas))


if __name__ == "__main__":
    print(f"PlotNet {mean_auc(PlotNet):.4f}; nothing drawn {mean_auc(Undrawn):.4f}")
    layers.gate = lambda maps, weights: np.ones(len(maps))
    print(f"no gate {mean_auc(PlotNet):.4f}")
