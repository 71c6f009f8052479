"""The study of the eight people with ALS: its time and its memory, and the README's figure of its result.

`python -m benchmarks.study FOLDER` runs it into that folder, unless it is there already, and draws the figure.
"""

import json
import sys
from pathlib import Path

import numpy as np

from plotcnn.experiments.reproduction import PUBLISHED
from plotcnn.experiments.statistics import ALPHA
from plotcnn.report.comparison import Compared, calibration_figure
from plotcnn.report.figures import ORANGE, apply_style
from tests.support.data import DATA

from .common import python_cost

FLAGS = ["--arch", "msv16", "--recipe", "as-drawn", "--train-letters", 15, "--across-people"]
OWN_LETTERS = "0,2,5,15"
FIGURE = Path(__file__).parents[1] / "docs" / "images" / "calibration.png"

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if not (folder / "metrics.json").exists():
        files = sorted((DATA / "plots" / "als").glob("*.zip"))
        command = ["-m", "plotcnn", "compare", *files, *FLAGS, "--own-letters", OWN_LETTERS, "--out", folder]
        seconds, gigabytes = python_cost(command)
        print(f"{seconds / 60:.1f} minutes, {gigabytes:.2f} GB")
    metrics = json.loads((folder / "metrics.json").read_text(encoding="utf-8"))
    with apply_style():
        figure = calibration_figure(Compared(metrics, 1 / 36, spells=True, alpha=ALPHA))
        published = np.mean(PUBLISHED["msv16"]) / 100
        (axes,) = figure.axes
        axes.axhline(published, color=ORANGE, linewidth=0.8)
        axes.plot(15, published, "D", color=ORANGE, markersize=6)
        axes.text(14.6, published - 0.03, f"the paper: {published:.0%}", color=ORANGE, ha="right", va="top")
        figure.savefig(FIGURE, dpi=110, bbox_inches="tight")
