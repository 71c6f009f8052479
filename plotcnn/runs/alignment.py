"""Make training files alike in their gains, and in their markers' delays, which differ between days and screens."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import warn
from ..models.baselines.toeplitz_lda import ToeplitzLDA
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.scaling import Scale
from ..preprocessing.shifting import DELAYS, undo_delay

_CLEAR = 5.0  # standard errors that the response must have at its best delay
_BETTER = 2.0  # standard errors by which that must beat the response with no delay
_FEWEST_TARGETS = 10  # in every file, or no response can be found
_MOST_FLASHES = 1500  # of each file: enough to find the delay, and quick


def number_files(files: Sequence[ExampleSet]) -> list[ExampleSet]:
    """Give each file its `file_number`, by which its training and test letters are known after a split."""
    return [examples.with_columns(file_number=number) for number, examples in enumerate(files)]


def _file_number(examples: ExampleSet) -> int | None:
    """Return the number of the file that these examples are from; None for a file that only tests."""
    return int(examples.table["file_number"].iloc[0]) if "file_number" in examples.table else None


def match_gains(training: list[ExampleSet], parts: list[ExampleSet]) -> list[ExampleSet]:
    """Give each file's channels the spread that they have in the median file: people, days and units differ.

    A file's gain comes from its `training` letters, and goes on each of the `parts` that is from that file.
    """
    if len(training) == 1:
        return parts
    spreads = np.stack([Scale.learn(flashes.without_rejected().X).spread for flashes in training])
    common = np.array([np.quantile(s[s > 0], 0.5, method="lower") if s.any() else 0 for s in spreads.T])
    each = np.divide(common, spreads, out=np.zeros_like(spreads), where=spreads > 0)[..., None]
    gains = dict(zip(map(_file_number, training), each, strict=True))
    own_gains = (gains.get(_file_number(part)) for part in parts)
    return [
        part if gain is None else replace(part, X=part.X * gain) for part, gain in zip(parts, own_gains, strict=True)
    ]


def align_files(training: list[ExampleSet], parts: list[ExampleSet]) -> list[ExampleSet]:
    """Move each of the `parts` by the delay at which its file's `training` letters best match the first file's.

    Ready-made epochs are left as they are: whoever cut them has had the chance to do this exactly.
    """
    preprocessing = training[0].setup.preprocessing
    if len(training) < 2 or preprocessing.ready_made:
        return parts
    usable = (flashes.without_rejected() for flashes in training)
    labelled = [(flashes.X[:_MOST_FLASHES], flashes.targets[:_MOST_FLASHES]) for flashes in usable]
    if min(np.bincount(y, minlength=2).min() for _, y in labelled) < _FEWEST_TARGETS:
        return parts
    model, found = ToeplitzLDA().fit(*labelled[0], calibrate=False), {}
    for flashes, (X, y) in zip(training[1:], labelled[1:], strict=True):
        scores = np.array([model.log_odds(undo_delay(X, delay, preprocessing)) for delay in DELAYS])
        errors = scores.std(axis=1) * np.sqrt((1 / np.bincount(y)).sum())
        strengths = (scores[:, y == 1].mean(axis=1) - scores[:, y == 0].mean(axis=1)) / errors.clip(1e-12)
        if strengths.max() > max(_CLEAR, strengths[len(DELAYS) // 2] + _BETTER):
            found[_file_number(flashes)] = delay = float(DELAYS[strengths.argmax()])
            way = "later" if delay > 0 else "earlier"
            warn(
                f"{flashes.file_names}: its markers come {abs(delay) * 1000:.0f} ms {way} than the first file's, "
                "which is allowed for."
            )
    delays = [found.get(_file_number(flashes), 0) for flashes in parts]
    return [
        replace(flashes, X=undo_delay(flashes.X, delay, preprocessing)) if delay else flashes
        for flashes, delay in zip(parts, delays, strict=True)
    ]
