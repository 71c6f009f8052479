"""An inverted signal, for methods with no probability calibration. Name them, as in `bn3 hist sv16:paper`.

Each of five people of akimpech's pool is trained on eight letters, and spells the other eight both ways up.
"""

import sys
import warnings
from collections import Counter

import mne
import numpy as np

import plotcnn
from plotcnn.core.errors import collect_warnings

from .common import pool_files

TEXT = "INOSUSHI"


def measure(method: str) -> None:
    """`--always-answer --delay 0` turns the guard off."""
    arch, _, recipe = method.partition(":")
    right: Counter[str] = Counter()
    named: Counter[str] = Counter()
    for file in pool_files()[:5]:
        flashes = plotcnn.load_flashes(file)
        run = plotcnn.train(flashes["trial < 8"], arch=arch, train_letters="all", recipe=recipe or "tuned")
        upright = flashes["trial >= 8"]
        for way, signal in (("upright", upright), ("inverted", upright.copy().apply_function(np.negative))):
            for guard in (True, False):
                with collect_warnings(quiet=True) as said:
                    text = plotcnn.spell(run, signal, always_answer=not guard, delay=0).text
                case = f"{way}, {'with' if guard else 'without'} the guard"
                right[case] += sum(typed == meant for typed, meant in zip(text, TEXT, strict=True))
                named[case] += any("inverted" in warning for warning in said)
    for case in right:
        print(f"{method}, {case}: {right[case]} of 40 right; called inverted for {named[case]} of 5", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    mne.set_log_level("error")
    for name in sys.argv[1:] or ["riemann", "hist", "bn3", "eegnet"]:
        measure(name)
