"""Early stopping, the language prior and adaptation, on the test letters of the seven akimpech people."""

import unicodedata
import warnings

import numpy as np
from sklearn.metrics import roc_auc_score

import plotcnn
from plotcnn.runs.matching import flashes_for
from plotcnn.spelling.language import LanguagePrior, word_counts
from plotcnn.spelling.policy import Policy
from plotcnn.spelling.sequence import spell_flashes
from plotcnn.spelling.speller import Speller

from .common import akimpech, pool_run


def _bare(word: str) -> str:
    return unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode().upper()


def measure(name: str, runs: dict[str, plotcnn.Run], policy: Policy, words: dict[str, float] | None = None) -> None:
    """Accuracy and repetitions are over all letters, and AUC is a mean over people."""
    right, repetitions, areas = [], [], []
    for person, run in runs.items():
        speller, flashes = Speller(run, run.setup.layout, policy), TESTS[person]
        speller.prior = LanguagePrior(words, run.setup.layout) if words else None
        letters, scores = spell_flashes(speller, flashes, scores=True)
        right += [ours.symbol == theirs for ours, theirs in zip(letters, TEXTS[person], strict=True)]
        repetitions += [letter.repetitions for letter in letters]
        areas.append(roc_auc_score(flashes.metadata["target"], scores))
    each = " ".join(f"{area:.3f}" for area in areas)
    print(f"{name}: {np.mean(right):.1%} in {np.mean(repetitions):.2f} repetitions; AUC {np.mean(areas):.3f} ({each})")


def reliability(runs: dict[str, plotcnn.Run]) -> None:
    """The reports' reliability bands, pooled."""
    bands = np.array([list(band.values()) for run in runs.values() for band in run.metrics["reliability"]])
    for low, high in ((0.4, 0.6), (0.6, 0.85), (0.85, 0.95), (0.95, 0.99), (0.99, 1.1)):
        own = bands[(bands[:, 0] >= low) & (bands[:, 0] < high)]
        given, right = np.average(own[:, :2], axis=0, weights=own[:, 2])
        print(f"given {given:.3f}: right {right:.3f} of {own[:, 2].sum():.0f} decisions")


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    pool = pool_run()
    own_runs = {person: plotcnn.train(train, test=test) for person, (train, test) in akimpech().items()}
    TEXTS = {person: run.metrics["expected"] for person, run in own_runs.items()}
    TESTS = {person: flashes_for(pool, [test], plotcnn.ReadOptions()) for person, (_, test) in akimpech().items()}
    reliability(own_runs)

    # No word of three letters or more that occurs anywhere in the test texts is left in the list.
    spanish = {w: n for w, n in word_counts("es").items() if len(w) < 3 or _bare(w) not in " ".join(TEXTS.values())}
    for policy in (Policy(stop_at=p) for p in (0.95, 0.99)):
        label = f"stop at {policy.stop_at}"
        measure(label, own_runs, policy)
        measure(f"{label}, Spanish", own_runs, policy, spanish)
    measure("stop at 0.95, always answering", own_runs, Policy(stop_at=0.95, always_answer=True, delay=0))

    one_letter = {
        person: plotcnn.train(train, train_letters=1, start=pool) for person, (train, _) in akimpech().items()
    }
    for start, runs in (("pool", dict.fromkeys(own_runs, pool)), ("pool and one letter", one_letter)):
        for adapt in (False, True):
            measure(f"{start}, stop at 0.95, adapt {adapt}", runs, Policy(stop_at=0.95, adapt=adapt))
