"""plotcnn validate permutation, plotcnn validate boost"""

from typing import TYPE_CHECKING, Any

import click

from ..core.errors import PlotcnnError, collect_warnings
from . import drug, options
from .sections import Command
from .terminal import show_table

if TYPE_CHECKING:
    from ..experiments.workspace import Outcome, Workspace


@click.group("validate")
def command() -> None:
    """Check that an accuracy is real.

    There are two checks, and each gives a verdict and a report.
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
def permutation(files: tuple[str, ...], arch: str | None, shuffles: int | None, **given: Any) -> None:
    """Train again on shuffled labels, and see whether the real labels do better."""
    from ..experiments import permutation as check
    from ..models import method
    from ..runs.fitting import prepare

    workspace, reading = options.take_workspace(given), options.take_reading(given)
    split = given.pop("test"), given.pop("train_letters")
    settings = options.take_settings(given, arch)
    shuffles = shuffles or (99 if method(settings.arch).quick else check.FEWEST_SHUFFLES)
    with collect_warnings() as found:
        data = prepare(files, *split, reading, settings.preprocessing)
    outcome = check.permutation(data, settings, shuffles, workspace, found)
    show_outcome(outcome, workspace)
    if outcome.metrics["leak_check"]["shared_letters"]:
        raise PlotcnnError(f"{outcome.metrics['leak_check']['summary']} Test on other letters than those that train.")


def _levels(_: click.Context, __: click.Parameter, value: str) -> list[float]:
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
    callback=_levels,
    help="The strengths of the P300 to try, from 0.",
)
@options.experiment
@drug.flags
@options.method
def boost(arch: str | None, levels: list[float], **given: Any) -> None:
    """Train on drugged EEG with no P300, then with stronger and stronger ones."""
    from ..experiments import boost as check

    workspace, inputs = options.take_workspace(given), drug.take_inputs(given)
    show_outcome(check.boost(inputs, options.take_settings(given, arch), levels, workspace), workspace)


def show_outcome(outcome: "Outcome", workspace: "Workspace") -> None:
    """Print an experiment's table and verdict."""
    show_table(outcome.table)
    leaks = outcome.metrics["leak_check"]
    click.echo(f"\n{outcome.page.verdict}" + (f"\n{leaks['summary']}" if leaks["passed"] else ""))
    click.echo(f"Report: {workspace.out / 'report.html'}")
