"""Play a recording to the decoder a flash at a time, as a live stream would."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..core.errors import count, warn
from ..core.progress import track
from ..preprocessing.averaging import limit_repetitions
from ..preprocessing.example_set import ExampleSet
from ..readers.recording import lit_by_flash
from .conditioning import Conditioned, Conditioner
from .decision import Decision
from .decoder import KeyDecoder
from .flash import Flash
from .letters import MISSING, Letter
from .posterior import Reader

_MOSTLY_IDLE = 2 / 3  # of a recording's letters. With more, it is likelier that the run does not fit


@dataclass(frozen=True)
class Transcript:
    """The letters spelled from a recording; and if asked for, some letters' decisions and every flash's score.

    `on_screen` is the text that they left, where keys such as word keys did more than type their symbols.
    """

    letters: list[Letter]
    decisions: dict[int, Decision]
    scores: np.ndarray
    on_screen: str | None = None


def spell_flashes(
    decoder: KeyDecoder, flashes: ExampleSet, *, scores: bool = False, decisions: Collection[int] = ()
) -> Transcript:
    """Decode every letter, and keep the `decisions` of those at the given places.

    With `scores`, each flash gets one from the model as it stood before its letter, or 0 if it has no EEG.
    """
    table = flashes.table
    limit_repetitions(flashes.repetition_sets(), decoder.policy.repetitions, flashes.file_names)
    kept: dict[int, Decision] = {}
    every_score = np.zeros(len(flashes))
    # Flashes after an early stop get a score too, and must not reach the decoder's own conditioner.
    every_flash = Conditioner(decoder.posterior.run, decoder.setup)
    stream = _unlabelled_flashes(flashes)
    stretches = table["stretch"].to_numpy()
    stretch = None
    for rows in track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"):
        if stretches[rows[0]] != stretch:  # another file may be in another unit
            stretch = stretches[rows[0]]
            decoder.conditioner.restart()
            every_flash.restart()
        for row in rows:
            decoder.add(stream[row])
            if decoder.should_stop():
                break
        decoder.decide()
        reader = decoder.posterior.reader
        decoder.move_on(judges_text=False)
        kept.update({place: own for place, own in decoder.revisable.items() if place in decisions})
        if scores:
            every_score[rows] = _scores(decoder, reader, [every_flash(stream[row]) for row in rows])

    decoder.judge_text()
    if empty := sum(not letter.repetitions for letter in decoder.letters):
        warn(f"{flashes.file_names}: {count(empty, 'letter')} with no EEG at all shown as '?'.")
    if patchy := sum(letter.unspelled == MISSING and letter.repetitions > 0 for letter in decoder.letters):
        warn(f"{flashes.file_names}: {count(patchy, 'letter')} with too little EEG to be sure shown as '?'.")
    if sum(letter.idle for letter in decoder.letters) > _MOSTLY_IDLE * len(decoder.letters):
        warn(decoder.posterior.misfit)
    return Transcript(decoder.letters, kept, every_score)


def _unlabelled_flashes(flashes: ExampleSet) -> list[Flash]:
    """Return the examples as the flashes that a live stream would give, without their labels."""
    table = flashes.table
    layout = flashes.setup.layout
    each = zip(flashes.X, table["rejected"], table["code"], lit_by_flash(table, layout), strict=True)
    return [
        Flash(
            None if rejected else segment, lit, tuple(np.flatnonzero(lit).tolist()) if "lit" in table else (code - 1,)
        )
        for segment, rejected, code, lit in each
    ]


def _scores(decoder: KeyDecoder, reader: Reader, flashes: list[Conditioned]) -> np.ndarray:
    scores = np.zeros(len(flashes))
    if recorded := [place for place, flash in enumerate(flashes) if flash.segment is not None]:
        X = np.array([flashes[place].segment for place in recorded])
        scores[recorded] = reader.log_odds(decoder.posterior.alignment.undo(X, decoder.setup.preprocessing))
    return scores
