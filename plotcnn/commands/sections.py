"""Help in which a command's flags stand under headings."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import click

from ..core.errors import warn

OWN = "Options"
# click adds each number's bounds, as in [0<x<=1000000000.0]. The error for a wrong value gives them.
_RANGE = re.compile(r"  \[[\d.<=>x]+\]$|; [\d.<=>x]+(?=\]$)")
_HEADINGS: WeakKeyDictionary[click.Parameter, str] = WeakKeyDictionary()
_VARIED: WeakSet[click.Parameter] = WeakSet()


def section(heading: str, *decorators: Callable[[Any], Any], varied: bool = False) -> Callable[[Any], Any]:
    """Combine several click options into one decorator, which a `Command` lists under `heading`.

    They are `varied` if `compare --vary` takes their names.
    """

    def decorate(function: Any) -> Any:
        before = len(getattr(function, "__click_params__", ()))
        for decorator in reversed(decorators):
            function = decorator(function)
        flags = function.__click_params__[before:]
        _HEADINGS.update(dict.fromkeys(flags, heading))
        _VARIED.update(flags if varied else ())
        return function

    return decorate


def can_vary(flag: click.Parameter) -> bool:
    """Return whether this is a flag of the drawing or the training, which `compare --vary` can vary."""
    return flag in _VARIED


def flags_by_heading(ctx: click.Context) -> dict[str, list[click.Option]]:
    """Return the flags of the context's command under their headings, with its own flags first."""
    found: dict[str, list[click.Option]] = defaultdict(list, {OWN: []})
    for parameter in ctx.command.get_params(ctx):
        if isinstance(parameter, click.Option) and not parameter.hidden:
            found[_HEADINGS.get(parameter, OWN)].append(parameter)
    return dict(found)


class Command(click.Command):
    """A command whose help keeps each `section` apart, and which warns of a flag that is given two values."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        for flag, times in given.items():
            if times > 1 and isinstance(flag, click.Option) and not (flag.multiple or flag.is_flag):
                name = flag.opts[0]
                fix = f" To try several, give `plotcnn compare --vary {name[2:]}=A,B`." * can_vary(flag)
                warn(f"{name} is given {times} times, and only the last counts.{fix}")
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, flags in flags_by_heading(ctx).items():
            with formatter.section(heading):
                records = filter(None, (flag.get_help_record(ctx) for flag in flags))
                formatter.write_dl([(names, _RANGE.sub("", text)) for names, text in records])
