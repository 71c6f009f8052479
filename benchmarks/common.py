"""What the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import numpy as np

import drugging
import plotcnn
from plotcnn.models.examples import Examples
from plotcnn.preprocessing.scaling import Scale
from tests.support.data import DATA


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of `work`, after one run to warm up."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times[1:])


def epoch_seconds(train: Callable[[Callable[[], None]], object]) -> float:
    """The median time of a training's epochs after the first. It must call what it is given at the end of each."""
    ends: list[float] = []
    train(lambda: ends.append(time.perf_counter()))
    return float(np.median(np.diff(ends)))


# A child inherits its parent's peak memory, so commands are started from a small process of their own.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def python_cost(arguments: Sequence[object], folder: Path | None = None) -> tuple[float, float]:
    """The seconds and peak gigabytes of a whole Python process, which is started in `folder`."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    if done.returncode:
        raise SystemExit(done.stderr)
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def synthetic_examples() -> Examples:
    """The demo's recording, scaled as a model would get it."""
    flashes = plotcnn.load_flashes(drugging.drug())
    X = flashes.get_data()
    return Examples(Scale.learn(X).apply(X), *(np.asarray(flashes.metadata[c]) for c in ("target", "trial", "code")))


def akimpech() -> dict[str, tuple[Path, Path]]:
    """Each person's training file and test file."""
    people = [path.name[:3] for path in sorted((DATA / "akimpech").glob("*-test-epo.fif"))]
    if not people:
        raise SystemExit(f"No akimpech recordings in {DATA}. Set PLOTCNN_DATA to the folder that holds them.")
    return {p: (DATA / "akimpech" / f"{p}-train-epo.fif", DATA / "akimpech" / f"{p}-test-epo.fif") for p in people}


def pool_files() -> list[Path]:
    """The calibration of ten other people."""
    return sorted((DATA / "akimpech" / "pool").glob("*.fif"))


def pool_run() -> plotcnn.Run:
    """PlotNet trained on all of them."""
    return plotcnn.train(pool_files(), train_letters="all")
