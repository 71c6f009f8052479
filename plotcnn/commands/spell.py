"""plotcnn spell"""

import json
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import PlotcnnError
from ..core.layout import UNKNOWN
from ..core.names import join_names
from ..core.ownership import safe_name
from ..core.storage import check_destination, check_output_file, whole_file
from ..spelling.letters import IDLE, MISSING, ORDER, Letter, text_of
from . import options
from .sections import Command
from .terminal import show_note

if TYPE_CHECKING:
    from ..runs.run import Run

NO_RECORDING = "Give a run folder and then a recording, or add --no-calibration."
_QUESTION_MARKS = {
    None: "is a key of the matrix, and was chosen",
    IDLE: "means that nobody seemed to be choosing",
    MISSING: "means that too much of the EEG or of the markers was lost",
    ORDER: "means that the flashes were not shuffled",
}
as_json = click.option("--json", "as_json", is_flag=True, help="Print the text and each letter's probability as JSON.")
no_calibration = click.option(
    "--no-calibration", is_flag=True, help="Take no run, and learn from the letters themselves."
)


@click.command("spell", cls=Command)
@click.argument("run", type=options.FOLDER, metavar="[RUN]")
@click.argument("files", nargs=-1, metavar="FILE...")
@no_calibration
@options.policy
@click.option(
    "--out",
    type=options.FOLDER,
    metavar="DIR",
    help="Where to save the run that was adapted or learned.  [default with --adapt: a new one in outputs/]",
)
@as_json
@click.option("--scores", type=options.FOLDER, metavar="OUT.csv", help="Write every flash's score.")
@options.engine
@options.reading
@options.overwrite
def command(
    run: Path,
    files: tuple[str, ...],
    as_json: bool,
    scores: Path | None,
    out: Path | None,
    overwrite: bool,
    no_calibration: bool,
    **given: Any,
) -> None:
    """Read the letters of recordings, which need no labels.

    RUN is the folder that `plotcnn train` wrote. With --no-calibration, leave it out.
    """
    from ..api.spell import spell
    from ..runs.run import RUN_FILE

    reading = options.take_reading(given)
    if no_calibration:
        files = gather_recordings(run, files)
        given["adapt"] = False
    elif not files:
        raise click.UsageError(NO_RECORDING)
    if scores:
        check_output_file(scores, "trial,code,score", inputs=[*files, *run.glob("*.*"), *(given["language"] or ())])
    if out and not (given["adapt"] or no_calibration):
        raise PlotcnnError("--out is where an adapted run goes. Add --adapt, or leave it out.")
    if given["adapt"]:
        out = out or options.fresh_folder(f"{safe_name(run.resolve().name)}-adapted")
        if run.resolve().is_relative_to(out.resolve()):
            raise PlotcnnError(
                f"{out}: holds the run that is being adapted, which stays as it is. Choose another --out."
            )
    if out:
        check_destination(out, RUN_FILE, overwrite=overwrite)

    spelling = spell(None if no_calibration else run, files, scores=scores is not None, options=reading, **given)
    if scores and spelling.scores is not None:
        with whole_file(scores) as path:
            spelling.scores.to_csv(path, index=False)
    if out:
        save_run(spelling.run, out, "learned" if no_calibration else "adapted", overwrite)
    if not spelling.letters and spelling.scores is not None:
        called = f"{(spelling.scores['score'] > 0).sum():,} of {len(spelling.scores):,} flashes look like targets"
        show_note(f"This is an oddball task, with no letters. {called}; --scores writes each one's score.")
    show_letters(spelling.letters, spelling.typed, spelling.delay, as_json, marks_unspelled=spelling._on_screen is None)


def gather_recordings(first: Path, rest: tuple[str, ...]) -> tuple[str, ...]:
    """Return all the arguments as recordings, since with --no-calibration the first one is not a run."""
    from ..runs.run import RUN_FILE

    if (first / RUN_FILE).is_file():
        raise PlotcnnError(f"{first}: is a run, and --no-calibration takes none. Leave out one or the other.")
    return (str(first), *rest)


def save_run(run: "Run | None", out: Path, kind: str, overwrite: bool = False) -> None:
    """Save the run that spelling learned or adapted, if there is one, and say where."""
    if run:
        run.save(out, overwrite=overwrite)
    show_note(f"The {kind} run is in {out}" if run else "No run was saved: fewer than two letters were sure.")


def show_letters(letters: list[Letter], typed: str, delay: float, as_json: bool, marks_unspelled: bool = True) -> None:
    """Print what was typed, or JSON. Unless the text `marks_unspelled` letters, each "?" in it was typed."""
    content = {"text": text_of(letters), "typed": typed, "letters": list(map(asdict, letters))}
    click.echo(json.dumps(content | {"delay": delay}, indent=2) if as_json else content["typed"])
    doubts = [
        f"{n} ({letter.symbol}, {letter.probability:.0%})" for n, letter in enumerate(letters, 1) if letter.unsure
    ]
    if doubts and not as_json:
        marked = "".join(f"({letter.symbol})" if letter.unsure else letter.symbol for letter in letters)
        show_note(f"Unsure of letter {join_names(doubts, 10)}: {marked}")
    if UNKNOWN in typed and marks_unspelled and not as_json:
        _account_for_question_marks(letters)


def _account_for_question_marks(letters: list[Letter]) -> None:
    """Say what each question mark in the text means.

    A matrix may have a question mark among its keys, which looks just like a letter that was left unspelled.
    """
    numbers: dict[str | None, list[str]] = defaultdict(list)
    for number, letter in enumerate(letters, 1):
        if letter.symbol == UNKNOWN:
            numbers[letter.unspelled].append(str(number))
    for reason, own in numbers.items():
        show_note(f"The ? at letter {join_names(own, 10)} {_QUESTION_MARKS[reason]}.")
