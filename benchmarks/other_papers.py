"""The checks of the papers that read the signal: BN3's figures on its own competition, MS-CNN's transfer, OGMP's
search, and the RSVP net's smoothness and its sessions. Name parts to run only those: bn3, transfer, ogmp, rsvp."""

import sys
import warnings
from typing import Any

import numpy as np

import plotcnn
from plotcnn.runs.matching import flashes_for
from plotcnn.runs.metrics import evaluate
from tests.support.data import DATA

from .common import akimpech, pool_files


def bn3() -> None:
    """Each labelled run of competition2 keeps its last letter for the test."""
    for arch in ("bn3", "mscnn"):
        metrics = plotcnn.train(sorted((DATA / "competition2").glob("AAS01[01]*.mat")), arch=arch).metrics
        print(arch, *(f"{name} {metrics[name]:.3f}" for name in ("auc", "recall", "precision", "f1")), flush=True)


def transfer() -> None:
    """A universal MS-CNN from the pool, then tuned on five letters of each person, as in the paper."""
    start, rows = plotcnn.train(pool_files(), arch="mscnn", train_letters="all"), []
    for training, test in akimpech().values():
        alone = evaluate(start, flashes_for(start, [test], plotcnn.ReadOptions())[0])
        tuned = plotcnn.train(training, test=test, train_letters=5, start=start).metrics
        rows.append([[metrics["auc"], metrics["letter_accuracy"]["6"]] for metrics in (alone, tuned)])
    for name, (area, accuracy) in zip(("universal", "tuned"), np.mean(rows, axis=0), strict=True):
        print(f"mscnn, {name}: AUC {area:.3f}, {accuracy:.0%} of letters at 6 repetitions", flush=True)


def ogmp() -> None:
    """With test flashes to watch, each run trains both settings."""
    for recipe in ("tuned", "paper"):
        runs = [plotcnn.train(files[0], test=files[1], arch="ogmp", recipe=recipe) for files in akimpech().values()]
        for search in ("genetic", "naive"):
            true, false = (np.mean([r.decoder.facts_["settings"][search][k] for r in runs]) for k in ("true", "false"))
            print(f"ogmp {recipe}, {search}: true positives {true:.1%}, false positives {false:.1%}", flush=True)


def rsvp() -> None:
    """Train on one Emotiv run and test on the other, with and without the penalty."""
    training, test = sorted((DATA / "emotiv").glob("*.fif"))
    cases: list[dict[str, Any]] = [{"arch": "rsvp-cnn", "smoothness": weight} for weight in (0, 0.01)]
    cases += [{"arch": "rsvp-cnn", "recipe": "paper", "smoothness": weight} for weight in (0, 0.01, 0.1, 1)]
    for case in (*cases, {"arch": "swfp"}, {"arch": "swfp", "recipe": "paper"}):
        name, run = " ".join(map(str, case.values())), plotcnn.train(training, test=test, **case)
        found = f"AUC {run.metrics['auc']:.3f}, balanced accuracy {run.metrics['balanced_accuracy']:.0%}"
        print(f"{name}: {found}, roughness {run.decoder.facts_.get('roughness', np.nan):.3f}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for part in (bn3, transfer, ogmp, rsvp):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
