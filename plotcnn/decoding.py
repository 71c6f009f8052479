"""Spell a recording with a run. No label is read here."""

from collections.abc import Sequence
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd

from .averaging import first
from .errors import PlotcnnError, warn
from .flashes import Setup, join, load_alike, names, sets_of
from .readers import Source, as_sources
from .readers.recording import ReadOptions
from .run import Run, as_run, flash_scores, in_unit_of
from .spelling.letters import Letter, symbol_probabilities, winners
from .storage import PathLike


@dataclass(frozen=True)
class Spelling:
    """The letters, and if asked for a table with the `trial`, `code` and `score` of every flash in file order."""

    letters: list[Letter]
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
    scores: bool = False,
    options: ReadOptions | None = None,
) -> Spelling:
    """Decode recordings with a run or its folder, from the first `repetitions` of each letter (by default all)."""
    run = as_run(run)
    if run.decoder.facts_.get("collapsed"):
        warn("this run's net has collapsed to a constant output, so its letters are guesses. Train it again.")
    flashes = flashes_for(run, as_sources(files), options or ReadOptions())
    layout = Setup.of(flashes).layout
    single = flash_scores(run, flashes) if scores or not layout.spells else None
    table = flashes.metadata.reindex(columns=["trial", "code"]).assign(score=single)
    if not layout.spells:
        return Spelling([], table)
    sets = limited(sets_of(flashes), repetitions, names(flashes))
    code_scores = run.decoder.score_codes(flashes.get_data(copy=False), sets, layout, single)
    chosen = winners(code_scores, sets, layout)
    if (chosen < 0).any():
        warn(f"{names(flashes)}: {(chosen < 0).sum()} letters have no EEG at all, and are shown as '?'.")
    probabilities = symbol_probabilities(code_scores, layout, run.sharpness).max(axis=-1)
    used = ((sets >= 0).any(axis=1) * np.arange(1, sets.shape[-1] + 1)).max(axis=-1)
    letters = [Letter(layout.text([c]), float(p), int(n)) for c, p, n in zip(chosen, probabilities, used, strict=True)]
    return Spelling(letters, table if scores else None)


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> mne.Epochs:
    """Read files with a run's channels, preprocessing and unit."""
    return join([in_unit_of(run, flashes) for flashes in load_alike(files, options, run.setup)])


def limited(sets: np.ndarray, repetitions: int | None, name: str) -> np.ndarray:
    """`sets` cut to the number of repetitions that the user asked for."""
    if repetitions is not None and not 1 <= repetitions <= sets.shape[-1]:
        raise PlotcnnError(f"{name}: has {sets.shape[-1]} repetitions. Give --repetitions from 1 to {sets.shape[-1]}.")
    return sets if repetitions is None else first(sets, repetitions)
