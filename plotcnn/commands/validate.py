"""plotcnn validate permutation, plotcnn validate boost, plotcnn validate occlusion"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import PlotcnnError
from . import drug, options
from .sections import Command
from .terminal import show_table

if TYPE_CHECKING:
    from ..experiments.outcome import Outcome


@click.group("validate")
def command() -> None:
    """Look for the ways in which an accuracy can mislead.

    There are three checks, and each gives a verdict and a report.
    """


@command.command("permutation", cls=Command)
@options.files
@options.arch
@click.option(
    "--shuffles",
    "--permutations",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="How often to train on random labels.  [default: 99 for a quick method, 19 for a deep net]",
)
@options.experiment
@options.splitting
@options.method
@options.reading
def permutation(files: tuple[str, ...], **given: Any) -> None:
    """Train again on shuffled labels, and see whether the real labels do better."""
    from ..api.validate import validate_permutation
    from ..runs.checking import OTHER_LETTERS

    reading = options.take_reading(given)
    outcome = validate_permutation(files, options=reading, **given)
    show_outcome(outcome, given["out"])
    if outcome.metrics["leak_check"]["shared_letters"]:
        raise PlotcnnError(f"{outcome.metrics['leak_check']['summary']} {OTHER_LETTERS}")


def _parse_levels(_: click.Context, __: click.Parameter, value: str) -> list[float]:
    try:
        return [float(level) for level in value.split(",")]
    except ValueError:
        raise click.BadParameter(f"{value!r} is not a list of numbers such as 0,0.5,1.") from None


@command.command("boost", cls=Command)
@options.arch
@click.option(
    "--levels",
    default="0,0.5,1,2,4",
    show_default=True,
    callback=_parse_levels,
    help="The strengths of the P300 to try, from 0.",
)
@options.experiment
@drug.flags
@options.method
def boost(**given: Any) -> None:
    """Train on drugged EEG with no P300, then with stronger and stronger ones."""
    from ..api.validate import validate_boost

    show_outcome(validate_boost(**given), given["out"])


@command.command("occlusion", cls=Command)
@options.files
@options.arch
@options.one_person
@options.experiment
@options.splitting
@options.method
@options.reading
def occlusion(files: tuple[str, ...], **given: Any) -> None:
    """Hide each channel and each stretch of time, to see what the model reads and whether a brain made it.

    Each file is a person. Two files whose names differ only in "train" and "test" are one person's training and test.
    """
    from ..api.validate import validate_occlusion

    reading = options.take_reading(given)
    show_outcome(validate_occlusion(files, options=reading, **given), given["out"])


def show_outcome(outcome: "Outcome", out: Path) -> None:
    """Print an experiment's table and verdict, and what it could not check."""
    metrics = outcome.metrics
    for table in (outcome.text_table, *outcome.further_tables):
        show_table(table)
    click.echo(f"\n{outcome.verdict}")
    if outcome.passed is not None:
        for sentence in metrics["not_checked"]:
            click.echo(f"Not checked: {sentence}")
    elif metrics["leak_check"]["passed"]:
        click.echo(metrics["leak_check"]["summary"])
    click.echo(f"Report: {out / 'report.html'}")
