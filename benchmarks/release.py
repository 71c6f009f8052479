"""Whole commands against the release, in turns: `python -m benchmarks.release [train] [permutation] [boost] [spell]`.

The release is taken from git's history, and runs on the libraries that are installed now.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np

from tests.support.data import DATA

from .common import akimpech, python_cost

RELEASE = "2954e0a"
HERE = Path(__file__).parents[1]
# The release is slow, so these are small. Starting up then counts for more, which is against the newer code.
SHUFFLES = 1
LEVELS = "0,4"
PEOPLE = 1  # of each set
SPELLINGS = 7


class Sides:
    """The release and this checkout, each writing into folders of its own."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.sources = (scratch / "release", HERE)
        self.sources[0].mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], input=archive, cwd=self.sources[0], check=True)
        self._numbers = count()

    def run(self, *arguments: object) -> tuple[np.ndarray, list[Path]]:
        """Each side's seconds and gigabytes, and its --out."""
        folders = [self.scratch / f"out-{next(self._numbers)}" for _ in self.sources]
        return self.costs([[*arguments, "--out", folder] for folder in folders]), folders

    def costs(self, commands: Sequence[Sequence[object]]) -> np.ndarray:
        """(sides, 2) seconds and gigabytes, for a command a side."""
        pairs = zip(commands, self.sources, strict=True)
        return np.array([python_cost(["-m", "plotcnn", *command], source) for command, source in pairs])


def report(name: str, costs: np.ndarray, areas: np.ndarray | None = None) -> None:
    """Print one comparison."""
    (before, memory_before), (now, memory) = costs
    line = f"{name}: {now:.1f} s against {before:.1f} ({now / before:.2f}), {memory:.2f} GB against {memory_before:.2f}"
    print(line if areas is None else f"{line}, AUC {areas[1]:.4f} against {areas[0]:.4f}", flush=True)


def train(sides: Sides) -> None:
    """`train --arch msv16` on the first person of akimpech and of guger."""
    people: dict[str, list[list[object]]] = {
        "akimpech": [[training, "--test", test] for training, test in akimpech().values()],
        "guger": [[path] for path in sorted((DATA / "guger").glob("*.mat"))],
    }
    for name, files in people.items():
        costs, areas = [], []
        for own in files[:PEOPLE]:
            cost, folders = sides.run("train", *own, "--arch", "msv16")
            costs.append(cost)
            areas.append([json.loads((folder / "metrics.json").read_bytes())["auc"] for folder in folders])
            report(f"  {Path(str(own[0])).name}", cost, np.array(areas[-1]))
        report(f"train, {name}", np.mean(costs, axis=0), np.mean(areas, axis=0))


def permutation(sides: Sides) -> None:
    """`validate permutation --arch msv16` on one akimpech person."""
    training, test = akimpech()["FSZ"]
    flags = ["--test", test, "--arch", "msv16", "--shuffles", SHUFFLES]
    report("permutation", sides.run("validate", "permutation", training, *flags)[0])


def boost(sides: Sides) -> None:
    """`validate boost --arch msv16` at two of its levels."""
    report("boost", sides.run("validate", "boost", "--arch", "msv16", "--levels", LEVELS)[0])


def spell(sides: Sides) -> None:
    """`spell` with PlotNet on 35 synthetic letters."""
    recording = sides.scratch / "drugged_raw.fif"
    python_cost(["-m", "plotcnn", "drug", "--out", recording], HERE)
    runs = sides.run("train", recording)[1]
    commands = [["spell", run, recording] for run in runs]
    report("spell", np.median([sides.costs(commands) for _ in range(SPELLINGS)], axis=0))


if __name__ == "__main__":
    comparisons = {compare.__name__: compare for compare in (train, permutation, boost, spell)}
    for chosen in sys.argv[1:] or comparisons:
        with tempfile.TemporaryDirectory() as folder:
            comparisons[chosen](Sides(Path(folder)))
