"""All the checks of a split into training and test, which need no model."""

from collections.abc import Sequence

import numpy as np

from ..preprocessing.example_set import ExampleSet
from .copies import check_shared_letters
from .findings import Finding, Findings, Kind, not_checked
from .marked_channels import check_marked_channels
from .near_copies import check_near_copies


def check_split(train: ExampleSet, tests: Sequence[ExampleSet], sketches: np.ndarray) -> list[Finding]:
    """Look for every leak that the examples themselves can show. `sketches` are those of the training examples."""
    findings = [check_shared_letters(train, test, sketches) for test in tests]
    if Findings(findings).passed:  # the same letters would be named again as near copies
        findings += check_near_copies(train, tests)
    findings.append(check_marked_channels(train))
    if train.setup.preprocessing.ready_made:
        sentence = (
            f"{train.file_names}: was cut or drawn before plotcnn got it. A filter, a feature or a choice of examples "
            "that was fitted on all the letters then cannot be seen."
        )
        findings.append(not_checked(Kind.FITTED_BEFORE, sentence))
    return findings
