"""How much of the tuned MSV16's accuracy is the luck of a seed: `compare` with three, on akimpech and on guger.

The comparisons are written to outputs/seeds, so a run that is stopped goes on where it was.
"""

from pathlib import Path

import pandas as pd

from tests.support.data import DATA

from .common import python_cost

OUT = Path("outputs") / "seeds"
SETS = {"akimpech": "*.fif", "guger": "*.mat"}
SEEDS = 3
REPETITIONS = (1, 3, 10)


def main() -> None:
    """A line for each set and seed, with means over people."""
    for name, pattern in SETS.items():
        files = sorted((DATA / name).glob(pattern))
        flags = ["--arch", "msv16", "--seeds", SEEDS, "--jobs", 2, "--out", OUT / name]
        python_cost(["-m", "plotcnn", "compare", *files, *flags])
        for seed, rows in pd.read_csv(OUT / name / "results.csv").groupby("seed"):
            right = rows.groupby("repetitions")["accuracy"].mean()
            letters = " / ".join(f"{right[n]:.1%}" for n in REPETITIONS)
            area = rows.groupby("person")["auc"].first().mean()
            print(f"{name}, seed {seed}: AUC {area:.3f}, letters right {letters}", flush=True)


if __name__ == "__main__":
    main()
