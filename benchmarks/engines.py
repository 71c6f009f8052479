"""The tuned MSV16 from either engine, on the seven akimpech people: its test AUC, and its training time."""

import warnings

import numpy as np

import plotcnn
from plotcnn.experiments.holdout import train_and_test
from plotcnn.runs.fitting import prepare
from plotcnn.runs.settings import settings_for

from .common import akimpech

ENGINES = ("fast", "keras")


def main() -> None:
    """A line a person, then the means."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    rows = []
    for person, (train, test) in akimpech().items():
        data = prepare(train, test, None, plotcnn.ReadOptions(), settings_for("msv16", {}).preprocessing)
        fast, keras = (train_and_test(data, settings_for("msv16", {"engine": engine})) for engine in ENGINES)
        rows.append([fast["auc"], keras["auc"], fast["fit_seconds"], keras["fit_seconds"]])
        print(person, described(rows[-1]), flush=True)
    print("mean", described(np.mean(rows, axis=0).tolist()))


def described(row: list[float]) -> str:
    """Both AUCs and both times."""
    fast, keras, quick, slow = row
    return f"AUC {fast:.4f} fast, {keras:.4f} Keras; {quick:.0f} s against {slow:.0f} s, {slow / quick:.1f} times"


if __name__ == "__main__":
    main()
