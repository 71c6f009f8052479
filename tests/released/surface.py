"""The public surface as data: Python names with their arguments, and commands with their flags."""

import inspect
from dataclasses import fields, is_dataclass

import click

from plotcnn.commands import cli


def arguments(function):
    """Each argument as "name", or "name=default". One that can be given by position starts with its place."""
    found = []
    for place, given in enumerate(inspect.signature(function).parameters.values()):
        default = "" if given.default is given.empty else f"={given.default!r}"
        start = {given.POSITIONAL_OR_KEYWORD: f"{place}:", given.VAR_KEYWORD: "**"}.get(given.kind, "")
        found.append(f"{start}{given.name}{default}")
    return found


def members(instance):
    """The public attributes of an object."""
    names = {field.name for field in fields(instance)} if is_dataclass(instance) else set()
    return sorted(name for name in names | set(dir(instance)) if not name.startswith("_"))


def flags(group=cli, path=""):
    """For each command its arguments and flags, and "--flag choice" for each choice."""
    found = {}
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            found |= flags(command, f"{name} ")
            continue
        found[path + name] = [
            f"{flag} {choice}".strip()
            for option in command.params
            for flag in option.opts
            for choice in ("", *getattr(option.type, "choices", ()))
        ]
    return found


def paths(content, above=""):
    """The fields of some JSON, as "letters.symbol". Keys that are numbers or channels are data, and are left out."""
    if isinstance(content, list):
        return sorted({path for item in content for path in paths(item, above)})
    if not isinstance(content, dict) or above.endswith(("versions.", "by_person.", "shares.")):
        return []
    named = {key: value for key, value in content.items() if not key.isdecimal()}
    return sorted(path for key, value in named.items() for path in (above + key, *paths(value, f"{above}{key}.")))
