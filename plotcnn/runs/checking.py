"""What a command does with the checks of its data before it trains: what it refuses, and what it warns of."""

from ..checks.copies import check_ancestors
from ..checks.findings import Finding, Findings, Kind, not_checked
from ..core.errors import PlotcnnError
from ..models.registry import OWN_NET
from .fitting import Data
from .settings import OTHER_ESTIMATOR, Settings

OTHER_LETTERS = "Test on other letters than those that train."


def checked_split(data: Data) -> list[Finding]:
    """Refuse test letters that are in training, warn of the data's other problems, and return all that was found."""
    findings = Findings(data.findings)
    if shared := [finding.words for finding in findings.problems if finding.kind == Kind.SHARED_LETTERS]:
        raise PlotcnnError(" ".join([*shared, OTHER_LETTERS]))
    require_both_classes(data)
    findings.warn()
    return data.findings


def require_both_classes(data: Data, *, in_test: bool = False) -> None:
    """Refuse a split that has left the training, or if asked the test, without a class because it came in runs."""
    if not Findings(data.of_files).has(Kind.CLASSES_IN_RUNS):
        return
    sides = {"training": [data.train], "test": data.tests if in_test else []}
    for side, parts in sides.items():
        if len({label for part in parts for label in part.targets}) == 1:
            raise PlotcnnError(
                f"{parts[0].file_names}: is sorted by class, or its classes were recorded in runs, so the {side} part "
                "has only one. Give the examples in the order of a recording in which the classes take turns."
            )


def check_method(data: Data, settings: Settings) -> list[Finding]:
    """Look at what a method may have learned before this training: in an earlier run, or in its maker's hands."""
    start = settings.start
    findings = [check_ancestors(test, start.trained_on, start.fingerprints) for test in data.tests] if start else []
    if settings.arch in (OWN_NET, OTHER_ESTIMATOR):
        sentence = (
            f"What {settings.name} had learned before plotcnn got it is unknown. Frozen layers, weights or settings "
            "that were fitted on these letters cannot be seen."
        )
        findings.append(not_checked(Kind.FITTED_BEFORE, sentence))
    return findings
