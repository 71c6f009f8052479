"""What bridging short gaps costs: PlotNet's AUC on guger's people, when samples are taken out of their recordings."""

import warnings

import mne
import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn import readers
from plotcnn.models import PlotNet
from plotcnn.preprocessing.segments import Preprocessing, segment
from plotcnn.readers.recording import Part
from tests.support.data import DATA

# The share of the samples that is lost, and the seconds of each gap. No seconds stand for single samples.
LOSSES = [(0.0, 0.0), (0.02, 0.0), (0.1, 0.0), (0.1, 0.02), (0.1, 0.05), (0.1, 0.1), (0.3, 0.02)]


def with_gaps(part: Part, share: float, seconds: float, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The part's segments, their labels, and which are rejected."""
    values = part.signal.get_data()
    size = max(1, int(seconds * part.signal.info["sfreq"]))
    lost = np.repeat(rng.random(values.shape[1] // size + 1) < share, size)[: values.shape[1]]
    values[:, lost] = np.nan
    raw = mne.io.RawArray(values, part.signal.info, verbose="error")
    X, rejected = segment(raw, part.flashes["sample"].to_numpy(), Preprocessing())
    return X, part.flashes["target"].to_numpy(), rejected


def main() -> None:
    """A line for each kind of loss, which strikes the training and the test alike."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    people = [readers.read(path, plotcnn.ReadOptions()).parts for path in sorted((DATA / "guger").glob("*.mat"))]
    for share, seconds in LOSSES:
        rng = np.random.default_rng(0)
        areas, left_out = [], []
        for parts in people:
            (X, y, skipped), (test, truth, rejected) = (with_gaps(part, share, seconds, rng) for part in parts)
            model = PlotNet().fit(X[~skipped], y[~skipped], calibrate=False)
            areas.append(roc_auc_score(truth[~rejected], model.decision_function(test[~rejected])))
            left_out.append(rejected.mean())
        gaps = f"{1000 * seconds:g} ms at a time" if seconds else "singly"
        print(f"{share:.0%} lost, {gaps}: AUC {np.mean(areas):.3f}, {np.mean(left_out):.0%} of the flashes left out")


if __name__ == "__main__":
    main()
