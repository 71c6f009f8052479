"""plotcnn download"""

from pathlib import Path

import click

from . import options


@click.command("download")
@click.argument("name", type=click.Choice(["als"]), metavar="als")
@click.option(
    "--out",
    type=options.FOLDER,
    default="outputs/als",
    show_default=True,
    metavar="DIR",
    help="The folder to download into.",
)
@click.option("--mirror", metavar="ADDRESS", help="A web folder that holds A01.mat to A08.mat.")
def command(name: str, out: Path, mirror: str | None) -> None:
    """Get the paper's recordings of eight people with ALS.

    They are BNCI's set 008-2014, by Riccio and others (2013).
    """
    from ..readers.download import download_als

    download_als(out, mirror)
    click.echo(f"The {name.upper()} set is in {out}. Next: plotcnn reproduce {out} --out outputs/table")
