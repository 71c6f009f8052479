"""Spell a recording, with a run or with no calibration."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..core.errors import PlotcnnError, collect_warnings, count
from ..core.lineage import lineage, recorded
from ..core.storage import PathLike
from ..plots.sets import are_sets, as_list
from ..preprocessing.example_set import join
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.learning import learned_run
from ..runs.matching import flashes_to_spell, in_unit_of
from ..runs.run import Run, as_run
from ..spelling.letters import Letter, text_of, typed_text
from ..spelling.odds import flash_scores
from ..spelling.policy import Policy
from .transcribing import transcribe


@dataclass(frozen=True)
class Spelling:
    """What `spell` made of a recording.

    Attributes
    ----------
    text : str
        The letters in a row.
    typed : str
        The text after its backspaces have been obeyed.
    letters : list of Letter
        Each with its probability.
    run : Run or None
        The run after the last letter. It differs from the one that was given only if it has adapted.
    scores : pandas.DataFrame or None
        If it was asked for, every flash's `trial`, `code` and `score`, in the order of the file.
    delay : float
        How many seconds later than in training the markers came.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> spelling = plotcnn.spell(plotcnn.train(recording), recording, scores=True)
    >>> spelling.text, spelling.scores.shape
    ('HELLO', (240, 3))
    """

    letters: list[Letter]
    run: Run | None
    scores: pd.DataFrame | None = None
    delay: float = 0.0
    _on_screen: str | None = field(default=None, repr=False, compare=False)  # where the letters alone do not tell

    def __repr__(self) -> str:
        unsure = sum(letter.unsure for letter in self.letters)
        return f"<Spelling | {self.text!r}, {count(len(self.letters), 'letter')}, {unsure} unsure>"

    @property
    def text(self) -> str:
        """The spelled letters in a row, as one string."""
        return text_of(self.letters)

    @property
    def typed(self) -> str:
        """The text after its backspaces have been obeyed."""
        return typed_text(self.letters) if self._on_screen is None else self._on_screen


@recorded
def spell(
    run: Run | PathLike | None,
    files: Source | Sequence[Source],
    *,
    repetitions: int | None = None,
    stop_at: float | None = None,
    language: str | Path | Sequence[str | Path] | None = None,
    adapt: bool = False,
    always_answer: bool = False,
    delay: float | None = None,
    scores: bool = False,
    engine: str | None = None,
    options: ReadOptions | None = None,
) -> Spelling:
    """Decode recordings with a run. They need no labels.

    No label reaches the decoder. Where a file's labels are all that shows its matrix or where its letters start, they
    are used for that, and a warning says so. The keyboard's recording is decided as the keyboard decided it.

    Parameters
    ----------
    run : Run, path or None
        A run, or its folder. With None there is no calibration: the response is learned from the letters as they come,
        and earlier ones are read again. The result's `run` is then a PlotNet trained on them, if two were sure.
    files : path, mne.io.Raw or mne.Epochs, or a list of them
        They are read with the run's channels and preprocessing.
    repetitions : int, optional
        Use only each letter's first N.
    stop_at : float, optional
        Dynamic stopping: a letter ends once a symbol's probability reaches this.
    language : str or path, or a list of them, optional
        A language such as "en", and files of the person's own writing, to take a prior from.
    adapt : bool
        Learn from each letter after deciding it. The given run is never changed.
    always_answer : bool
        Give the likeliest symbol even where nobody seems to be choosing.
    delay : float, optional
        How many seconds later than in training the markers come. By default it is found.
    scores : bool
        Also give every flash's score.
    engine : {"auto", "keras", "fast"}, optional
        Who runs a net that reads plots, whichever of them trained it.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.

    Returns
    -------
    Spelling
        The `text`, and each letter with its probability.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> message = drugging.drug(drugging.Settings(text="HI", boost=4))
    >>> plotcnn.spell(plotcnn.train(recording), message, stop_at=0.99).text
    'HI'
    >>> plotcnn.spell(None, recording).text
    'HELLO'
    """
    run = None if run is None else as_run(run, engine=engine, for_eeg=not are_sets(files))
    policy = Policy(repetitions, stop_at, language, adapt, always_answer, delay)
    with collect_warnings():  # so that each is said once
        policy.check(run)
        each = flashes_to_spell(run, as_list(files), options or ReadOptions())
        flashes = join(each)
        setup = flashes.setup
        table = flashes.table.reindex(columns=["trial", "code"])
        if setup.layout.spells:
            transcript, decoder = transcribe(run, flashes, policy, scores=scores)
            scored = table.assign(score=transcript.scores) if scores else None
            found = decoder.posterior.alignment.delay
            learned = learned_run(decoder)
            if learned is not None and learned is not run:
                learned.made_by = lineage()
            return Spelling(transcript.letters, learned, scored, found, transcript.on_screen)
    if run is None:
        raise PlotcnnError(
            f"{flashes.file_names}: is an oddball task, with no codes to learn from. Train on its labels."
        )
    if policy != Policy():
        raise PlotcnnError(
            f"{flashes.file_names}: is an oddball task, with no letters. Leave out the flags for letters."
        )
    return Spelling([], run, table.assign(score=flash_scores(run, join([in_unit_of(run, own) for own in each]))))
