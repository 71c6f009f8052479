"""plotcnn compare"""

from typing import Any

import click

from ..models.registry import USUALLY_COMPARED
from . import options
from .sections import Command
from .validate import show_outcome


@click.command("compare", cls=Command)
@options.files
@options.archs(USUALLY_COMPARED)
@options.nets
@options.one_person
@click.option("--seeds", type=click.IntRange(1, 100), default=1, metavar="N", help="Average each net over N seeds.")
@options.experiment
@options.splitting
@options.method
@options.reading
def command(files: tuple[str, ...], **given: Any) -> None:
    """Compare methods on the same letters.

    Each file is a person. Two files whose names differ only in "train" and "test" are one person's training and test.
    """
    from ..api.compare import compare

    reading = options.take_reading(given)
    show_outcome(compare(files, options=reading, command=options.command_line(), **given), given["out"])
