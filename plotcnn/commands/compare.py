"""plotcnn compare"""

from typing import Any

import click

from . import options
from .sections import Command
from .validate import show_outcome


@click.command("compare", cls=Command)
@options.files
@options.archs(("plotnet", "lda", "toeplitz-lda"))
@options.nets
@click.option("--one-person", is_flag=True, help="All the files are one person's, and train together.")
@click.option("--seeds", type=click.IntRange(1, 100), default=1, metavar="N", help="Average each net over N seeds.")
@options.experiment
@options.splitting
@options.method
@options.reading
def command(files: tuple[str, ...], archs: tuple[str, ...], one_person: bool, seeds: int, **given: Any) -> None:
    """Compare methods on the same letters.

    Each file is a person. Two files whose names differ only in "train" and "test" are one person's training and test.
    """
    from ..experiments.comparison import compare
    from ..experiments.people import people_from

    workspace, reading = options.take_workspace(given), options.take_reading(given)
    people, train_letters = people_from(files, given.pop("test"), one_person), given.pop("train_letters")
    methods = options.take_several_settings(given, archs)
    show_outcome(compare(people, methods, train_letters, reading, seeds, workspace), workspace)
