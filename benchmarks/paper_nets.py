"""Accuracy of the paper's nets on akimpech: python -m benchmarks.paper_nets ARCH RECIPE [PERSON...]"""

import sys

import numpy as np

import plotcnn

from .common import akimpech

REPETITIONS = ("1", "3", "5", "10", "15")

if __name__ == "__main__":
    arch, recipe, *people = sys.argv[1:]
    print("person | AUC | letters right at", ", ".join(REPETITIONS), "| seconds to fit | test letters")
    rows = []
    for person in people or akimpech():
        training, test = akimpech()[person]
        run = plotcnn.train(training, test=test, arch=arch, recipe=recipe)
        metrics = run.metrics
        rows.append(
            [
                metrics["auc"],
                *(metrics["letter_accuracy"][n] for n in REPETITIONS),
                metrics["fit_seconds"],
                metrics["test_letters"],
            ]
        )
        notes = [*run.decoder.facts_.get("channels", []), "collapsed" * run.decoder.facts_["collapsed"]]
        print(person, *(f"{value:.3f}" for value in rows[-1]), *notes, flush=True)
    print("mean", *(f"{value:.3f}" for value in np.mean(rows, axis=0)))
