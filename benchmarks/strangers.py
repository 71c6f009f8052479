"""How many are right of the letters that a run of several people is 99% sure of, when it spells for a stranger.

Name data sets or methods to run only those, as in `python -m benchmarks.strangers als guger msv16:as-drawn`.
"""

import sys
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import plotcnn
from tests.support.data import DATA

from .common import akimpech, pool_files

SURE = 0.99
METHODS = ("plotnet", "lda", "msv16:tuned", "msv16:as-drawn", "msv16:paper", "bn3:tuned")


@dataclass(frozen=True)
class People:
    """A data set. Each of the `rounds` has the files that train, and those of the strangers."""

    rounds: list[tuple[list[Path], list[Path]]]
    options: plotcnn.ReadOptions = field(default_factory=plotcnn.ReadOptions)


def _halves(first: list[Path], second: list[Path]) -> list[tuple[list[Path], list[Path]]]:
    return [(first, second), (second, first)]


def data_sets() -> dict[str, People]:
    """Every data set of several people's letters. The two of `plots/healthy` are too few for a run and a stranger."""
    als, guger = sorted((DATA / "plots" / "als").glob("*.zip")), sorted((DATA / "guger").glob("*.mat"))
    idle = sorted((DATA / "idle").glob("*.mat"))
    first = [path for path in idle if path.name[0] in "AC"]
    return {
        "akimpech": People([(pool_files(), [test for _, test in akimpech().values()])]),
        "guger": People([([other for other in guger if other != path], [path]) for path in guger]),
        "idle": People(
            _halves(first, [path for path in idle if path not in first]),
            plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG"),
        ),
        "als": People(_halves(als[:4], als[4:])),
    }


def _meant(path: Path, options: plotcnn.ReadOptions) -> str:
    return plotcnn.inspect(path, options=options).facts["text"]


def measure(people: People, method: str) -> str:
    """Return how many letters there were, how many were right, and the same for those that were sure."""
    arch, _, recipe = method.partition(":")
    probabilities, right = [], []
    for others, strangers in people.rounds:
        run = plotcnn.train(others, arch=arch, recipe=recipe or "tuned", train_letters="all", options=people.options)
        for path in strangers:
            letters = plotcnn.spell(run, path, stop_at=SURE, options=people.options).letters
            for letter, meant in zip(letters, _meant(path, people.options), strict=True):
                if meant != "?":  # an idle block has no right letter
                    probabilities.append(0 if letter.unspelled else letter.probability)
                    right.append(letter.symbol == meant)
    sure = np.array(probabilities) >= SURE
    return f"{sum(right)} of {len(right)} | {np.array(right)[sure].sum()} of {sure.sum()}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    sets = data_sets()
    print("data | method | letters right | of the sure ones")
    for name in [name for name in sets if name in sys.argv] or sets:
        for method in [method for method in METHODS if method in sys.argv] or METHODS:
            print(f"{name} | {method} | {measure(sets[name], method)}", flush=True)
