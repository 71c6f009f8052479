"""The job at the heart of every experiment: train, then test."""

from collections.abc import Collection, Iterable
from typing import Any

from ..checks.findings import Findings
from ..core.errors import PlotcnnError, warn
from ..core.stopwatch import working_seconds
from ..report.facts import facts_of, kind_in_curves
from ..report.page import Section
from ..runs.checking import require_both_classes
from ..runs.fitting import Data, fit, joined_tests
from ..runs.metrics import COPIES, averaging_ratio, evaluate
from ..runs.run import Run
from ..runs.settings import Settings
from .jobs import Result


def train_and_test(data: Data, settings: Settings, curves: bool = False, scaled: bool = False) -> Result:
    """Train a method and test it, and return the fields of `train`'s metrics."""
    return trained_and_tested(data, settings, curves=curves, scaled=scaled)[1]


def trained_and_tested(data: Data, settings: Settings, *, curves: bool, scaled: bool) -> tuple[Run, Result]:
    """Return the run, and what `train_and_test` does.

    With `scaled` the letters are chosen as `train` chooses them, which may go by the probability scaling. One that
    would take more trainings of a net is still left out, since that hardly changes a choice.
    """
    started = working_seconds()
    run = fit(data, settings, curves=curves, calibrate=scaled and settings.is_cheap_to_scale)
    seconds = working_seconds() - started
    return run, {
        "parameters": run.decoder.count_parameters(),
        **evaluate(run, joined_tests(run, data)),
        "fit_seconds": seconds,
        "averaging_ratio": averaging_ratio(run, data.train),
        "channels": run.decoder.channels_,
        "history": run.decoder.history_,
        "kind_in_curves": kind_in_curves(run, data.train).value,
        "facts": facts_of(run, settings.name, data.train, data.tests),
    }


def require_test(data: Data) -> Data:
    """Refuse data that leave nothing to judge by."""
    require_both_classes(data, in_test=True)
    has_targets = (test.without_rejected().targets.any() for test in data.tests)
    if not (all(test.is_labelled for test in data.tests) and any(has_targets)):
        raise PlotcnnError(
            f"{(data.tests or [data.train])[0].file_names}: leaves no labelled letters to test on. "
            "Hold some out, or give a labelled --test FILE."
        )
    return data


def checks_of(findings: Findings, results: Collection[Result]) -> tuple[dict[str, Any], list[Section]]:
    """Return the findings and the jobs' worst averaging check, as fields of `metrics.json` and as parts of a report."""
    ratio = max((result["averaging_ratio"] for result in results if result["averaging_ratio"]), default=None)
    averaging = "Each code has one flash or picture a letter, so nothing was averaged here."
    if ratio:
        averaging = (
            f"{'Failed' if ratio > COPIES else 'Passed'}: averaging the repetitions took the standard deviation "
        )
        averaging += f"to at most {ratio:.0%} of a single example's."
    sections = [Section("What was checked", table=findings.table()), Section("Averaging check", averaging)]
    return {**findings.fields(), "averaging_ratio": ratio}, sections


def warnings_of(results: Iterable[Result]) -> list[str]:
    """Return the jobs' warnings, once each."""
    return list(dict.fromkeys(message for result in results for message in result["warnings"]))


def repeat_warnings(results: Iterable[Result]) -> list[str]:
    """Give the jobs' warnings again here, since a job keeps them to itself, and return them."""
    messages = warnings_of(results)
    for message in messages:
        warn(message)
    return messages


def final_accuracy(result: Result) -> float:
    """Return the letter accuracy at all repetitions."""
    if not result["letter_accuracy"]:
        raise PlotcnnError("the test labels point at no one symbol. Check --matrix and --code-order.")
    return list(result["letter_accuracy"].values())[-1]
