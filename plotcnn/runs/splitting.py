"""Training and test letters: whole letters, in time order."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, count
from ..preprocessing.example_set import ExampleSet
from .leaks import within

HELD_OUT = 0.3
TrainLetters = int | str | None


def split(
    files: Sequence[ExampleSet], tests: Sequence[ExampleSet], train_letters: TrainLetters
) -> tuple[list[ExampleSet], list[ExampleSet]]:
    """The training flashes and the test flashes, file by file.

    With `tests` or "all", every letter of `files` trains. Otherwise a file follows its published split or holds out its
    last 30%. A number keeps only that many training letters, counted through the files; where no test letters are
    given or published, the rest are then the test.
    """
    if not (train_letters in (None, "all") or (isinstance(train_letters, int) and train_letters > 0)):
        raise PlotcnnError(f"--train-letters must be a number from 1 up, or 'all', not {train_letters!r}.")
    if isinstance(train_letters, int) and not files[0].setup.layout.spells:
        raise PlotcnnError(f"{files[0].file_names}: is an oddball task, with no letters. Leave out --train-letters.")
    letters = [pd.factorize(flashes.table["trial"])[0] for flashes in files]
    published = [(flashes.table["role"] == "test").to_numpy() for flashes in files]
    if tests or train_letters == "all":
        held_out = [np.zeros_like(mask) for mask in published]
    elif train_letters is None and len(files) > 1 and any(numbers.max() == 0 for numbers in letters):
        last = len(files) - max(1, round(HELD_OUT * len(files)))  # a file of one letter cannot be split
        held_out = [np.full(len(flashes), number >= last) for number, flashes in enumerate(files)]
    elif train_letters is None:
        held_out = [
            mask if mask.any() else _last_letters(f, n) for f, n, mask in zip(files, letters, published, strict=True)
        ]
    else:
        room = sum(len(set(numbers[~mask])) for numbers, mask in zip(letters, published, strict=True))
        held_out = published if int(train_letters) <= room else [np.zeros_like(mask) for mask in published]

    training = [~mask for mask in held_out]
    if isinstance(train_letters, int):
        left = train_letters
        for mask, numbers in zip(training, letters, strict=True):
            chosen = np.unique(numbers[mask])[:left]
            mask &= np.isin(numbers, chosen)
            left -= len(chosen)
        if left:
            raise PlotcnnError(
                f"{', '.join(each.file_names for each in files)}: too few letters: "
                f"{count(train_letters - left, 'letter')}, and --train-letters asks for {train_letters}. Ask for fewer."
            )
        if not tests and not any(mask.any() for mask in held_out):
            held_out = [~mask for mask in training]

    training = [mask & ~overlapping(f, test) for f, mask, test in zip(files, training, held_out, strict=True)]
    return _taken(files, training), list(tests) or _taken(files, held_out)


def _last_letters(flashes: ExampleSet, letters: np.ndarray) -> np.ndarray:
    total = letters.max() + 1
    if total < 2:
        raise PlotcnnError(
            f"{flashes.file_names}: too few letters: one cannot both train and test. Add --test FILE or "
            "--train-letters all."
        )
    return letters >= total - max(1, round(HELD_OUT * total))


def overlapping(flashes: ExampleSet, test: np.ndarray) -> np.ndarray:
    """Which flashes share samples with one of those where `test` is true."""
    seconds = flashes.setup.preprocessing.seconds
    onsets, parts = flashes.table["onset"].to_numpy(), flashes.table["part"].to_numpy()
    close = np.zeros(len(test), dtype=bool)
    for part in np.unique(parts[test]):
        here = parts == part
        close[here] = within(onsets[here], onsets[test & here], seconds)
    return close


def _taken(files: Sequence[ExampleSet], masks: Sequence[np.ndarray]) -> list[ExampleSet]:
    return [flashes.subset(mask) for flashes, mask in zip(files, masks, strict=True) if mask.any()]
