"""Early stopping, the language prior and adaptation, on the test letters of the seven akimpech people.

Name a method, such as msv16, to get only its reliability table and its early stopping.
"""

import sys
import unicodedata
import warnings
from typing import Any
from unittest.mock import patch

import numpy as np

import plotcnn
from plotcnn.language.frequencies import word_frequencies

from .common import akimpech, pool_run


def _bare(word: str) -> str:
    return unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode().upper()


def measure(name: str, runs: dict[str, plotcnn.Run], **flags: Any) -> None:
    """Accuracy and repetitions are over all letters."""
    right, repetitions = [], []
    for person, run in runs.items():
        letters = plotcnn.spell(run, akimpech()[person][1], **flags).letters
        right += [ours.symbol == theirs for ours, theirs in zip(letters, TEXTS[person], strict=True)]
        repetitions += [letter.repetitions for letter in letters]
    print(f"{name}: {np.mean(right):.1%} in {np.mean(repetitions):.2f} repetitions", flush=True)


def reliability(runs: dict[str, plotcnn.Run]) -> None:
    """The reports' reliability bands, pooled."""
    bands = np.array([list(band.values()) for run in runs.values() for band in run.metrics["reliability"]])
    for low, high in ((0.4, 0.6), (0.6, 0.85), (0.85, 0.95), (0.95, 0.99), (0.99, 1.1)):
        own = bands[(bands[:, 0] >= low) & (bands[:, 0] < high)]
        given, right = np.average(own[:, :2], axis=0, weights=own[:, 2])
        print(f"given {given:.3f}: right {right:.3f} of {own[:, 2].sum():.0f} decisions")


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    arch = sys.argv[1] if sys.argv[1:] else "plotnet"
    own_runs = {person: plotcnn.train(train, test=test, arch=arch) for person, (train, test) in akimpech().items()}
    TEXTS = {person: run.metrics["expected"] for person, run in own_runs.items()}
    reliability(own_runs)
    for threshold in (0.95, 0.99):
        measure(f"stop at {threshold}", own_runs, stop_at=threshold)
    if arch != "plotnet":
        sys.exit()

    measure("stop at 0.95, always answering", own_runs, stop_at=0.95, always_answer=True, delay=0)
    # No word of three letters or more that occurs anywhere in the test texts is left in the list.
    spanish = {
        w: n for w, n in word_frequencies("es").items() if len(w) < 3 or _bare(w) not in " ".join(TEXTS.values())
    }
    with patch("plotcnn.language.vocabulary.word_frequencies", return_value=spanish):
        for threshold in (0.95, 0.99):
            measure(f"stop at {threshold}, Spanish", own_runs, stop_at=threshold, language="es")

    pool = pool_run()
    one_letter = {
        person: plotcnn.train(train, train_letters=1, start=pool) for person, (train, _) in akimpech().items()
    }
    for start, runs in (("pool", dict.fromkeys(own_runs, pool)), ("pool and one letter", one_letter)):
        for adapt in (False, True):
            measure(f"{start}, stop at 0.95, adapt {adapt}", runs, stop_at=0.95, adapt=adapt)
