"""The grouping of files by person, and the names of the people and their files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ..core.errors import PlotcnnError
from ..core.names import join_names, make_distinct
from ..plots.sets import as_list
from ..preprocessing.example_set import Kind
from ..readers import Source

Sources: TypeAlias = Source | Sequence[Source]


@dataclass(frozen=True)
class Person:
    """One person's name, files and test files. Without `tests`, the files are split as `train` splits them."""

    name: str
    files: Sequence[Source]
    tests: Sequence[Source] = ()


class Provenance(NamedTuple):
    """The person whose examples a file holds, and the file's own name."""

    person: str
    source: str

    def stamp(self, examples: Kind) -> Kind:
        """Put these names on the examples, unless they have brought their own from an earlier file."""
        lacking = {column: name for column, name in self._asdict().items() if column not in examples.table}
        return examples.with_columns(**lacking)


def provenances(files: Sequence[Source], tests: Sequence[Source] = (), person: str = "") -> list[Provenance]:
    """Return the person and the source of each of the `files`, and then of each of the `tests`.

    Unless the `person` is known, each file is one, who also has its test namesake. A lone person has the `tests` too.
    """
    people = [person] * len(files) if person else make_distinct(_names(files, "person"))
    sources = make_distinct(_names([*files, *tests], "recording"))
    people += sources[len(files) :]
    for training, test in find_test_namesakes([*files, *tests]).items():
        people[test] = people[training]
    if len(set(people[: len(files)])) == 1:
        people = [people[0]] * len(people)
    return [Provenance(*names) for names in zip(people, sources, strict=True)]


def people_from(
    files: Sources | Mapping[str, Sources], tests: Sources | Mapping[str, Sources], one_person: bool
) -> list[Person]:
    """Group the files into people, with each file as one person unless they are all `one_person`'s.

    A person's test file is the --test in the same place, or the file's namesake with "test" for "train".
    """
    if isinstance(files, Mapping) or isinstance(tests, Mapping):
        return _named_people(files, tests, one_person)
    sources = list({str(file) if _is_path(file) else id(file): file for file in as_list(files)}.values())
    others = as_list(tests)
    if not sources:
        raise PlotcnnError("no recording was given. Name at least one file.")
    if one_person or len(sources) == 1:
        return [Person(_names(sources[:1], "person")[0], sources, others)]
    if others and len(others) != len(sources):
        raise PlotcnnError(
            f"{len(sources)} files came with {len(others)} --test. Give one for each, in order, or add --one-person."
        )
    pairs = [(file, [test]) for file, test in zip(sources, others, strict=True)] if others else _pair_by_name(sources)
    names = _names([file for file, _ in pairs], "person")
    return [Person(name, [file], own) for name, (file, own) in zip(names, pairs, strict=True)]


def _is_path(source: Source) -> bool:
    return isinstance(source, str | Path)


def find_test_namesakes(sources: Sequence[Source]) -> dict[int, int]:
    """Return, by the place of a file with "train" in its name, the place of its namesake with "test"."""
    paths = {place: Path(str(source)) for place, source in enumerate(sources) if _is_path(source)}
    by_name = {(path.parent, path.name.lower()): place for place, path in paths.items()}
    partners = {}
    for (folder, name), place in by_name.items():
        partner = by_name.get((folder, re.sub("train(ing)?", "test", name)), place)
        if partner != place:
            partners[place] = partner
    return partners


def _pair_by_name(sources: list[Source]) -> list[tuple[Source, list[Source]]]:
    partners = find_test_namesakes(sources)
    return [
        (source, [sources[partners[place]]] if place in partners else [])
        for place, source in enumerate(sources)
        if place in partners or place not in partners.values()
    ]


def _names(sources: Sequence[Source], noun: str) -> list[str]:
    """Return each file's name, or its whole path if two share one. MNE's objects are numbered, as "person 1"."""
    whole = [str(source) if _is_path(source) else f"{noun} {number}" for number, source in enumerate(sources, 1)]
    short = [Path(name).name or Path(name).resolve().name for name in whole]
    return short if len(set(short)) == len(short) else whole


def _named_people(
    files: Sources | Mapping[str, Sources], tests: Sources | Mapping[str, Sources], one_person: bool
) -> list[Person]:
    if not isinstance(tests, Mapping) and not as_list(tests):
        tests = {}
    if not (isinstance(files, Mapping) and files and isinstance(tests, Mapping)) or one_person:
        raise PlotcnnError("to name the people, give `files` and any --test as dicts, and leave out --one-person.")
    if strangers := [str(name) for name in tests if name not in files]:
        raise PlotcnnError(f"--test names {join_names(strangers)}, and `files` does not. Use the same names in both.")
    return [Person(str(name), as_list(own), as_list(tests.get(name, ()))) for name, own in files.items()]
