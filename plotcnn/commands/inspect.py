"""plotcnn inspect"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import PlotcnnError, count
from ..core.storage import check_output_file, whole_file
from . import amplifier, options
from .sections import Command
from .terminal import show_note

if TYPE_CHECKING:
    from ..api.inspect import Inspection

_CREATOR = "plotcnn inspect"


@click.command("inspect", cls=Command)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--json", "as_json", is_flag=True, help="Print a list with an object for each file or amplifier.")
@click.option("--plot", type=options.FOLDER, metavar="OUT.png", help="Draw one file's target and non-target averages.")
@options.reading
@amplifier.stream
@amplifier.board
def command(files: tuple[str, ...], as_json: bool, plot: Path | None, **given: Any) -> None:
    """Show what is in recordings, and what is wrong with them.

    With --eeg or --board, it listens to that amplifier for ten seconds, and says whether it is fit to type on.
    """
    if bool(files) == bool(given["eeg"] or given["board"]):
        raise click.UsageError("Give either files, or an amplifier with --eeg or --board.")
    if files:
        amplifier.refuse_flags("--board", amplifier.BOARD_FLAGS)
        amplifier.refuse_flags("--eeg", ("wait", "network"))
        _inspect_files(files, as_json, plot, given)
    else:
        _inspect_amplifier(as_json, given)


def _inspect_amplifier(as_json: bool, given: dict[str, Any]) -> None:
    import time

    from ..live.amplifiers.channel_map import names_in
    from ..live.amplifiers.feed import Feed
    from ..live.amplifiers.lsl import load_lsl
    from ..live.amplifiers.sources import open_amplifier
    from ..live.amplifiers.survey import LISTENING, survey

    lsl = load_lsl(given["network"]) if given["eeg"] else None
    clock = lsl.local_clock if lsl else time.perf_counter
    source = amplifier.take_source(given)
    amplifier.refuse_flags("a file", ("plot", *(given.keys() - {"channels", "unit", "network"})))
    with open_amplifier(source, lsl, clock) as device:
        feed = Feed(device, clock, names_in(given["channels"]), unit=given["unit"])
        show_note(f"Listening to {feed.name} for {LISTENING:g} s.")
        facts = survey(feed, clock)
    click.echo(json.dumps([facts], indent=2) if as_json else "\n".join(_amplifier_lines(facts)))


def _amplifier_lines(facts: dict[str, Any]) -> list[str]:
    rows = []
    if facts["sfreq"]:
        bursts = f", in bursts of {1000 * facts['burst']:.0f} ms" if facts["burst"] else ""
        rows.append(("Rate", f"{facts['sfreq']:g} Hz; it states {facts['stated_sfreq']:g} Hz"))
        rows.append(("Jitter", f"{1000 * facts['jitter']:.0f} ms{bursts}, timed by its {facts['timed_by']}"))
    if facts["electrodes"]:
        rows += [("Lost", f"{facts['lost']:.1%} of the samples"), ("Unit", facts["unit"]), *facts["electrodes"].items()]
    rows += [("Warning", warning) for warning in facts["warnings"]]
    verdict = "It is fit to type on." if facts["fit"] else " ".join(["It is not fit to type on.", *facts["problems"]])
    return [facts["amplifier"], *(f"  {name:9} {value}" for name, value in rows), verdict]


def _inspect_files(files: tuple[str, ...], as_json: bool, plot: Path | None, given: dict[str, Any]) -> None:
    from ..api.inspect import inspect

    reading, facts, failures = options.take_reading(given), [], []
    reading.check_for(len(files))
    if plot:
        check_output_file(plot, _CREATOR, inputs=files)
        if len(files) > 1 or plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise PlotcnnError(f"{plot}: --plot draws one recording, as .png, .svg or .pdf. Give one of each.")
    for file in files:
        try:
            found = inspect(file, options=reading)
        except PlotcnnError as error:
            failures.append(error.for_command_line)
            continue
        facts.append(found.facts)
        if not as_json:
            click.echo("\n".join(_recording_lines(found)) + "\n")
        if plot:
            _draw_averages(found, plot)
    if as_json and facts:
        click.echo(json.dumps(facts, indent=2))
    if failures:
        raise PlotcnnError("\n".join(failures))


def _recording_lines(found: "Inspection") -> list[str]:
    from ..preprocessing.setup import Setup
    from ..readers.markers.labels import described_markers

    facts = found.facts
    averaged = found.flashes is not None and Setup.of(found.flashes).averaged
    ready_made = "pictures of averages, each of which counts below as one flash" if averaged else "ready-made epochs"
    classes = (
        f": {facts['targets']:,} targets, {facts['non_targets']:,} non-targets" if facts["targets"] else ", unlabelled"
    )
    repetitions = count(facts["repetitions"] or 0, "repetition")
    rows = {
        "Rate": f"{facts['sfreq']:g} Hz",
        "Length": f"{facts['seconds']:,.1f} s" if facts["seconds"] else ready_made,
        "Channels": f"{len(facts['channels'])}: {', '.join(facts['channels'])}",
        "Bad": ", ".join(facts["bad_channels"]),
        "Flashes": f"{facts['flashes']:,}{classes}" if facts["flashes"] else "none could be used; see the warning",
        "Letters": f"{facts['letters']}, each up to {repetitions} of {facts['codes']} codes"
        if facts["letters"]
        else facts["flashes"] and "none: an oddball task",
        "Timing": facts["flash_interval"]
        and f"a flash every {1000 * facts['flash_interval']:.0f} ms"
        + (f", {facts['letter_pause']:.1f} s between letters" if facts["letter_pause"] else ""),
        "Markers": described_markers(facts["markers"]),
        "Text": facts["text"],
        "P300": facts["auc"]
        and f"single-{'plot' if averaged else 'flash'} AUC {facts['auc']:.2f}, cross-validated LDA",
    }
    lines = [f"  {name:10}{value}" for name, value in rows.items() if value]
    return [facts["file"], *lines, *(f"  Warning   {warning}" for warning in facts["warnings"])]


def _draw_averages(found: "Inspection", plot: Path) -> None:
    from ..preprocessing.scaling import Scale
    from ..report.figures import apply_style, averages_figure

    if found.flashes is None or not (found.facts["targets"] and found.facts["non_targets"]):
        raise PlotcnnError(f"{found.facts['file']}: has no labelled targets and non-targets to draw. Leave out --plot.")
    kept = ~found.flashes.metadata["rejected"].to_numpy()
    X, table = found.flashes.get_data(copy=False)[kept], found.flashes.metadata[kept]
    scale = Scale.learn(X)
    volts = 1e-7 < scale.spread.max() < 3e-4
    X = scale.apply(X) * (1e6 * scale.spread[:, None] if volts else 1)
    labels, rate = table["target"].to_numpy(), found.flashes.info["sfreq"]
    with whole_file(plot) as path, apply_style("".join(found.flashes.ch_names)):
        averages_figure(X, labels, rate, found.flashes.ch_names, "Microvolts" if volts else "Robust SDs").savefig(
            path, metadata={"Creator": _CREATOR}
        )
