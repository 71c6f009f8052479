"""plotcnn explain"""

from pathlib import Path
from typing import Any

import click

from . import options, spell
from .sections import Command


@click.command("explain", cls=Command)
@click.argument("run", type=options.FOLDER, metavar="[RUN]")
@click.argument("file", nargs=-1, metavar="FILE...")
@click.option("--out", type=options.FOLDER, required=True, metavar="DIR", help="The folder to write.")
@click.option(
    "--letter", "letters", type=int, multiple=True, metavar="N", help="Explain only the Nth letter; may be repeated."
)
@spell.no_calibration
@options.policy
@options.engine
@options.reading
@options.overwrite
def command(run: Path, file: tuple[str, ...], out: Path, no_calibration: bool, **given: Any) -> None:
    """Show on the waveforms why each letter was chosen.

    The letters are those that `spell` types with the same RUN and flags. With --no-calibration, leave RUN out.
    An oddball task has no letters. It gets the examples that the model is surest of, and those it gets most wrong.
    """
    from ..api.explain import explain

    reading = options.take_reading(given)
    files = spell.gather_recordings(run, file) if no_calibration else file
    if not files:
        raise click.UsageError(spell.NO_RECORDING)
    chosen = None if no_calibration else run
    for explanation in explain(chosen, files, out, options=reading, command=options.command_line(), **given):
        click.echo(f"{explanation.number}. {explanation.sentence}")
    click.echo(f"Report: {out / 'report.html'}")
