"""plotcnn simulate"""

import json
from pathlib import Path
from typing import Any

import click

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
def command(as_json: bool, out: Path | None, **given: Any) -> None:
    """Simulate how fast a person would type.

    RUN is their trained model's folder. RECORDING is a labelled one of theirs that it was not trained on.
    """
    from ..api.simulate import simulate

    # The two flags of time are the keyboard's here, and not the recording's.
    timing = {name: given[name] for name in ("flash_interval", "letter_pause")}
    given |= dict.fromkeys(timing)
    reading = options.take_reading(given)
    outcome = simulate(**given, **timing, options=reading, out=out)
    if out and not as_json:
        show_table(outcome.text_table)
    if out:
        show_note(f"Report: {out / 'report.html'}")
    click.echo(json.dumps(outcome.metrics, indent=2) if as_json else outcome.verdict)
