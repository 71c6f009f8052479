"""plotcnn replay"""

from typing import Any

import click

from . import amplifier, options
from .sections import Command


@click.command("replay", cls=Command)
@click.argument("file")
@click.option("--speed", type=options.Number(0.01, 100), default=1, metavar="X", help="Play X times as fast.")
@click.option(
    "--name",
    default="plotcnn-replay",
    show_default=True,
    help="The name of the EEG stream. That of the markers is the same with -markers added.",
)
@click.option(
    "--wait",
    type=options.Number(0),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for a listener.",
)
@click.option(
    "--burst",
    type=options.Number(0, 5),
    default=0,
    metavar="SECONDS",
    help="Send this much EEG at once, as a wireless amplifier does.",
)
@click.option(
    "--jitter",
    type=options.Number(0, 1),
    default=0,
    metavar="SECONDS",
    help="Send each piece late by a random time up to this.",
)
@amplifier.network
@options.reading
def command(
    file: str, name: str, speed: float, wait: float, burst: float, jitter: float, network: bool, **given: Any
) -> None:
    """Play a recording into Lab Streaming Layer.

    This lets you try `live` with no amplifier.
    """
    from ..live.amplifiers.lsl import load_lsl
    from ..live.player import replay

    replay(load_lsl(network), file, options.take_reading(given), name, speed, wait, burst, jitter)
