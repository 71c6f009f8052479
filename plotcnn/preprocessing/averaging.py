"""The averaging of repetitions into waveforms.

Flashes that belong together are named by a *set*: a row of positions in the flash array, padded with -1.
"""

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError


def repetition_sets(
    trials: np.ndarray, codes: np.ndarray, n_codes: int, usable: np.ndarray | None = None
) -> np.ndarray:
    """Return the positions of each code's flashes as (letters, codes, repetitions), in time order.

    A flash that is not `usable` keeps its repetition and becomes -1, so later ones do not move up.
    """
    letter = pd.factorize(trials)[0]
    repetition = pd.Series(letter).groupby([letter, codes]).cumcount().to_numpy()
    sets = np.full((letter.max() + 1, n_codes, repetition.max() + 1), -1)
    positions = np.arange(len(letter))
    sets[letter, codes - 1, repetition] = positions if usable is None else np.where(usable, positions, -1)
    return sets


def first_repetitions(sets: np.ndarray, repetitions: int | np.ndarray) -> np.ndarray:
    """Return the sets with all but their first `repetitions` flashes blanked."""
    return np.where(np.arange(sets.shape[-1]) < np.asarray(repetitions)[..., None], sets, -1)


def disjoint_runs(sets: np.ndarray, repetitions: int) -> np.ndarray:
    """Cut the sets into (blocks, letters, codes, repetitions): each letter's first n repetitions, its next n, etc."""
    whole = sets.shape[-1] // repetitions * repetitions
    return np.moveaxis(sets[..., :whole].reshape(*sets.shape[:-1], -1, repetitions), -2, 0)


def runs_of(positions: np.ndarray, size: int) -> np.ndarray:
    """Group these flashes into (sets, size), `size` at a time. The last set may be short."""
    return np.pad(positions, (0, -len(positions) % size), constant_values=-1).reshape(-1, size)


def total(values: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Sum (flashes, ...) over each of (..., repetitions) sets. An empty set gives zeros."""
    result = np.zeros(sets.shape[:-1] + values.shape[1:], dtype=values.dtype)
    for members in np.moveaxis(sets, -1, 0):
        result[members >= 0] += values[members[members >= 0]]
    return result


def average(X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Average (flashes, channels, samples) over each set, giving (..., channels, samples)."""
    return average_of_sums(total(X, sets), (sets >= 0).sum(axis=-1))


def average_of_sums(sums: np.ndarray, counts: np.ndarray, *, normalised: bool = False) -> np.ndarray:
    """Turn (..., channels, samples) sums of `counts` flashes into averages.

    With `normalised`, it divides by the root of the count, as `normalised_sum` does.
    """
    sizes = np.maximum(counts, 1).astype(sums.dtype)
    return sums / (np.sqrt(sizes) if normalised else sizes)[..., None, None]


def deviation_ratio(X: np.ndarray, sets: np.ndarray) -> float | None:
    """Return the averages' standard deviation over that of their flashes; None where nothing was averaged.

    It is near 1 / sqrt(repetitions) for EEG, and 1 if the repetitions are copies of each other.
    """
    sets = sets[(sets >= 0).sum(axis=-1) > 1]
    before = X[sets[sets >= 0]].std(axis=-1).mean() if len(sets) else 0
    return float(average(X, sets).std(axis=-1).mean() / before) if before else None


def limit_repetitions(sets: np.ndarray, repetitions: int | None, name: str) -> np.ndarray:
    """Cut `sets` to the number of repetitions that the user asked for, and refuse a number that they do not have."""
    if repetitions is not None and not 1 <= repetitions <= sets.shape[-1]:
        raise PlotcnnError(f"{name}: has {sets.shape[-1]} repetitions. Give --repetitions from 1 to {sets.shape[-1]}.")
    return sets if repetitions is None else first_repetitions(sets, repetitions)


def normalised_sum(X: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return each set's sum over the root of its size, so that the noise is as large for any number of repetitions."""
    return average_of_sums(total(X, sets), (sets >= 0).sum(axis=-1), normalised=True)
