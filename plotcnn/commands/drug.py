"""plotcnn drug"""

from pathlib import Path
from typing import Any

import click

from ..core.errors import PlotcnnError, count
from ..core.storage import check_output_file, whole_file
from . import options
from .sections import Command, section

flags = section(
    "The drugged recording",
    click.option("--basal", metavar="FILE", help="Add the P300s to this EEG.  [default: synthetic]"),
    click.option("--template", metavar="FILE", help="Take the P300 from this labelled recording."),
    click.option("--text", help="What is spelled.  [default: the ALS set's 35 letters]"),
    click.option("--matrix", metavar="ROW/ROW/...", help="The symbols, row by row.  [default: 6 x 6]"),
    click.option(
        "--repetitions",
        type=int,
        metavar="N",
        help="How often each row and column flashes for a letter.  [default: 10]",
    ),
    click.option(
        "--flash-interval", type=float, metavar="SECONDS", help="The time from one flash to the next.  [default: 0.25]"
    ),
    click.option("--letter-pause", type=float, metavar="SECONDS", help="The pause between letters.  [default: 4]"),
    click.option(
        "--latency-jitter",
        type=float,
        metavar="SECONDS",
        help="The standard deviation of the P300's latency.  [default: 0.025]",
    ),
    click.option(
        "--amplitude-jitter",
        type=float,
        metavar="X",
        help="The standard deviation of the logarithm of its amplitude.  [default: 0.25]",
    ),
)


@click.command("drug", cls=Command)
@click.option("--out", type=options.FOLDER, required=True, metavar="FILE_raw.fif", help="The recording to write.")
@click.option("--boost", type=float, metavar="X", help="The P300's strength; 1 is like a real person.  [default: 1]")
@flags
@options.seed
@options.overwrite
def command(out: Path, overwrite: bool, **given: Any) -> None:
    """Make a recording with a P300 of known strength.

    It is pseudo-real: the P300 is added at every target flash to basal EEG, which has none.
    """
    from ..experiments.drugged import DruggingInputs
    from ..readers.mne_objects import stored_description

    if not out.name.endswith((".fif", ".fif.gz")):
        raise PlotcnnError(f"{out}: MNE's files end in .fif. Use a name such as drugged_raw.fif.")
    check_output_file(
        out, "plotcnn drugged recording", inputs=filter(None, (given["basal"], given["template"])), overwrite=overwrite
    )
    raw = DruggingInputs.of(**given).drugged()
    if raw.n_times * len(raw.ch_names) * 8 > 2e9:
        raise PlotcnnError(f"{out}: would pass the 2 GB that one FIF file holds. Shorten the text or the basal EEG.")
    with whole_file(out) as path:
        raw.save(path, fmt="double", verbose="error")  # so that boost 0 is the basal signal to the last bit
    truth = stored_description(raw.info)
    click.echo(f"Wrote {out}: {count(len(truth['text']), 'letter')} at boost {truth['boost']:g}: {truth['text']}")
