"""Whose files are whose."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import PlotcnnError


@dataclass(frozen=True)
class Person:
    """Without `tests`, the files are split as `train` splits them."""

    name: str
    files: tuple[str, ...]
    tests: tuple[str, ...] = ()


def people_from(files: Sequence[str], tests: Sequence[str], one_person: bool) -> list[Person]:
    """Each file is a person. Its test file is the --test in the same place, or its namesake with "test" for "train"."""
    files = list(dict.fromkeys(files))
    if one_person or len(files) == 1:
        return [Person(Path(files[0]).name, tuple(files), tuple(tests))]
    if tests and len(tests) != len(files):
        raise PlotcnnError(
            f"{len(files)} files came with {len(tests)} --test. Give one for each, in order, or add --one-person."
        )
    partners = dict(zip(files, tests, strict=False))
    if not tests:
        by_name = {(Path(file).parent, Path(file).name.lower()): file for file in files}
        for (folder, name), file in by_name.items():
            if (partner := by_name.get((folder, re.sub("train(ing)?", "test", name)), file)) != file:
                partners[file] = partner
    owners = [file for file in files if file in partners or file not in partners.values()]
    unique = len({Path(file).name for file in owners}) == len(owners)
    return [
        Person(Path(file).name if unique else file, (file,), (partners[file],) if file in partners else ())
        for file in owners
    ]
