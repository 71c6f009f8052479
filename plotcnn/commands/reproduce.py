"""plotcnn reproduce"""

from pathlib import Path
from typing import Any

import click

from . import options
from .sections import Command
from .validate import show_outcome


@click.command("reproduce", cls=Command)
@click.argument("folder", type=options.FOLDER)
@options.archs(("vgg16", "sv16", "msv16", "hist"))
@options.nets
@options.experiment
@options.method
def command(folder: Path, archs: tuple[str, ...], nets: tuple[Path, ...], **given: Any) -> None:
    """Build the plot paper's Table I.

    FOLDER holds the ALS files, or their pictures.

    Without --recipe, both recipes stand beside the published figures. A folder of other people's .mat files gives the
    same table and figures for them.
    """
    from ..experiments.reproduction import reproduce
    from ..experiments.workspace import Workspace
    from ..runs.settings import several_settings

    running = {name: given.pop(name) for name in ("out", "jobs", "scheduler", "overwrite")}
    workspace = Workspace.at(**running)
    recipes = ("paper", "tuned") if options.is_default("recipe") else (given["recipe"],)
    with workspace:
        outcome = reproduce(folder, several_settings(archs, nets, given), recipes, workspace)
    show_outcome(outcome, running["out"])
