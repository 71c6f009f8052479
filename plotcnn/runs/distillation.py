"""Check a net that learned from a linear teacher, on the averages that it will read.

The probability scaling is the teacher's, since cross-validating the net would take several trainings. It holds for
the net only as far as the net gives what the teacher gives, so that is measured, and the probabilities are flattened to
suit. If the net's score is k times the teacher's plus an error of variance e, and the teacher's scores have the
separation and variance D, then the net's log odds are its score times k D / (k² D + e).
"""

import numpy as np

from ..core.errors import warn
from ..models.protocols import Distilled
from ..preprocessing.averaging import first_repetitions, total
from ..preprocessing.example_set import ExampleSet
from ..spelling.confidence import MOST_REPETITIONS
from .run import Run

_MOST_PLOTS = 240  # enough to measure the error's variance to about a tenth, in a second or so
# Later letters are a little harder than held-out calibration letters. For the tuned MSV16, this factor gave the least
# log loss on the last six calibration letters of ten people, when the first ten had trained.
_LATER_LETTERS = 0.9
_PARTED = 0.5  # the share of the net's noise that is its own error, from which it is no longer like its teacher


def sharpness_factor(run: Run, train: ExampleSet) -> float:
    """Return the factor that suits the teacher's inverse temperature to the net; 1 for a method with no teacher."""
    net = run.decoder
    if not isinstance(net, Distilled) or net.collapsed_:
        return 1.0
    sets = train.repetition_sets()
    sets = sets[: max(1, _MOST_PLOTS // sets.shape[1])]
    sets = first_repetitions(
        sets, np.arange(len(sets))[:, None] % MOST_REPETITIONS + 1
    )  # short and long averages alike
    X = train.X[: sets.max() + 1]
    counts = (sets >= 0).sum(axis=-1)
    flashed = counts > 0
    # Over the root of the number of flashes, every average has the noise of a single one.
    taught = total(net.teacher_scores(X), sets)[flashed] / np.sqrt(counts[flashed])
    read = net.score_codes(X, sets, run.setup.layout)[flashed] / np.sqrt(counts[flashed])

    line = np.polyfit(taught, read, 1)
    slope = max(float(line[0]), 0.0)
    error = float(np.var(read - np.polyval(line, taught)))
    # Pictures of averages store no separation, and there the teacher's own variance stands in.
    variance = run.recovery.separation or float(taught.var())
    noise = slope**2 * variance + error
    if error > _PARTED * noise:
        warn(
            f"{run.arch} reads averages unlike the linear teacher that it learned from, so it is less sure and less "
            "often right than it could be. Train it for more --epochs."
        )
    return _LATER_LETTERS * slope * variance / noise if noise else 1.0
