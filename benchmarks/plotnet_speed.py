"""PlotNet's time and memory, against pyRiemann's pipeline and against the time that the flashes take."""

import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import plotcnn
from tests.support.data import DATA

from .common import akimpech, pool_files, python_cost, seconds

_PEER = """
import sys, time, mne
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
train, test = (mne.read_epochs(path, verbose="error") for path in sys.argv[1:3])
started = time.perf_counter()
model = make_pipeline(XdawnCovariances(4, estimator="oas"), TangentSpace(), LogisticRegression(max_iter=1000))
model.fit(train.get_data(), train.metadata["target"]).decision_function(test.get_data())
open(sys.argv[3], "w").write(str(time.perf_counter() - started))
"""


def whole_commands(scratch: Path) -> None:
    """Both sides as processes, in turns; then both again without starting Python and importing."""
    training, test = akimpech()["ICE"]
    command = ["-m", "plotcnn", "train", training, "--test", test, "--out", scratch / "run", "--overwrite"]
    rounds = []
    for _ in range(3):
        ours, theirs = python_cost(command), python_cost(["-c", _PEER, training, test, scratch / "seconds"])
        rounds.append((*ours, theirs[0], float((scratch / "seconds").read_text())))
    elapsed, memory, peer, inner = map(median, zip(*rounds, strict=True))
    print(f"as a command: plotcnn {elapsed:.1f} s, {memory:.2f} GB; pyRiemann {peer:.1f} s: {elapsed / peer:.2f} times")
    call = seconds(lambda: plotcnn.train(training, test=test, out=scratch / "run", overwrite=True), 3)
    print(f"as a call: plotcnn {call:.1f} s; pyRiemann's fit and score {inner:.1f} s: {call / inner:.2f} times")
    pool = python_cost(["-m", "plotcnn", "train", *pool_files(), "--train-letters", "all", "--out", scratch / "pool"])
    print(f"the pool of ten: {pool[0]:.1f} s, {pool[1]:.2f} GB")


def one_repetition() -> None:
    """Guger's flashes are the quickest that we have."""
    run = plotcnn.train(DATA / "guger" / "s8.mat")
    X = np.ascontiguousarray(plotcnn.load_flashes(DATA / "guger" / "s8.mat").get_data()[-12:])
    took, flashing = seconds(lambda: run.decoder.decision_function(X), 50), 12 * (run.setup.interval or np.nan)
    print(f"12 flashes drawn and scored in {1000 * took:.1f} ms: 1/{flashing / took:.0f} of their {flashing:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        whole_commands(Path(folder))
    one_repetition()
