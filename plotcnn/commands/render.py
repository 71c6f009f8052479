"""plotcnn render"""

from pathlib import Path
from typing import Any

import click

from . import options
from .sections import Command


@click.command("render", cls=Command)
@options.files
@click.option("--out", type=options.FOLDER, required=True, metavar="DIR", help="The folder to write.")
@options.repetitions
@options.plots
@click.option("--single", is_flag=True, help="Draw every flash, as PlotNet reads it, and not averages.")
@click.option("--run", type=options.FOLDER, metavar="DIR", help="Draw the plots that this run reads.")
@options.reading
@options.overwrite
def command(files: tuple[str, ...], out: Path, **given: Any) -> None:
    """Draw the plots that a net reads.

    They are written as PNG files, and as one array.
    """
    from ..api.render import render

    reading = options.take_reading(given)
    tensors = render(files, out, options=reading, **given)
    click.echo(f"Drew {tensors:,} tensors into {out}, each with a plot of every channel.")
    click.echo(f"Start with {out / 'contact_sheet.png'}")
