"""The checks of the papers that read the signal: BN3's figures on its own competition, MS-CNN's transfer, and the
RSVP net's smoothness and its sessions. Name parts to run only those: bn3, transfer, rsvp."""

import sys
import warnings

import numpy as np

import plotcnn
from plotcnn.decoding import flashes_for
from plotcnn.evaluation import evaluate

from .common import DATA, akimpech, pool_files


def bn3() -> None:
    """Each labelled run of competition2 keeps its last letter for the test."""
    for arch in ("bn3", "mscnn"):
        metrics = plotcnn.train(sorted((DATA / "competition2").glob("AAS01[01]*.mat")), arch=arch).metrics
        print(arch, *(f"{name} {metrics[name]:.3f}" for name in ("auc", "recall", "precision", "f1")), flush=True)


def transfer() -> None:
    """A universal MS-CNN from the pool, then tuned on five letters of each person, as in the paper."""
    start, rows = plotcnn.train(pool_files(), arch="mscnn", train_letters="all"), []
    for training, test in akimpech().values():
        alone = evaluate(start, flashes_for(start, [test], plotcnn.ReadOptions()))
        tuned = plotcnn.train(training, test=test, train_letters=5, start=start).metrics
        rows.append([[metrics["auc"], metrics["letter_accuracy"]["6"]] for metrics in (alone, tuned)])
    for name, (area, accuracy) in zip(("universal", "tuned"), np.mean(rows, axis=0), strict=True):
        print(f"mscnn, {name}: AUC {area:.3f}, {accuracy:.0%} of letters at 6 repetitions", flush=True)


def rsvp() -> None:
    """Train on one Emotiv run and test on the other, with and without the penalty."""
    training, test = sorted((DATA / "emotiv").glob("*.fif"))
    runs = {
        f"rsvp-cnn, smoothness {w}": plotcnn.train(training, test=test, arch="rsvp-cnn", smoothness=w)
        for w in (0, 0.01, 1)
    }
    for name, run in (runs | {"swfp": plotcnn.train(training, test=test, arch="swfp")}).items():
        found = f"AUC {run.metrics['auc']:.3f}, balanced accuracy {run.metrics['balanced_accuracy']:.0%}"
        print(f"{name}: {found}, roughness {run.decoder.facts_.get('roughness', np.nan):.3f}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for part in (bn3, transfer, rsvp):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
