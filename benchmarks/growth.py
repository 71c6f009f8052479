"""Time and memory of `plotcnn train --arch msv16` on synthetic recordings of 10 and of 100 letters."""

import tempfile
from pathlib import Path

import drugging

from .common import python_cost

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        costs = []
        for letters in (10, 100):
            path = Path(scratch, f"{letters}_raw.fif")
            drugging.drug(drugging.Settings(text="GATTOMENTE" * (letters // 10))).save(path, verbose="error")
            costs.append(
                python_cost(["-m", "plotcnn", "train", path, "--arch", "msv16", "--out", path.with_suffix("")])
            )
            print(f"{letters} letters: {costs[-1][0]:.0f} s, {costs[-1][1]:.2f} GB")
        time, memory = (large / small for small, large in zip(*costs, strict=True))
        print(f"ten times the letters: {time:.1f} times the time, {memory:.2f} times the memory")
