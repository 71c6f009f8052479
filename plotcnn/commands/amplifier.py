"""The flags that say where live EEG comes from."""

from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from . import options
from .sections import section

if TYPE_CHECKING:
    from ..live.amplifiers.brainflow_board import BoardSettings
    from ..live.amplifiers.sources import StreamSettings

BOARD_FLAGS = ("serial_port", "address", "board_option")

network = click.option("--network", is_flag=True, help="Let LSL reach other computers too.  [default: only this one]")
stream = section(
    "EEG from Lab Streaming Layer",
    click.option("--eeg", metavar="NAME", help="The name of the LSL stream of EEG."),
    click.option(
        "--wait",
        type=options.Number(0),
        default=30,
        show_default=True,
        metavar="SECONDS",
        help="How long to look for a stream.",
    ),
    network,
)
board = section(
    "EEG from an amplifier that BrainFlow drives",
    click.option("--board", metavar="NAME", help="BrainFlow's name for it, such as cyton, unicorn or synthetic."),
    click.option("--serial-port", metavar="PORT", help="Where its dongle is, such as COM3 or /dev/ttyUSB0."),
    click.option("--address", metavar="MAC|IP[:PORT]", help="Its Bluetooth or network address."),
    click.option(
        "--board-option",
        multiple=True,
        metavar="NAME=VALUE",
        help="Another of BrainFlow's input parameters; may be repeated.",
    ),
)
channels = click.option(
    "--channels",
    multiple=True,
    metavar="A,B,...",
    help="The electrodes to use. Where they can be moved, these name the inputs in order, and a dash skips one.",
)


def refuse_flags(source: str, names: tuple[str, ...]) -> None:
    """Refuse these flags, since their `source` was not chosen."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            flag = next(each.opts[0] for each in context.command.params if each.name == name)
            raise click.UsageError(f"{flag} goes only with {source}.")


def take_source(given: dict[str, Any]) -> "StreamSettings | BoardSettings":
    """Remove the `board` flags, --eeg and --wait from a command's arguments. With no --board, it is a stream."""
    from ..live.amplifiers.brainflow_board import BoardSettings
    from ..live.amplifiers.sources import StreamSettings

    eeg, wait, name, *others = (given.pop(flag) for flag in ("eeg", "wait", "board", *BOARD_FLAGS))
    if name and eeg:
        raise click.UsageError("Give only one of --eeg and --board.")
    if name:
        return BoardSettings(name, *others)
    refuse_flags("--board", BOARD_FLAGS)
    return StreamSettings(eeg, wait)
