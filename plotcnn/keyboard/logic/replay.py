"""Make the keyboard's choices again from its recording. No language model is needed, since the priors are in it."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ...core.errors import PlotcnnError, about, count, warn
from ...core.layout import Layout
from ...core.progress import track
from ...preprocessing.example_set import ExampleSet
from ...readers.markers.keyboard_markers import COLUMN, RecordedTry
from ...readers.recording import lit_by_flash
from ...spelling.decision import Decision
from ...spelling.decoder import KeyDecoder
from ...spelling.flash import Flash
from ...spelling.odds import TrainedRun, flash_scores
from ...spelling.policy import Policy
from ...spelling.transcript import Transcript
from . import version_1, version_2
from .chooser import Choice, Chooser
from .draft import Draft
from .editor import Editor
from .key_priors import Offer
from .keyboard import check_run
from .keys import Key, key_named


def is_typing(flashes: ExampleSet) -> bool:
    """Return whether these flashes are from the keyboard's recording of typing."""
    return COLUMN in flashes.table


def replay_typing(
    run: TrainedRun | None, flashes: ExampleSet, policy: Policy, *, scores: bool, decisions: Collection[int]
) -> tuple[Transcript, KeyDecoder]:
    """Make the choices again, and return a transcript, as `spell_flashes` does, and the decoder.

    There is a letter for each try that had a flash weighed. The `scores` are those of the run before it adapted.
    """
    table = flashes.table
    with about(flashes.file_names):
        if run is None:
            raise PlotcnnError("was typed on the keyboard, which needs a run. Give the one that it was typed with.")
        if table["part"].nunique() > 1:
            raise PlotcnnError("each of the keyboard's recordings has a text of its own. Give one at a time.")
    with about("the run"):
        check_run(run)
    if policy.language or policy.repetitions or policy.always_answer:
        warn("the keyboard's recording has its own priors, so --language, --repetitions and --always-answer go unused.")

    tries = [RecordedTry.from_cell(cell) for cell in table[COLUMN].unique()]
    first = next((recorded for recorded in tries if recorded.groups), tries[0])  # a rest has no rows and columns
    layout = flashes.setup.layout
    if first.groups:
        layout = Layout(layout.symbols, tuple(map(tuple, first.groups)))
    own_policy = Policy(stop_at=policy.stop_at or first.stop_at, delay=policy.delay)
    chooser = Chooser(run, layout, own_policy, None, adapts=True)

    letters = []
    chosen: list[tuple[RecordedTry, Key | None]] = []
    kept: dict[int, Decision] = {}
    differences = 0
    for number, (recorded, choice) in enumerate(_choices(chooser, flashes)):
        letters.append(choice.letter)
        differences += choice.place != recorded.chosen
        chosen.append((recorded, choice.key))
        if number in decisions:
            kept[number] = choice.decision
    if differences:
        warn(
            f"{flashes.file_names}: this differs in {count(differences, 'choice')} from what the keyboard typed. "
            "To get the same, give the run that the keyboard started from, and no flags."
        )
    chooser.finish()
    every_score = flash_scores(run, flashes) if scores else np.zeros(len(flashes))
    text_of = {1: version_1.text_of, 2: version_2.text_of}.get(first.format_version, _text_of)
    return Transcript(letters, kept, every_score, text_of(chosen)), chooser.decoder


def _text_of(chosen: Iterable[tuple[RecordedTry, Key | None]]) -> str:
    """Return the text that these tries typed, each with its key or none."""
    editor = Editor()
    for recorded, key in chosen:
        if recorded.restored:
            editor.restore(Draft.of(*recorded.restored), Draft.of(*recorded.cleared) if recorded.cleared else None)
        if key is not None:
            editor.press(key, capitals=recorded.capitals, goes_on=recorded.goes_on)
    return editor.draft.shown


def _choices(chooser: Chooser, flashes: ExampleSet) -> Iterator[tuple[RecordedTry, Choice]]:
    table = flashes.table
    segments = flashes.X
    rejected = table["rejected"].to_numpy()
    lit = lit_by_flash(table, flashes.setup.layout)
    for rows in track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"):
        recorded = RecordedTry.from_cell(table[COLUMN].iloc[rows[0]])
        chooser.begin(Offer(list(map(key_named, recorded.keys)), np.array(recorded.prior)), recorded.evidence)
        choice = None
        for row in rows:
            codes = (recorded.groups.index(np.flatnonzero(lit[row]).tolist()),) if recorded.groups else ()
            if choice := chooser.add(Flash(None if rejected[row] else segments[row], lit[row], codes)):
                break
        yield recorded, choice or chooser.interrupt()
