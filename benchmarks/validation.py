"""How often `validate permutation` is right: on honest data, on data with no response, and on each kind of trap.

A data set is a seeded stretch of real EEG, of a random size, with labels that are drawn afresh. An honest one has a
planted response. Where a case needs a continuous recording, it is synthetic. The method is LDA, with 19 shuffles.
Name the cases to run only those. All take about an hour.
"""

import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import resample
from sklearn.dummy import DummyClassifier

import drugging
import plotcnn
from benchmarks.common import pool_files
from tests.support import traps
from tests.support.data import DATA

HONEST_SETS, TRAPS = 200, 40
Rng = np.random.Generator
Metrics = dict[str, Any]


@cache
def recordings() -> list[np.ndarray]:
    """The flashes of five data sets, with 8 to 64 channels."""
    patterns = ("guger/*.mat", "gtec/S*.mat", "bci2000/eeg*.dat", "competition2/AAS010*.mat")
    files = [*pool_files()[:4], *(path for pattern in patterns for path in sorted(DATA.glob(pattern)))]
    each = (plotcnn.load_flashes(path) for path in files)
    return [resample(flashes["NonTarget"].get_data(), traps.RATE, axis=-1) for flashes in each]


def eeg(rng: Rng, fewest: int = 200, most: int = 2000) -> np.ndarray:
    """Non-targets that follow each other in one recording."""
    long_enough = [X for X in recordings() if len(X) >= fewest]
    X = long_enough[rng.integers(len(long_enough))]
    size = round(np.exp(rng.uniform(np.log(fewest), np.log(min(most, len(X))))))
    return X[rng.integers(len(X) - size + 1) :][:size]


def check(source: Any, method: Any = "lda", **arguments: Any) -> Metrics:
    """The fields of the random-label check."""
    return plotcnn.validate_permutation(source, method, shuffles=19, **arguments).metrics


def check_data(source: Any, **arguments: Any) -> Metrics:
    """The same with one shuffle, for a trap that is found in the data before any training."""
    return plotcnn.validate_permutation(source, "lda", shuffles=1, **arguments).metrics


def speller(rng: Rng, boost: float) -> Any:
    """A synthetic recording of a random text."""
    text = "".join(rng.choice(list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), rng.integers(12, 25)))
    design = drugging.Settings(
        text=text, repetitions=10, boost=boost, flash_interval=0.125, seed=int(rng.integers(10**6))
    )
    return drugging.drug(design).pick(["Cz", "Pz", "PO8", "Flash stim", "Target stim"])


def plots(rng: Rng, folder: Path, size: float, for_targets: dict[str, Any]) -> Path:
    """Pictures of a speller's averages, in three channels, with a response of this size."""
    table = traps.speller_table(rng, rng.integers(14, 26))
    X = traps.with_response(eeg(rng, len(table), len(table))[:, -3:], table["target"].to_numpy(), size)
    return traps.write_plots(folder / "plots", X - X.mean(axis=-1, keepdims=True), table, for_targets)


def sound(rng: Rng, folder: Path, *, responds: bool) -> Metrics:
    """No trap. Of these, 70% are an oddball task, 15% a synthetic speller and 15% pictures."""
    kind, size = rng.random(), responds * np.exp(rng.uniform(np.log(1.5), np.log(30)))
    if kind < 0.15:
        return check(speller(rng, size))
    if kind < 0.3:
        return check(plots(rng, folder, 2 * size, {}))
    X = eeg(rng)
    y = traps.random_labels(rng, len(X), rng.uniform(0.15, 0.5))
    return check(traps.oddball(traps.with_response(X, y, size), y))


def oversampled(rng: Rng, folder: Path, make: Any) -> Metrics:
    """The targets of data with no response were oversampled before the split."""
    X = eeg(rng)
    return check_data(
        traps.oddball(*traps.oversampled(rng, X, traps.random_labels(rng, len(X), rng.uniform(0.1, 0.3)), make))
    )


def in_runs(rng: Rng, folder: Path) -> Metrics:
    """The classes were recorded in eight to forty runs, on drifting EEG."""
    X = eeg(rng)
    return check_data(traps.oddball(*traps.in_runs(rng, X, len(X) // rng.integers(8, 41))))


def styled(rng: Rng, folder: Path) -> Metrics:
    """Targets are drawn otherwise, in one of six ways."""
    style = list(traps.STYLES.values())[rng.integers(len(traps.STYLES))]
    return plotcnn.train(plots(rng, folder, 0, style), recipe="as-drawn", epochs=1).metrics


def drawn_twice(rng: Rng, folder: Path) -> Metrics:
    """A set is tested on another of the same flashes with fewer repetitions, or on its own recording."""
    recording = speller(rng, 0)
    plotcnn.render(recording.pick(["Pz", "Flash stim", "Target stim"]), folder / "all")
    if rng.random() < 0.5:
        return check_data(folder / "all", test=recording)
    plotcnn.render(recording, folder / "fewer", repetitions=int(rng.integers(2, 10)))
    return check_data(folder / "all", test=folder / "fewer")


def from_ancestor(rng: Rng, folder: Path) -> Metrics:
    """Training starts from a run whose own start had learned the test letters."""
    test, second, third = (speller(rng, 1) for _ in range(3))
    first = plotcnn.train(test, train_letters="all")
    parent = plotcnn.train(second, start=first, train_letters="all")
    return plotcnn.train(third, start=parent, test=test).metrics


def marked(rng: Rng, folder: Path) -> Metrics:
    """One channel picks up the marker of each target."""
    X = eeg(rng).copy()
    y = traps.random_labels(rng, len(X))
    X[y == 1, 0, :3] += 10 * np.median(X[:, 0].std(axis=-1))
    return check_data(traps.oddball(X, y))


def one_responds(rng: Rng, folder: Path) -> Metrics:
    """Of two to four people who are pooled, only the first has a response."""
    X = eeg(rng, 1000)
    parts = np.array_split(X, rng.integers(2, 5))
    labels = [traps.random_labels(rng, len(part)) for part in parts]
    parts[0] = traps.with_response(parts[0], labels[0], 3)
    return check(list(map(traps.oddball, parts, labels)))


def constant(rng: Rng, folder: Path) -> Metrics:
    """The method gives every flash one score."""
    X = eeg(rng, most=400)
    return check(traps.oddball(X, traps.random_labels(rng, len(X))), DummyClassifier())


# Each case, and how many data sets it gets.
CASES: dict[str, tuple[Callable[[Rng, Path], Metrics], int]] = {
    "honest": (partial(sound, responds=True), HONEST_SETS),
    "no_response": (partial(sound, responds=False), HONEST_SETS),
    **{make.__name__: (partial(oversampled, make=make), TRAPS) for make in traps.OVERSAMPLERS},
    **{
        case.__name__: (case, TRAPS)
        for case in (in_runs, styled, drawn_twice, from_ancestor, marked, one_responds, constant)
    },
}


def main() -> None:
    """Print each case's rates."""
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for name in sys.argv[1:] or CASES:
        case, sets = CASES[name]
        named: Counter[str] = Counter()
        clean = 0
        for seed in range(sets):
            with tempfile.TemporaryDirectory() as folder:
                problems = case(np.random.default_rng([seed, *name.encode()]), Path(folder))["problems"]
            kinds = {problem["kind"] for problem in problems} - {"too_few_shuffles"}
            named.update(kinds)
            clean += not kinds
            if name == "honest" and kinds:
                print(f"Seed {seed}: {problems[0]['sentence']}", flush=True)
        print(f"{name}: of {sets}, {clean} had no problem. The problems named: {dict(named)}", flush=True)


if __name__ == "__main__":
    main()
