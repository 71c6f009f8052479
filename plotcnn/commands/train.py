"""plotcnn train"""

import shlex
from pathlib import Path
from typing import Any

import click

from ..core.ownership import TENSORBOARD, safe_name
from ..models import DEFAULT_ARCH
from . import options
from .sections import Command
from .terminal import show_table


@click.command("train", cls=Command)
@options.files
@click.option(
    "--arch",
    type=options.ARCH,
    help=f"The method.  [default: {DEFAULT_ARCH}; msv16 with --recipe as-drawn, or that of --from]",
)
@options.net
@click.option(
    "--from", "start", type=options.FOLDER, metavar="DIR", help="Start from this run, such as one of other people."
)
@click.option("--out", type=options.FOLDER, metavar="DIR", help="The run folder.  [default: a new one in outputs/]")
@click.option("--tensorboard", is_flag=True, help="Write a net's learning curves into the run, for TensorBoard.")
@options.splitting
@options.repetitions
@options.method
@options.reading
@options.overwrite
def command(files: tuple[str, ...], arch: str | None, out: Path | None, overwrite: bool, **given: Any) -> None:
    """Train on labelled recordings, and test on held-out letters. The folder that this writes is called a run.

    Without --test, a file follows its published split, or else holds out its last 30% of letters.
    """
    from ..api.train import train
    from ..runs.settings import choose_arch

    reading = options.take_reading(given)
    if given["start"] and options.is_default("recipe"):
        given["recipe"] = None
    if out is None:
        method = arch or ("tuned" if given["start"] else choose_arch(None, None, given["recipe"]))
        method = safe_name(given["net"].stem) if given["net"] else method
        name = f"{safe_name(Path(files[0]).stem)}-{method}"
        out = Path("outputs", name) if overwrite else options.fresh_folder(name)
    run = train(
        files,
        arch=arch,
        out=out,
        options=reading,
        overwrite=overwrite,
        **options.given_flags(given),
    )
    show_metrics(run.metrics)
    click.echo(f"Run:    {out}\nReport: {out / 'report.html'}")
    if given["tensorboard"]:
        click.echo(f"Curves: {shlex.join(['tensorboard', '--logdir', str(out / TENSORBOARD)])}")


def show_metrics(metrics: dict[str, Any]) -> None:
    """Print what a run achieved."""
    from ..readers.markers.labels import described_markers
    from ..report.training import accuracy_table, idle_summary, signal_summary, stopping_summary, verdict

    if metrics["letter_accuracy"] or metrics["accuracy_by_averaged"]:
        show_table(accuracy_table(metrics))
    if metrics["decoded"] is not None:
        click.echo(f"\nDecoded:  {metrics['decoded']}\nExpected: {metrics['expected'] or 'unknown'}\n")
    if metrics["stopping"] and not metrics["averaged"]:
        click.echo(f"Those are forced choices. {stopping_summary(metrics)}")
    if metrics["idle"]:
        click.echo(idle_summary(metrics["idle"]))
    if markers := described_markers(metrics["markers"]):
        click.echo(f"Markers taken as {markers}.")
    click.echo(f"{verdict(metrics)}\n{signal_summary(metrics)}\n{metrics['leak_check']['summary']}")
