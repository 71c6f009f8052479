"""plotcnn live"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import collect_warnings
from . import amplifier, options, spell
from .sections import Command
from .status_line import last_line
from .terminal import interruptible, show_note

if TYPE_CHECKING:
    from ..live.session import Update

recording_folder = click.option(
    "--out", type=options.FOLDER, metavar="DIR", help="The folder to record into.  [default: a new one in outputs/]"
)


@click.command("live", cls=Command)
@click.argument("run", type=options.FOLDER, metavar="[RUN]", required=False)
@spell.no_calibration
@options.policy
@recording_folder
@click.option("--markers", metavar="NAME", help="The name of the LSL stream of markers.  [default: the only one]")
@amplifier.channels
@options.unit
@amplifier.stream
@amplifier.board
@options.layout
@options.marker_table
@spell.as_json
def command(
    run: Path | None, no_calibration: bool, out: Path | None, network: bool, as_json: bool, **given: Any
) -> None:
    """Spell as another program flashes the matrix.

    The markers come from Lab Streaming Layer (LSL), and so does the EEG unless you give --board. RUN is the folder that
    `plotcnn train` wrote.

    It is research software, not a medical device.
    """
    from ..core.storage import not_written
    from ..live.amplifiers.channel_map import names_in
    from ..live.amplifiers.lsl import load_lsl
    from ..live.listener import Inputs, Listener
    from ..live.recorder import HEADER, check_unused
    from ..readers.recording import ReadOptions
    from ..runs.learning import learned_run
    from ..runs.run import as_run
    from ..spelling.letters import typed_text
    from ..spelling.policy import Policy

    if no_calibration == (run is not None):
        raise click.UsageError("Give either a run folder or --no-calibration.")
    out = out or options.fresh_folder("live")
    check_unused(out)
    wait = given["wait"]
    inputs = Inputs(amplifier.take_source(given), names_in(given.pop("channels")), given.pop("markers"), wait)
    reading = ReadOptions(
        **{name: given.pop(name) for name in ("unit", "matrix", "code_order", "groups", "marker_table")}
    )
    listener = None
    try:
        with collect_warnings(), ExitStack() as stack:  # so that each warning is said once
            loaded = as_run(run) if run else None
            listener = Listener(load_lsl(network), loaded, Policy(**given), out, inputs, reading, stack)
            with interruptible() as interrupted, last_line.kept():
                for update in listener.updates(interrupted):
                    _show_update(update, typed_text(listener.session.letters if listener.session else []))
    except OSError as error:
        raise not_written(out, error) from error
    finally:
        if listener and listener.session is None:
            spell.show_letters([], "", 0.0, as_json)
        elif listener and listener.session:
            decoder = listener.session.decoder
            spell.show_letters(decoder.letters, typed_text(decoder.letters), decoder.posterior.alignment.delay, as_json)
            show_note(f"The recording is {out / HEADER}")
            if no_calibration or given["adapt"]:
                kind = "learned" if no_calibration else "adapted"
                spell.save_run(learned_run(decoder), out / kind, kind)


def _show_update(update: "Update", text: str) -> None:
    if update.corrected:
        show_note(f"{text[-40:]} | read again")
        return
    idle = "nobody is choosing; " * bool(update.letter and update.letter.idle)
    leaders = (
        idle + "  ".join(f"{symbol} {probability:4.0%}" for symbol, probability in update.leaders) or "no EEG to weigh"
    )
    line = (
        f"{text[-40:] or '...'} | {'decided at' if update.letter else 'repetition'} {update.repetitions:2}: {leaders}"
    )
    last_line.show_progress("" if update.letter else line)
    if update.letter:
        show_note(line)
