"""PlotNet's AUC on each akimpech person, starting from the ten people of the pool."""

import numpy as np

import plotcnn
from plotcnn.runs.matching import flashes_for
from plotcnn.runs.metrics import evaluate

from .common import akimpech, pool_run

if __name__ == "__main__":
    start, rows = pool_run(), []
    print("person | pool alone | tuned on 1, 3, 16 letters | afresh on 1, 3 letters")
    for person, (training, test) in akimpech().items():
        runs = [plotcnn.train(training, test=test, train_letters=n, start=start) for n in (1, 3, 16)]
        runs += [plotcnn.train(training, test=test, train_letters=n) for n in (1, 3)]
        alone = evaluate(start, flashes_for(start, [test], plotcnn.ReadOptions())[0])
        rows.append([alone["auc"], *(run.metrics["auc"] for run in runs)])
        print(person, *(f"{value:.3f}" for value in rows[-1]))
    print("mean", *(f"{value:.3f}" for value in np.mean(rows, axis=0)))
