"""Help in which a command's flags stand under headings."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import click

OWN = "Options"
# click adds each number's bounds, as in [0<x<=1000000000.0]. The error for a wrong value gives them.
_RANGE = re.compile(r"  \[[\d.<=>x]+\]$|; [\d.<=>x]+(?=\]$)")
_HEADINGS: WeakKeyDictionary[click.Parameter, str] = WeakKeyDictionary()


def section(heading: str, *decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Combine several click options into one decorator, which a `Command` lists under `heading`."""

    def decorate(function: Any) -> Any:
        before = len(getattr(function, "__click_params__", ()))
        for decorator in reversed(decorators):
            function = decorator(function)
        _HEADINGS.update(dict.fromkeys(function.__click_params__[before:], heading))
        return function

    return decorate


def flags_by_heading(ctx: click.Context) -> dict[str, list[click.Option]]:
    """Return the flags of the context's command under their headings, with its own flags first."""
    found: dict[str, list[click.Option]] = defaultdict(list, {OWN: []})
    for parameter in ctx.command.get_params(ctx):
        if isinstance(parameter, click.Option) and not parameter.hidden:
            found[_HEADINGS.get(parameter, OWN)].append(parameter)
    return dict(found)


class Command(click.Command):
    """A command whose help keeps each `section` apart."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, flags in flags_by_heading(ctx).items():
            with formatter.section(heading):
                records = filter(None, (flag.get_help_record(ctx) for flag in flags))
                formatter.write_dl([(names, _RANGE.sub("", text)) for names, text in records])
