"""plotcnn live"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import collect_warnings
from . import options, spell
from .sections import Command
from .terminal import interruptible, show_note

if TYPE_CHECKING:
    from ..live.session import Update

network = click.option("--network", is_flag=True, help="Let LSL reach other computers too.  [default: only this one]")
recording_folder = click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The folder to record into.  [default: a new one in outputs/]"
)
eeg = click.option("--eeg", metavar="NAME", help="The name of the LSL stream of EEG.  [default: the only one]")
wait = click.option(
    "--wait",
    type=options.Number(0),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long to look for a stream.",
)


@click.command("live", cls=Command)
@click.argument("run", type=options.FOLDER, metavar="[RUN]", required=False)
@spell.no_calibration
@options.policy
@recording_folder
@eeg
@click.option("--markers", metavar="NAME", help="The name of the LSL stream of markers.  [default: the only one]")
@wait
@network
@options.unit
@options.layout
@options.marker_table
@spell.as_json
def command(
    run: Path | None, no_calibration: bool, out: Path | None, wait: float, network: bool, as_json: bool, **given: Any
) -> None:
    """Spell as another program flashes the matrix.

    The EEG and the markers come from Lab Streaming Layer (LSL). RUN is the folder that `plotcnn train` wrote.

    It is research software, not a medical device.
    """
    from ..core.storage import not_written
    from ..live.amplifiers.lsl import library
    from ..live.listener import Listener
    from ..live.recorder import HEADER, check_unused
    from ..readers.recording import ReadOptions
    from ..runs.learning import learned_run
    from ..runs.run import as_run
    from ..spelling.letters import typed
    from ..spelling.policy import Policy

    if no_calibration == (run is not None):
        raise click.UsageError("Give either a run folder or --no-calibration.")
    out = out or options.fresh_folder("live")
    check_unused(out)
    names = given.pop("eeg"), given.pop("markers")
    reading = ReadOptions(
        **{name: given.pop(name) for name in ("unit", "matrix", "code_order", "groups", "marker_table")}
    )
    listener = None
    try:
        with collect_warnings():  # so that each is said once
            listener = Listener(
                library(network), as_run(run) if run else None, Policy(**given), out, names, wait, reading
            )
            with interruptible() as interrupted:
                for update in listener.updates(interrupted):
                    _show(update, typed(listener.session.letters))
    except OSError as error:
        raise not_written(out, error) from error
    finally:
        if listener:
            if sys.stderr.isatty():  # clear an undecided letter's line
                click.echo("\r\x1b[K", err=True, nl=False)
            decoder = listener.session.decoder
            spell.show_letters(decoder.letters, typed(decoder.letters), decoder.posterior.alignment.delay, as_json)
            show_note(f"The recording is {out / HEADER}")
            if no_calibration or given["adapt"]:
                kind = "learned" if no_calibration else "adapted"
                spell.save_run(learned_run(decoder), out / kind, kind)


def _show(update: "Update", text: str) -> None:
    if update.corrected:
        click.echo(f"{text[-40:]} | read again", err=True)
        return
    idle = "nobody is choosing; " * bool(update.letter and update.letter.idle)
    leaders = (
        idle + "  ".join(f"{symbol} {probability:4.0%}" for symbol, probability in update.leaders) or "no EEG to weigh"
    )
    line = (
        f"{text[-40:] or '...'} | {'decided at' if update.letter else 'repetition'} {update.repetitions:2}: {leaders}"
    )
    # On a terminal each line overwrites the last, until a letter is decided.
    click.echo(
        f"{line}\x1b[K\r" if sys.stderr.isatty() else line, err=True, nl=bool(update.letter) or not sys.stderr.isatty()
    )
