"""plotcnn simulate"""

import json
from pathlib import Path
from typing import Any

import click

from ..core.errors import collect_warnings, warn
from . import options
from .sections import Command
from .terminal import show_note, show_table


@click.command("simulate", cls=Command)
@click.argument("run", type=options.FOLDER)
@click.argument("recording")
@click.option(
    "--text", type=options.FOLDER, required=True, metavar="FILE", help="What to type, with a phrase on each line."
)
@click.option("--held-out", is_flag=True, help="Use only the recording's letters that the run was not trained on.")
@options.seed
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="Try the other settings too, and write a report.")
@options.keyboard
@options.reading_with_no_timing
def command(
    run: Path, recording: str, text: Path, held_out: bool, seed: int, as_json: bool, out: Path | None, **given: Any
) -> None:
    """Simulate how fast a person would type.

    RUN is their trained model's folder. RECORDING is a labelled one of theirs that it was not trained on.
    """
    from ..api.simulate import simulation_inputs
    from ..experiments.workspace import Workspace
    from ..keyboard.simulation.comparison import compare_settings
    from ..keyboard.simulation.outcome import figures, in_words, simulated

    workspace = Workspace(out, command=options.command_line()) if out else None
    settings = options.take_keyboard(given)
    with collect_warnings() as notes:
        reading = options.take_reading(given | {"flash_interval": None, "letter_pause": None})
        inputs = simulation_inputs(run, recording, text, settings, reading, held_out=held_out)
    if workspace:
        outcome = compare_settings(*inputs, settings, seed, workspace, notes)
        found = outcome.metrics
        if not as_json:
            show_table(outcome.table)
        show_note(f"Report: {workspace.out / 'report.html'}")
    else:
        found = figures(simulated(*inputs, settings, seed))
    if found["gave_up"]:
        warn("the person made no right choice in many tries, so the rest of the text was given up. Is there a P300?")
    click.echo(json.dumps(found, indent=2) if as_json else in_words(found))
