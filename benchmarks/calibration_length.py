"""When would the keyboard's calibration end for real people, and what would stopping there cost?

Each recorded letter is cut into cues of four repetitions, which are taken in their order. The run that the rule accepts
is set against one that is trained on all the cues, on the person's test letters.
"""

import mne
import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn.checks.response import auc_error
from plotcnn.core.errors import collect_warnings
from plotcnn.keyboard.app.readiness import FEWEST_CUES, MOST_CUES, Readiness, readiness
from plotcnn.models.plotnet.estimator import PlotNet
from tests.support.data import DATA

from .common import akimpech

CUE = 48  # flashes


def judged(flashes: mne.Epochs, others: mne.Epochs, shuffled: bool) -> str:
    """One person's line. With `shuffled` labels there is no P300 to find."""
    X = flashes.get_data()
    y = flashes.metadata["target"].to_numpy()
    if shuffled:
        y = np.random.default_rng(0).permuted(y[: len(y) // CUE * CUE].reshape(-1, CUE), axis=1).ravel()
    most = min(MOST_CUES, len(y) // CUE)

    def trained(cues: int) -> PlotNet:
        return PlotNet().fit(X[: cues * CUE], y[: cues * CUE], trials=np.arange(cues * CUE) // CUE)

    def tested(model: PlotNet) -> float:
        return roc_auc_score(others.metadata["target"], model.decision_function(others.get_data()))

    for cues in range(FEWEST_CUES, most + 1):
        model = trained(cues)
        area = roc_auc_score(y[: cues * CUE], model.held_out_scores_)
        outcome = readiness(cues, area, auc_error(y[: cues * CUE]))
        if outcome is not Readiness.GO_ON:
            break
    line = f"{outcome.value} after {cues} cues at {area:.2f}"
    return line if shuffled else f"{line}; test AUC {tested(model):.3f}, and {tested(trained(most)):.3f} with {most}"


def people() -> dict[str, list[mne.Epochs]]:
    """Each one's training and test flashes."""
    found = {name: [plotcnn.load_flashes(path) for path in paths] for name, paths in akimpech().items()}
    for path in sorted((DATA / "guger").glob("*.mat")):
        parts = (plotcnn.ReadOptions(part=part) for part in ("train", "test"))
        found[path.stem] = [plotcnn.load_flashes(path, options=options) for options in parts]
    return found


if __name__ == "__main__":
    with collect_warnings(quiet=True):
        for name, (training, test) in people().items():
            print(f"{name}: {judged(training, test, False)}. Shuffled: {judged(training, test, True)}", flush=True)
