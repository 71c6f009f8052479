"""Take apart a file that holds several people, such as a set that was rendered from several recordings."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from ..preprocessing.example_set import ExampleSet
from ..preprocessing.letters import number_letters
from ..runs.fitting import Files


def each_person(files: Mapping[str, Files]) -> dict[str, Files]:
    """Return the files of everyone who has any examples. Those of one who only tests count as their own files."""
    return _gathered(chain.from_iterable(_everyone_in(*named) for named in files.items()))


def each_tested_person(files: Mapping[str, Files]) -> dict[str, Files]:
    """Return the files of everyone who is tested. One who is only in a test file is tested on all the training."""
    return _gathered(chain.from_iterable(_tested_in(*named) for named in files.items()))


def _everyone_in(name: str, files: Files) -> Iterator[tuple[str, Files]]:
    if not _holds_several(files):
        yield name, files
        return
    for person in _people([*files.files, *files.tests]):
        own, tests = _parts_of(person, files.files), _parts_of(person, files.tests)
        yield person, Files(own, tests, files.findings) if own else Files(tests, [], files.findings)


def _tested_in(name: str, files: Files) -> Iterator[tuple[str, Files]]:
    if not _holds_several(files):
        yield name, files
        return
    for person in _people(files.tests or files.files):
        training = _parts_of(person, files.files) or files.files
        yield person, Files(training, _parts_of(person, files.tests), files.findings)


def _holds_several(files: Files) -> bool:
    return any(examples.table["person"].nunique() > 1 for examples in (*files.files, *files.tests))


def _people(sets: list[ExampleSet]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(examples.table["person"] for examples in sets)))


def _parts_of(person: str, sets: list[ExampleSet]) -> list[ExampleSet]:
    masks = ((examples.table["person"] == person).to_numpy() for examples in sets)
    parts = [examples.subset(mask) for examples, mask in zip(sets, masks, strict=True) if mask.any()]
    # An oddball task's blocks were cut through the whole file, and may have left a person only one.
    return [part if part.setup.layout.spells else part.with_columns(trial=number_letters(part.table)) for part in parts]


def _gathered(named: Iterable[tuple[str, Files]]) -> dict[str, Files]:
    """Put together the files of a person who is in several."""
    people: dict[str, Files] = {}
    for person, files in named:
        known = people.get(person, Files([], []))
        people[person] = Files(known.files + files.files, known.tests + files.tests, [*known.findings, *files.findings])
    return people
