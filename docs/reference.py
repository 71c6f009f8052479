"""Write the manual's two reference pages from the code: `python docs/reference.py`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import click

import drugging
import plotcnn
from plotcnn import models
from plotcnn.commands import cli
from plotcnn.commands.sections import OWN, flags_by_heading

_NOTICE = "<!-- Made from the code by docs/reference.py. -->"
# Nobody calls these, so no call is shown.
_RESULTS = ("ExplainedExample", "Explanation", "Inspection", "Letter", "Outcome", "Spelling")


def _contexts(parent: click.Context) -> Iterator[click.Context]:
    assert isinstance(parent.command, click.Group)
    for name, command in parent.command.commands.items():
        context = click.Context(command, parent, name)
        yield from _contexts(context) if isinstance(command, click.Group) else [context]


def _with_code(text: str) -> str:
    return re.sub(r"(?<!\S)--[\w-]+", r"`\g<0>`", text)


def _flag(flag: click.Option) -> str:
    value, text = flag.metavar or "", flag.help or ""
    if isinstance(flag.type, click.Choice) and len(flag.type.choices) > 5:
        value, text = "NAME", f"{text} See [the methods](#methods)."
    elif isinstance(flag.type, click.Choice):
        value = "|".join(map(str, flag.type.choices))
    if flag.show_default:
        text += f" [default: {', '.join(flag.default) if isinstance(flag.default, tuple) else flag.default}]"
    text = re.sub(r" +\[default(.*?)\]", r" Default\1.", text) + " Required." * flag.required
    return f"- `{', '.join(flag.opts)} {value}".rstrip() + "`: " + _with_code(text)


def commands_page() -> str:
    """Each command with its own flags, and then once the flags that several share."""
    parts, shared = ["# Commands", _NOTICE], dict[str, list[click.Option]]()
    for context in _contexts(click.Context(cli, info_name="plotcnn")):
        sections = flags_by_heading(context)
        own = [_flag(flag) for flag in sections.pop(OWN) if "--help" not in flag.opts]
        usage = " ".join([context.command_path, *context.command.collect_usage_pieces(context)])
        summary = _with_code(inspect.cleandoc(context.command.help or ""))
        parts += [f"## {context.command_path}", f"```text\n{usage}\n```", summary]
        parts.append("\n".join(own))
        if sections:
            links = (f"[{heading}](#{heading.lower().replace(' ', '-')})" for heading in sections)
            parts.append(f"It also takes: {', '.join(links)}.")
        shared |= sections
    parts.append("## Shared flags")
    for heading, flags in shared.items():
        parts += [f"### {heading}", "\n".join(map(_flag, flags))]
    parts += ["### Methods", ", ".join(f"`{arch}`" for arch in models.METHODS)]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, value: Any, *, is_made: bool) -> Iterator[str]:
    yield f"### {name}"
    if is_made and not (inspect.isclass(value) and issubclass(value, BaseException)):
        parameters = [each.replace(annotation=each.empty) for each in inspect.signature(value).parameters.values()]
        call = textwrap.fill(f"{name}{inspect.Signature(parameters)}", 90, subsequent_indent="    ")
        yield f"```python\n{call}\n```"
    summary, *sections = re.split(r"\n+(\w+)\n-{3,}\n", inspect.getdoc(value) or "")
    yield summary
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading == "Examples":
            yield f"```pycon\n{body}\n```"
        else:
            terms = re.findall(r"(?m)^(\S.*)((?:\n +.*)*)", body)
            yield f"**{heading}**\n\n" + "\n".join(
                f"- `{term}` {' '.join(text.split())}".rstrip() for term, text in terms
            )


def _classes_in(annotation: Any) -> Iterator[type]:
    if inspect.isclass(annotation) and annotation.__module__.startswith("plotcnn."):
        yield annotation
    for argument in get_args(annotation):
        yield from _classes_in(argument)


def _parts(values: list[Any]) -> list[type]:
    """Our classes that these functions return, or that such results hold, and that are not among the values."""
    found = list(values)
    for value in found:
        if inspect.isfunction(value):
            annotations = [value.__annotations__.get("return")]
        else:
            annotations = [field.type for field in fields(value) if field.repr] if is_dataclass(value) else []
        found += dict.fromkeys(kind for each in annotations for kind in _classes_in(each) if kind not in found)
    return found[len(values) :]


def python_page(modules: tuple[ModuleType, ...] = (plotcnn, models, drugging)) -> str:
    """Every name in an `__all__`, with its arguments and docstring, and then the types that their results hold."""
    parts = ["# Python names", _NOTICE]
    for module in modules:
        parts.append(f"## {module.__name__}")
        for name in module.__all__:
            parts += _entry(name, getattr(module, name), is_made=name not in _RESULTS)
    parts += ["## Parts of results", "You meet these inside the results above, and have no need to import or make one."]
    for kind in _parts([getattr(module, name) for module in modules for name in module.__all__]):
        parts += _entry(kind.__name__, kind, is_made=False)
    return "\n\n".join(parts) + "\n"


PAGES = {"reference/commands.md": commands_page, "reference/names.md": python_page}

if __name__ == "__main__":
    for file, make in PAGES.items():
        (Path(__file__).parent / file).write_text(make(), encoding="utf-8")
