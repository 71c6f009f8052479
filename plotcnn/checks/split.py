"""All the checks of a split into training and test, which need no model."""

from collections.abc import Sequence

import numpy as np

from ..core.names import join_names
from ..preprocessing.example_set import ExampleSet
from .copies import check_shared_letters
from .drawn_scale import check_drawn_scale
from .findings import Finding, Findings, Kind, not_checked
from .marked_channels import check_marked_channels
from .near_copies import check_near_copies


def check_split(train: ExampleSet, tests: Sequence[ExampleSet], sketches: np.ndarray) -> list[Finding]:
    """Look for every leak that the examples themselves can show. `sketches` are those of the training examples."""
    findings = [check_shared_letters(train, test, sketches) for test in tests]
    if Findings(findings).passed:  # the same letters would be named again as near copies
        findings += check_near_copies(train, tests)
    findings.append(check_marked_channels(train))
    findings += _check_untested_people(train, tests)
    findings += check_drawn_scale(tests)
    if train.setup.preprocessing.ready_made:
        sentence = (
            f"{train.file_names}: was cut or drawn before plotcnn got it. A filter, a feature or a choice of examples "
            "that was fitted on all the letters then cannot be seen."
        )
        findings.append(not_checked(Kind.FITTED_BEFORE, sentence))
    return findings


def _check_untested_people(train: ExampleSet, tests: Sequence[ExampleSet]) -> list[Finding]:
    """Name the people of whom nothing was held out, where others were tested on a part of their own examples."""
    trained, tested = train.table["person"].unique(), {person for test in tests for person in test.table["person"]}
    untested = [person for person in trained if person not in tested]
    if not 0 < len(untested) < len(trained):
        return []
    sentence = f"The test has nothing of {join_names(untested)}, so the result says nothing of them."
    return [not_checked(Kind.PERSON_WITHOUT_RESPONSE, sentence)]
