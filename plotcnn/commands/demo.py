"""plotcnn demo"""

from pathlib import Path

import click

from ..storage import whole_folder
from . import options
from .train import show_metrics

_RECORDING = "synthetic_raw.fif"
_TRAIN_LETTERS = 15


@click.command("demo")
@click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The folder to write.  [default: a new one in outputs/]"
)
@click.option(
    "--epochs", type=click.IntRange(1), metavar="N", default=8, show_default=True, help="How long MSV16 trains."
)
@options.seed
@options.overwrite
def command(out: Path | None, epochs: int, seed: int, overwrite: bool) -> None:
    """Go the whole way on a synthetic recording; nothing is downloaded."""
    import drugging

    from ..pipeline import train
    from ..rendering import render

    out = out or (Path("outputs", "demo") if overwrite else options.fresh_folder("demo"))
    with whole_folder(out, _RECORDING, overwrite=overwrite) as folder:
        click.echo("Making a synthetic recording: 8 channels, 35 letters, 10 repetitions.", err=True)
        recording = folder / _RECORDING
        drugging.drug(drugging.Settings(seed=seed)).save(recording, verbose="error")
        run = train(
            recording,
            arch="msv16",
            out=folder / "msv16",
            train_letters=_TRAIN_LETTERS,
            seed=seed,
            epochs=epochs,
            command=options.command_line(),
        )
        render(recording, folder / "plots", run=run)
    show_metrics(run.metrics)
    click.echo(f"Recording: {out / _RECORDING}\nPlots:     {out / 'plots' / 'contact_sheet.png'}")
    click.echo(f"Report:    {out / 'msv16' / 'report.html'}")
