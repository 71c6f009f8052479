"""plotcnn compare"""

from typing import Any

import click

from ..models.registry import USUALLY_COMPARED
from . import options
from .sections import Command, can_vary, section
from .validate import show_outcome


def _parse_own_letters(_: click.Context, __: click.Parameter, value: str | None) -> list[int] | None:
    if value is None:
        return None
    if not all(number.strip().isdecimal() for number in value.split(",")):
        raise click.BadParameter(f"{value!r} is not a list of whole numbers such as 0,2,5.")
    return [int(number) for number in value.split(",")]


def _parse_vary(ctx: click.Context, _: click.Parameter, given: tuple[str, ...]) -> dict[str, list[Any]]:
    """Read each NAME=A,B, with the values as the flag of that name would take them."""
    flags = {flag.opts[0].removeprefix("--"): flag for flag in ctx.command.params if can_vary(flag)}
    vary: dict[str, list[Any]] = {}
    for each in given:
        name, _equals, values = each.partition("=")
        if not (flag := flags.get(name.strip().removeprefix("--").replace("_", "-"))):
            raise click.BadParameter(f"{name!r} is no flag of the drawing or the training. Give {', '.join(flags)}.")
        if not values.strip():
            raise click.BadParameter(f"{each!r} has no values. Write it as size=64,150.")
        words = (value.strip() for value in values.split(","))
        parsed = [flag.type.convert(word.split(":") if flag.nargs > 1 else word, None, ctx) for word in words]
        vary.setdefault(str(flag.name), []).extend(parsed)
    return vary


_study = section(
    "A study",
    click.option("--folds", type=click.IntRange(2), metavar="K", help="Cross-validate over K runs of whole letters."),
    click.option("--across-people", is_flag=True, help="Test each person on a model of all the others."),
    click.option(
        "--own-letters",
        callback=_parse_own_letters,
        metavar="N,N,...",
        help="Tune that model on so many of the person's letters, and train on those alone too.  [default: 0]",
    ),
    click.option(
        "--vary",
        multiple=True,
        callback=_parse_vary,
        metavar="NAME=A,B",
        help="Make a method of each value of a drawing or training flag, as in size=64,150 or band=0.5:15,1:10. "
        "Given twice, each pair of values is one.",
    ),
)


@click.command("compare", cls=Command)
@options.files
@options.archs(USUALLY_COMPARED)
@options.nets
@options.one_person
@click.option("--seeds", type=click.IntRange(1, 100), default=1, metavar="N", help="Average each net over N seeds.")
@_study
@options.experiment
@options.splitting
@options.method
@options.reading
def command(files: tuple[str, ...], **given: Any) -> None:
    """Compare methods on the same letters: within each person, across people, or across drawings.

    Each file is a person. Two files whose names differ only in "train" and "test" are one person's training and test.
    """
    from ..api.compare import compare

    reading = options.take_reading(given)
    for name in filter(options.is_default, given["vary"]):
        given[name] = None
    show_outcome(compare(files, options=reading, **given), given["out"])
