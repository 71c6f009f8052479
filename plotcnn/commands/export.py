"""plotcnn export"""

from pathlib import Path

import click

from . import options
from .sections import Command


@click.command("export", cls=Command)
@click.argument("run", type=options.FOLDER)
@click.option("--out", type=options.FOLDER, required=True, metavar="FILE", help="The file to write: .keras or .onnx.")
@options.overwrite
def command(run: Path, out: Path, overwrite: bool) -> None:
    """Write a run's net as a Keras or ONNX file.

    A net that reads plots takes what `render --run RUN` draws, divided by 255. The file needs no plotcnn.
    """
    from ..api.export import export

    shape = export(run, out, overwrite=overwrite)
    takes = "pixels from 0 to 1" if len(shape) == 3 else "filtered flashes, in the unit of the training EEG"
    click.echo(f"Wrote {out}. It takes a batch of {shape} {takes}, and scores each.")
