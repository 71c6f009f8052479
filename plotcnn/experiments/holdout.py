"""The job at the heart of every experiment: train, then test."""

import time
from collections.abc import Iterable
from dataclasses import asdict

from ..core.errors import PlotcnnError
from ..preprocessing.flashes import labelled, names, usable
from ..runs.fitting import Data, Settings, fit, joined_tests
from ..runs.leaks import check_leaks
from ..runs.metrics import evaluate
from .jobs import Result


def train_and_test(data: Data, settings: Settings, curves: bool = False, thorough: bool = False) -> Result:
    """The fields of `train`'s metrics. `thorough` calibrates, and counts every disjoint run of repetitions."""
    started = time.perf_counter()
    run = fit(data, settings, curves=curves, calibrate=thorough)
    seconds = time.perf_counter() - started
    return {
        "parameters": run.decoder.count_parameters(),
        **evaluate(run, joined_tests(run, data), every_run=thorough),
        "fit_seconds": seconds,
        "history": run.decoder.history_,
        "leak_check": asdict(check_leaks(data.train, data.tests)),
    }


def require_test(data: Data) -> Data:
    """Refuse data that leave nothing to judge by."""
    if (
        not data.tests
        or not all(map(labelled, data.tests))
        or not any(usable(t)[1]["target"].any() for t in data.tests)
    ):
        raise PlotcnnError(
            f"{names(data.tests[0] if data.tests else data.train)}: leaves no labelled letters to test on. "
            "Hold some out, or give a labelled --test FILE."
        )
    return data


def warnings_of(results: Iterable[Result]) -> list[str]:
    """What the jobs warned of, once each."""
    return list(dict.fromkeys(message for result in results for message in result["warnings"]))


def final_accuracy(result: Result) -> float:
    """The letter accuracy at all repetitions."""
    if not result["letter_accuracy"]:
        raise PlotcnnError("the test labels point at no one symbol. Check --matrix and --code-order.")
    return list(result["letter_accuracy"].values())[-1]
