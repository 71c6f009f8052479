"""plotcnn explain"""

from pathlib import Path
from typing import Any

import click

from . import options
from .sections import Command


@click.command("explain", cls=Command)
@click.argument("run", type=options.FOLDER, metavar="DIR")
@click.argument("file")
@click.option("--out", type=options.FOLDER, required=True, metavar="DIR", help="The folder to write.")
@click.option("--letter", "letters", type=int, multiple=True, metavar="N", help="Only the Nth; may be repeated.")
@options.repetitions
@options.reading
@options.overwrite
def command(run: Path, file: str, out: Path, **given: Any) -> None:
    """Show on the waveforms why the run in DIR chooses each letter of FILE."""
    from ..api.explain import explain

    reading = options.take_reading(given)
    for explanation in explain(run, file, out, options=reading, command=options.command_line(), **given):
        click.echo(f"{explanation.number}. {explanation.sentence}")
    click.echo(f"Report: {out / 'report.html'}")
