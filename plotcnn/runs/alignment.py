"""Make training files alike in their scales, and in their markers' delays, which differ between days and screens."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.errors import warn
from ..core.memo import remembered
from ..models.baselines.toeplitz_lda import ToeplitzLDA
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.scaling import Scale
from ..preprocessing.shifting import DELAYS, undo_delay

_CLEAR = 5.0  # standard errors that the response must have at its best delay
_BETTER = 2.0  # standard errors by which that must beat the response with no delay
_FEWEST_TARGETS = 10  # in every file, or no response can be found
_MOST_FLASHES = 1500  # of each file: enough to find the delay, and quick

Owner = tuple[int, str]  # a file's number, or -1 for one that only tests, and a person in it


def number_files(files: Sequence[ExampleSet], first: int = 0) -> list[ExampleSet]:
    """Give each file its `file_number`, by which its training and test letters are known after a split."""
    return [examples.with_columns(file_number=number) for number, examples in enumerate(files, first)]


def _file_number(examples: ExampleSet) -> int | None:
    """Return the number of the file that these examples are from; None for a file that only tests."""
    return int(examples.table["file_number"].iloc[0]) if "file_number" in examples.table else None


def rows_by_owner(examples: ExampleSet) -> dict[Owner, np.ndarray]:
    """Return the places of each person's examples in each file."""
    table, size = examples.table, len(examples)
    numbers = table["file_number"].to_numpy() if "file_number" in table else np.full(size, -1)
    places, people = pd.factorize(table["person"]) if "person" in table else (np.zeros(size, dtype=int), [""])
    owners = numbers * len(people) + places
    each = (np.flatnonzero(owners == owner) for owner in pd.unique(owners))
    return {(int(numbers[rows[0]]), people[places[rows[0]]]): rows for rows in each}


def match_scales(training: list[ExampleSet], parts: list[ExampleSet]) -> tuple[list[ExampleSet], Scale | None]:
    """Bring each person in each file from their own scale to the median one: people, days and units differ.

    The scale comes from their `training` letters, and goes on each of the `parts` that is theirs. Return the parts
    and the median scale, which is None if there was only one.
    """
    usable = [flashes.without_rejected() for flashes in training]
    owners = [(owner, flashes, rows) for flashes in usable for owner, rows in rows_by_owner(flashes).items()]
    if len(owners) < 2:
        return parts, None
    scales = {owner: remembered(Scale.learn, flashes.X[rows]) for owner, flashes, rows in owners}
    common = Scale.typical(scales.values())

    def matched(part: ExampleSet) -> ExampleSet:
        X = part.X.copy()
        for owner, rows in rows_by_owner(part).items():
            if own := scales.get(owner) or _scale_of_person(owner[1], scales):
                X[rows] = own.convert(X[rows], common)
        return replace(part, X=X)

    return list(map(matched, parts)), common


def _scale_of_person(person: str, scales: dict[Owner, Scale]) -> Scale | None:
    """Return the scale for a person's test file, which is that of their training file if they have just one."""
    theirs = [scale for (_, name), scale in scales.items() if name == person]
    return theirs[0] if len(theirs) == 1 else None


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
