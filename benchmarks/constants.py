"""What each part of the decoder's model earns, on calibration letters alone: it is measured with that part taken out.

Each akimpech person's 16 calibration letters are split in two, and each half is spelled with PlotNet trained on the
other. So are guger's, and the first runs of the real idle blocks.
 Name variants to run only those.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any
from unittest.mock import patch

import mne
import numpy as np

import plotcnn
from plotcnn.preprocessing.flashes import Flashes
from plotcnn.preprocessing.schedule import intended_symbols
from plotcnn.preprocessing.shifting import undo_delay
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.policy import Policy
from plotcnn.spelling.scorers import ScoreCache
from plotcnn.spelling.transcript import spell_flashes
from tests.support.data import DATA
from tests.support.helpers import read_flashes

from .common import akimpech, pool_files, pool_run

VARIANTS: dict[str, dict[str, Any]] = {
    "as it is": {},
    "no shared offset": {"likelihood._OFFSET": 0},
    "the calibration's variance": {"likelihood._VARIANCE_FLASHES": 1e9},
    "no dispersion": {"likelihood._TOLERATED_DISPERSION": np.inf},
    "one strength": {"calibrated._STRENGTHS": np.ones(3)},
    "no inversion": {"alignment._INVERTED": 1e-300},
    "nothing remembered": {"priors._CHANGE": 1, "priors._IDLE_MEMORY": 0, "priors._IDLE_WEIGHT": 1e9},
    "no gain": {"gain.correction": lambda *_: 1.0},
    "no electrodes": {"electrodes._FEWEST_CHANNELS": np.inf},
}


@dataclass
class Case:
    """Letters to spell with a run, and the key of each; -1 where nobody chose."""

    run: plotcnn.Run
    flashes: Flashes
    truth: np.ndarray
    cache: ScoreCache = field(default_factory=ScoreCache)


def halves(flashes: mne.Epochs) -> Iterator[Case]:
    """Each half of the letters, with a run of the other half."""
    early = (flashes.metadata["trial"] < flashes.metadata["trial"].nunique() // 2).to_numpy()
    for training in (early, ~early):
        test = read_flashes(flashes[~training])
        run = plotcnn.train(flashes[training], train_letters="all")
        yield Case(run, test, intended_symbols(test.table, run.setup.layout))


def changed(case: Case, change: Callable[[np.ndarray], np.ndarray]) -> Case:
    """With other EEG under the same flashes."""
    flashes = replace(case.flashes, X=change(case.flashes.X.copy()))
    return Case(case.run, flashes, case.truth)


def resting(case: Case) -> Case:
    """In letters 3 to 6, each target's segment is replaced by a non-target's."""
    table = case.flashes.table
    rests = np.isin(np.arange(len(case.truth)), [2, 3, 4, 5])
    lost = (table["trial"].isin(table["trial"].unique()[rests]) & (table["target"] == 1)).to_numpy()
    rows = np.arange(len(table))
    rows[lost] = np.random.default_rng(0).choice(np.flatnonzero(table["target"] == 0), lost.sum())
    return Case(case.run, changed(case, lambda X: X[rows]).flashes, np.where(rests, -1, case.truth))


def with_a_noisy_channel(X: np.ndarray) -> np.ndarray:
    """The sixth channel gets three times its own EEG from elsewhere."""
    X[:, 5] += 3 * np.roll(X[:, 5], len(X) // 3, axis=0)
    return X


def conditions() -> dict[str, list[Case]]:
    """The faults are tried on one half of each person."""
    own = [plotcnn.load_flashes(training) for training, _ in akimpech().values()]
    clean = [case for flashes in (*own, *map(plotcnn.load_flashes, pool_files())) for case in halves(flashes)]
    some = clean[::2]
    pool = pool_run()
    options = plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG")
    idle = [plotcnn.load_flashes(file, options=options) for file in sorted((DATA / "idle").glob("*-run1.mat"))]
    part = plotcnn.ReadOptions(part="train")
    guger = [plotcnn.load_flashes(DATA / "guger" / f"{name}.mat", options=part) for name in ("s7", "s8", "s10")]
    steps = pool.setup.preprocessing
    return {
        "clean": clean,
        "resting": [resting(case) for case in some],
        "real idle": [case for flashes in idle for case in halves(flashes)],
        "guger": [case for flashes in guger for case in halves(flashes)],
        "pool's run": [Case(pool, case.flashes, case.truth) for case in clean[:14]],
        "late": [changed(case, lambda X: undo_delay(X, -0.1, steps)) for case in some],
        "inverted": [changed(case, np.negative) for case in some],
        "leads swapped": [changed(case, lambda X: X[:, ::-1]) for case in some],
        "one noisy": [changed(case, with_a_noisy_channel) for case in some],
        "gain 4": [changed(case, lambda X: X * 4) for case in some],
    }


def outcome(cases: list[Case], policy: Policy) -> str:
    """Letters right, unspelled and wrong; and the mean repetitions of those that were chosen."""
    counts = np.zeros(3, dtype=int)
    repetitions = []
    for case in cases:
        decoder = KeyDecoder(case.run, case.flashes.setup, policy, case.cache)
        spell_flashes(decoder, case.flashes)
        for letter, key in zip(decoder.letters, case.truth, strict=True):
            if letter.unspelled:
                counts[0 if key < 0 else 1] += 1
            else:
                counts[0 if key >= 0 and letter.symbol == case.run.setup.layout.symbols[key] else 2] += 1
            repetitions += [letter.repetitions] * int(key >= 0)
    return f"{'/'.join(map(str, counts))} in {np.mean(repetitions):.2f}"


def measure(name: str, changes: dict[str, Any], cases: dict[str, list[Case]], policy: Policy) -> None:
    """With some of the constants of `plotcnn.spelling` replaced."""
    with ExitStack() as stack:
        for constant, value in changes.items():
            stack.enter_context(patch(f"plotcnn.spelling.{constant}", value))
        print(f"{name}:", " | ".join(outcome(own, policy) for own in cases.values()), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    every = conditions()
    print("Right/unspelled/wrong in mean repetitions, with --stop-at 0.95:", " | ".join(every))
    for variant in sys.argv[1:] or VARIANTS:
        measure(variant, VARIANTS[variant], every, Policy(stop_at=0.95))
