"""Take apart a file that holds several people, such as a set that was rendered from several recordings."""

from collections.abc import Iterator, Mapping
from itertools import chain

from ..core.errors import PlotcnnError, warn
from ..core.names import join_names
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.letters import number_letters
from ..runs.fitting import Files
from ..runs.people import find_test_namesakes


def separate_people(inputs: Mapping[str, Files], *, may_pool: bool) -> dict[str, Files]:
    """Return each person's files. Names that differ only in "train" and "test" are one person's, as files' are.

    If it `may_pool`, test files decide who is tested, and one who has no training examples is given everyone's.
    """
    shared = [files for files in inputs.values() if _holds_several(files)]
    names = _people([examples for files in shared for examples in (*files.files, *files.tests)])
    owners = {names[test]: names[training] for training, test in find_test_namesakes(names).items()}
    people: dict[str, Files] = {}
    for name, files in inputs.items():
        for person, own in _people_in(files, owners, may_pool) if _holds_several(files) else [(name, files)]:
            known = people.get(person, Files([], []))
            if known.files and own.files:
                warn(f"{name}: its {person} is taken to be the {person} of another file. If not, rename one of them.")
            people[person] = Files(known.files + own.files, known.tests + own.tests, [*known.findings, *own.findings])
    return people


def _people_in(files: Files, owners: Mapping[str, str], may_pool: bool) -> Iterator[tuple[str, Files]]:
    """Yield each person with their parts of the files. `owners` say whose test each of some names is."""
    for person in _people([*files.files, *files.tests]):
        training, tests = _parts_of(person, files.files), _parts_of(person, files.tests)
        if person in owners:
            owner = owners[person]
            yield owner, Files([], [part.with_columns(person=owner) for part in training + tests], files.findings)
        elif not training:
            yield person, Files(_pooled(files, tests[0], may_pool), tests, files.findings)
        elif tests or person in owners.values() or not (may_pool and files.tests):
            yield person, Files(training, tests, files.findings)


def _pooled(files: Files, test: ExampleSet, may_pool: bool) -> list[ExampleSet]:
    """Return what trains for a test that is of none of the people who train."""
    doubt = f"{test.file_names}: has a test that is not known to be of {join_names(_people(files.files), 4)}"
    if not may_pool:
        raise PlotcnnError(f"{doubt}. Give a file and a --test for each person, or leave out --test.")
    warn(f"{doubt}, so all of those train for it.")
    return files.files


def _holds_several(files: Files) -> bool:
    return any(examples.table["person"].nunique() > 1 for examples in (*files.files, *files.tests))


def _people(sets: list[ExampleSet]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(examples.table["person"] for examples in sets)))


def _parts_of(person: str, sets: list[ExampleSet]) -> list[ExampleSet]:
    masks = ((examples.table["person"] == person).to_numpy() for examples in sets)
    parts = [examples.subset(mask) for examples, mask in zip(sets, masks, strict=True) if mask.any()]
    # An oddball task's blocks were cut through the whole file, and may have left a person only one.
    return [part if part.setup.layout.spells else part.with_columns(trial=number_letters(part.table)) for part in parts]
