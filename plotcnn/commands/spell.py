"""plotcnn spell"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import PlotcnnError
from ..core.layout import typed
from ..core.names import listed
from ..core.ownership import safe_name
from ..core.storage import check_destination, check_output_file, whole_file
from . import options
from .terminal import show_note

if TYPE_CHECKING:
    from ..spelling.letters import Letter

as_json = click.option("--json", "as_json", is_flag=True, help="Print the text and each letter's probability as JSON.")


@click.command("spell")
@click.argument("run", type=options.FOLDER, metavar="DIR")
@options.files
@options.policy
@click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="For the adapted run.  [default: a new one in outputs/]"
)
@as_json
@click.option("--scores", type=options.FOLDER, metavar="OUT.csv", help="Write every flash's score.")
@options.reading
@options.overwrite
def command(
    run: Path,
    files: tuple[str, ...],
    as_json: bool,
    scores: Path | None,
    out: Path | None,
    overwrite: bool,
    **given: Any,
) -> None:
    """Decode recordings with the run in DIR. They need no labels."""
    from ..api.spell import spell
    from ..runs.run import RUN_FILE

    reading = options.take_reading(given)
    if scores:
        check_output_file(scores, "trial,code,score", inputs=[*files, *run.glob("*.*"), given["language"] or run])
    if out and not given["adapt"]:
        raise PlotcnnError("--out is where an adapted run goes. Add --adapt, or leave it out.")
    if given["adapt"]:
        out = out or options.fresh_folder(f"{safe_name(run.resolve().name)}-adapted")
        if run.resolve().is_relative_to(out.resolve()):
            raise PlotcnnError(
                f"{out}: holds the run that is being adapted, which stays as it is. Choose another --out."
            )
        check_destination(out, RUN_FILE, overwrite=overwrite)

    spelling = spell(run, files, scores=scores is not None, options=reading, **given)
    if scores and spelling.scores is not None:
        with whole_file(scores) as path:
            spelling.scores.to_csv(path, index=False)
    if out:
        spelling.run.save(out, overwrite=overwrite)
        show_note(f"The adapted run is in {out}")
    if not spelling.letters and spelling.scores is not None:
        called = f"{(spelling.scores['score'] > 0).sum():,} of {len(spelling.scores):,} flashes look like targets"
        show_note(f"This is an oddball task, with no letters. {called}; --scores writes each one's score.")
    show_letters(spelling.letters, spelling.delay, as_json)


def show_letters(letters: list["Letter"], delay: float, as_json: bool) -> None:
    """Print what was typed, or JSON."""
    symbols = [letter.symbol for letter in letters]
    content = {"text": "".join(symbols), "typed": typed(symbols), "letters": list(map(asdict, letters))}
    click.echo(json.dumps(content | {"delay": delay}, indent=2) if as_json else content["typed"])
    doubts = [
        f"{n} ({letter.symbol}, {letter.probability:.0%})" for n, letter in enumerate(letters, 1) if letter.unsure
    ]
    if doubts and not as_json:
        marked = "".join(f"({letter.symbol})" if letter.unsure else letter.symbol for letter in letters)
        show_note(f"Unsure of letter {listed(doubts, 10)}: {marked}")
