"""The split into training and test letters, which takes whole letters in time order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..checks.copies import are_within
from ..core.errors import PlotcnnError, count, warn
from ..models.examples import blocks_of
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.letters import HELD_OUT, published_test, usual_test
from ..preprocessing.order import recorded_order, reordered

TrainLetters = int | str | None
Sides = tuple[list[ExampleSet], list[ExampleSet]]  # the training examples and the test examples, file by file


def split(files: Sequence[ExampleSet], tests: Sequence[ExampleSet], train_letters: TrainLetters) -> Sides:
    """Return the training examples and the test examples, file by file, each with its `role`.

    With `tests` or "all", every letter of `files` trains. Otherwise a file follows its published split or holds out its
    last 30%. A number keeps only that many training letters, counted through the files; where no test letters are
    given or published, the rest are then the test.
    """
    number = _number_of_letters(train_letters, files[0])
    nothing = [np.zeros(len(examples), dtype=bool) for examples in files]
    if tests or train_letters == "all":
        held_out = nothing
    elif number is None:
        held_out = usual_test_letters(files)
    else:
        published = [published_test(examples.table) for examples in files]
        room = sum(len(set(_letters(examples)[~mask])) for examples, mask in zip(files, published, strict=True))
        held_out = published if number <= room else nothing

    training = [~mask for mask in held_out]
    if number is not None:
        training = _first_letters(files, training, number)
        if not tests and not any(mask.any() for mask in held_out):
            held_out = [~mask for mask in training]

    trained, tested = _divide(files, training, held_out)
    return trained, [examples.with_columns(role="test") for examples in tests] or tested


def split_into_folds(files: Sequence[ExampleSet], folds: int) -> list[Sides]:
    """Return the training and the test examples of each fold, which holds out a run of whole letters.

    The letters are counted through the files, and each is tested once. An oddball task has blocks of time for them.
    """
    firsts = np.cumsum([0, *(_letters(examples).max() + 1 for examples in files)])
    if folds > firsts[-1]:
        unit = "letter" if files[0].setup.layout.spells else "block"
        raise PlotcnnError(
            f"{', '.join(examples.file_names for examples in files)}: has {count(firsts[-1], unit)}, and --folds asks "
            f"for {folds}. Ask for fewer."
        )
    fold_of = blocks_of(np.arange(firsts[-1]), folds)
    each = [fold_of[first + _letters(examples)] for first, examples in zip(firsts, files, strict=False)]
    return [_divide(files, [own != fold for own in each], [own == fold for own in each]) for fold in range(folds)]


def _divide(files: Sequence[ExampleSet], training: Sequence[np.ndarray], held_out: Sequence[np.ndarray]) -> Sides:
    """Return each file's examples under these masks. Training flashes that overlap a test flash are dropped."""
    apart = [mask & ~find_overlaps(f, test) for f, mask, test in zip(files, training, held_out, strict=True)]
    return _take(files, apart, "train"), _take(files, held_out, "test")


def in_recorded_order(examples: ExampleSet) -> ExampleSet:
    """Return epochs that were sorted by class in the order of their events, and any other examples as they are."""
    if (order := recorded_order(examples.table)) is None:
        return examples
    warn(f"{examples.file_names}: its epochs are sorted by class. They are put back in the order of their events.")
    return replace(examples, X=examples.X[order], table=reordered(examples.table, order))


def usual_test_letters(files: Sequence[ExampleSet]) -> list[np.ndarray]:
    """Return a mask for each file of the examples that are held out when the user does not say which."""
    if len(files) > 1 and any(_letters(examples).max() == 0 for examples in files):
        last = len(files) - max(1, round(HELD_OUT * len(files)))  # a file of one letter cannot be split
        return [np.full(len(examples), number >= last) for number, examples in enumerate(files)]
    return list(map(_usual_test_of, files))


def _number_of_letters(train_letters: TrainLetters, first: ExampleSet) -> int | None:
    """Check `train_letters`, and return it if it is a number."""
    if train_letters in (None, "all"):
        return None
    if not (isinstance(train_letters, int | np.integer) and train_letters > 0):
        raise PlotcnnError(f"--train-letters must be a number from 1 up, or 'all', not {train_letters!r}.")
    if not first.setup.layout.spells:
        raise PlotcnnError(f"{first.file_names}: is an oddball task, with no letters. Leave out --train-letters.")
    return int(train_letters)


def _letters(examples: ExampleSet) -> np.ndarray:
    """Return each example's letter, counted from 0."""
    return pd.factorize(examples.table["trial"])[0]


def _first_letters(files: Sequence[ExampleSet], allowed: Sequence[np.ndarray], number: int) -> list[np.ndarray]:
    """Return a mask for each file of the first `number` letters among those `allowed`, counted through the files."""
    masks, left = [], number
    for examples, mask in zip(files, allowed, strict=True):
        letters = _letters(examples)
        chosen = np.unique(letters[mask])[:left]
        masks.append(mask & np.isin(letters, chosen))
        left -= len(chosen)
    if left:
        raise PlotcnnError(
            f"{', '.join(examples.file_names for examples in files)}: too few letters: "
            f"{count(number - left, 'letter')}, and --train-letters asks for {number}. Ask for fewer."
        )
    return masks


def _usual_test_of(flashes: ExampleSet) -> np.ndarray:
    held_out = usual_test(flashes.table)
    if not held_out.any():
        raise PlotcnnError(
            f"{flashes.file_names}: too few letters: one cannot both train and test. Add --test FILE or "
            "--train-letters all."
        )
    return held_out


def find_overlaps(flashes: ExampleSet, test: np.ndarray) -> np.ndarray:
    """Return a mask of the flashes that share samples with one of those where `test` is true."""
    seconds = flashes.setup.preprocessing.seconds
    onsets, parts = flashes.table["onset"].to_numpy(), flashes.table["part"].to_numpy()
    close = np.zeros(len(test), dtype=bool)
    for part in np.unique(parts[test]):
        here = parts == part
        close[here] = are_within(onsets[here], onsets[test & here], seconds)
    return close


def _take(files: Sequence[ExampleSet], masks: Sequence[np.ndarray], role: str) -> list[ExampleSet]:
    """Return each file's examples under its mask, if it has any, with this role."""
    pairs = zip(files, masks, strict=True)
    return [examples.subset(mask).with_columns(role=role) for examples, mask in pairs if mask.any()]
