"""Whose files are whose."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from ..core.errors import PlotcnnError
from ..core.names import listed
from ..plots.sets import as_list
from ..readers import Source

Sources: TypeAlias = Source | Sequence[Source]


@dataclass(frozen=True)
class Person:
    """Without `tests`, the files are split as `train` splits them."""

    name: str
    files: Sequence[Source]
    tests: Sequence[Source] = ()


def people_from(
    files: Sources | Mapping[str, Sources], tests: Sources | Mapping[str, Sources], one_person: bool
) -> list[Person]:
    """Each file is a person. Its test file is the --test in the same place, or its namesake with "test" for "train"."""
    if isinstance(files, Mapping) or isinstance(tests, Mapping):
        return _named_people(files, tests, one_person)
    sources = list({str(file) if _is_path(file) else id(file): file for file in as_list(files)}.values())
    others = as_list(tests)
    if not sources:
        raise PlotcnnError("no recording was given. Name at least one file.")
    if one_person or len(sources) == 1:
        return [Person(_names(sources[:1])[0], sources, others)]
    if others and len(others) != len(sources):
        raise PlotcnnError(
            f"{len(sources)} files came with {len(others)} --test. Give one for each, in order, or add --one-person."
        )
    pairs = [(file, [test]) for file, test in zip(sources, others, strict=True)] if others else _paired_by_name(sources)
    names = _names([file for file, _ in pairs])
    return [Person(name, [file], own) for name, (file, own) in zip(names, pairs, strict=True)]


def _is_path(source: Source) -> bool:
    return isinstance(source, str | Path)


def _paired_by_name(sources: list[Source]) -> list[tuple[Source, list[Source]]]:
    paths = {place: Path(str(source)) for place, source in enumerate(sources) if _is_path(source)}
    by_name = {(path.parent, path.name.lower()): place for place, path in paths.items()}
    partners = {}
    for (folder, name), place in by_name.items():
        partner = by_name.get((folder, re.sub("train(ing)?", "test", name)), place)
        if partner != place:
            partners[place] = partner
    return [
        (source, [sources[partners[place]]] if place in partners else [])
        for place, source in enumerate(sources)
        if place in partners or place not in partners.values()
    ]


def _names(sources: Sequence[Source]) -> list[str]:
    """A file's name, or its whole path if two share one. MNE's objects are numbered."""
    whole = [str(source) if _is_path(source) else f"person {number}" for number, source in enumerate(sources, 1)]
    short = [Path(name).name for name in whole]
    return short if len(set(short)) == len(short) else whole


def _named_people(
    files: Sources | Mapping[str, Sources], tests: Sources | Mapping[str, Sources], one_person: bool
) -> list[Person]:
    if not isinstance(tests, Mapping) and not as_list(tests):
        tests = {}
    if not (isinstance(files, Mapping) and files and isinstance(tests, Mapping)) or one_person:
        raise PlotcnnError("to name the people, give `files` and any --test as dicts, and leave out --one-person.")
    if strangers := [str(name) for name in tests if name not in files]:
        raise PlotcnnError(f"--test names {listed(strangers)}, and `files` does not. Use the same names in both.")
    return [Person(str(name), as_list(own), as_list(tests.get(name, ()))) for name, own in files.items()]
