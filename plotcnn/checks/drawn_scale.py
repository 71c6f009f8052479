"""Whether the test letters of a rendered set are among those that set the scale of its pictures."""

from collections.abc import Sequence

from ..preprocessing.example_kind import ExampleKind
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.letters import usual_test
from .findings import Finding, Kind, not_checked


def with_scale_letters(whole: ExampleSet) -> ExampleSet:
    """Mark a rendered set's usual training letters, from which `render` takes the scale unless it is given a run.

    Other people's pictures and ready-made epochs are left as they are, since nothing of their making is known.
    """
    if whole.kind is ExampleKind.FLASH or whole.setup.preprocessing.ready_made:
        return whole
    return whole.with_columns(sets_scale=~usual_test(whole.table))


def check_drawn_scale(tests: Sequence[ExampleSet]) -> list[Finding]:
    """Name each test that has some of the letters which `with_scale_letters` has marked."""
    sentence = "`render` may have taken the pictures' scale from the EEG of some test letters, though not their labels."
    marked = (test for test in tests if "sets_scale" in test.table and test.table["sets_scale"].any())
    return [not_checked(Kind.FITTED_BEFORE, f"{test.file_names}: {sentence}") for test in marked]
