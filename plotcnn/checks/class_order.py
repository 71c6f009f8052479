"""The check that an oddball task's classes take turns, as a shuffle of their labels takes for granted.

Where they come in runs, slow changes of the EEG tell them apart. A speller needs no such check: every letter has both
classes, and its shuffles keep the letters whole.
"""

from collections.abc import Sequence

import pandas as pd

from ..preprocessing.example_set import ExampleSet
from ..preprocessing.order import are_in_runs
from .findings import Finding, Kind, not_checked, problem, ruled_out


def check_class_order(whole: ExampleSet) -> list[Finding]:
    """Look for runs of one class in a whole file, both in its own order and in that of its events."""
    if whole.setup.layout.spells or not whole.is_labelled:
        return []
    table = whole.table
    orders: Sequence[pd.DataFrame] = [table, *([table.sort_values("event_time")] if "event_time" in table else [])]
    if table["target"].nunique() == 1 or any(are_in_runs(rows["target"].to_numpy()) for rows in orders):
        sentence = (
            f"{whole.file_names}: its classes come in runs, so a slow drift can tell them apart, and shuffled labels "
            "are no fair rival. If it was only sorted by class, give it in the order of the recording."
        )
        return [problem(Kind.CLASSES_IN_RUNS, sentence)]
    if table.filter(["onset", "event_time"]).isna().all(axis=None):
        sentence = (
            f"{whole.file_names}: does not say when its examples were recorded. If they were shuffled since, classes "
            "that were recorded in runs cannot be seen."
        )
        return [not_checked(Kind.CLASSES_IN_RUNS, sentence)]
    return [ruled_out(Kind.CLASSES_IN_RUNS, "classes that were recorded in runs")]
