"""Spell a recording with a run. No label is read here."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError, count, warn
from ..core.progress import track
from ..core.storage import PathLike
from ..preprocessing.averaging import first
from ..preprocessing.flashes import Setup, join, load_alike, names, sets_of
from ..readers import Source, as_sources
from ..readers.recording import ReadOptions
from ..runs.run import Run, as_run, flash_scores, in_unit_of
from ..spelling.letters import Letter
from ..spelling.speller import Policy, Speller
from ..spelling.stopping import stopping_points


@dataclass(frozen=True)
class Spelling:
    """The letters, the run after them, and if asked for every flash's `trial`, `code` and `score` in file order."""

    letters: list[Letter]
    run: Run
    scores: pd.DataFrame | None = None

    @property
    def text(self) -> str:
        """The letters in a row."""
        return "".join(letter.symbol for letter in self.letters)


def spell(
    run: Run | PathLike,
    files: Source | Sequence[Source],
    *,
    repetitions: int | None = None,
    stop_at: float | None = None,
    language: str | Path | None = None,
    adapt: bool = False,
    scores: bool = False,
    options: ReadOptions | None = None,
) -> Spelling:
    """Decode recordings with a run or its folder, from the first `repetitions` of each letter (by default all).

    A letter ends early once a symbol's probability reaches `stop_at`. `language` is a language or a text file to take
    a prior from. With `adapt` the model learns from each letter, and the result's `run` is the adapted one.
    """
    run, policy = as_run(run), Policy(repetitions, stop_at, language, adapt)
    policy.check(run)
    flashes = flashes_for(run, as_sources(files), options or ReadOptions())
    layout = Setup.of(flashes).layout
    if layout.spells:
        return spell_flashes(Speller(run, layout, policy), flashes, scores)
    if policy != Policy():
        raise PlotcnnError(f"{names(flashes)}: is an oddball task, with no letters. Leave out the flags for letters.")
    return Spelling(
        [], run, flashes.metadata.reindex(columns=["trial", "code"]).assign(score=flash_scores(run, flashes))
    )


def spell_flashes(speller: Speller, flashes: mne.Epochs, scores: bool = False) -> Spelling:
    """Each letter is scored by the model as it stood before that letter."""
    policy, table, letters = speller.policy, flashes.metadata, []
    all_sets, single = limited(sets_of(flashes), policy.repetitions, names(flashes)), np.zeros(len(flashes))
    for own, sets in zip(
        track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"), all_sets, strict=True
    ):
        X, sets = flashes.get_data(copy=False)[own], np.where(sets >= 0, np.searchsorted(own, sets), -1)
        known = scores or speller.run.decoder.adds_flashes
        if known:
            single[own] = np.where(table["rejected"].to_numpy()[own], 0, speller.run.decoder.decision_function(X))
        # Only repetitions that hold some EEG can end a letter.
        ends = np.flatnonzero((sets >= 0).any(axis=0))[0 if policy.stop_at else -1 :] + 1
        probabilities, used = None, 0
        if len(ends):
            weighed = speller.weigh(X, first(sets[None], ends[:, None]), single[own] if known else None)
            stop = stopping_points(weighed, policy.stop_at or 1)
            probabilities, used = weighed[stop], int(ends[stop])
        letters.append(speller.letter(probabilities, used))
        speller.move_on(X, first(sets, used), probabilities)
    if empty := sum(not letter.repetitions for letter in letters):
        warn(f"{names(flashes)}: {count(empty, 'letter')} with no EEG at all shown as '?'.")
    return Spelling(letters, speller.run, table[["trial", "code"]].assign(score=single) if scores else None)


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> mne.Epochs:
    """Read files with a run's channels, preprocessing and unit."""
    return join([in_unit_of(run, flashes) for flashes in load_alike(files, options, run.setup)])


def limited(sets: np.ndarray, repetitions: int | None, name: str) -> np.ndarray:
    """`sets` cut to the number of repetitions that the user asked for."""
    if repetitions is not None and not 1 <= repetitions <= sets.shape[-1]:
        raise PlotcnnError(f"{name}: has {sets.shape[-1]} repetitions. Give --repetitions from 1 to {sets.shape[-1]}.")
    return sets if repetitions is None else first(sets, repetitions)
