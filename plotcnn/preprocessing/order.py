"""The order of a file's examples: whether their classes come in runs, and the order in which they were recorded."""

import numpy as np
import pandas as pd

_FEWER_CHANGES = 0.2  # the share of a random order's changes of class that must be lacking for the runs to matter
_SURE = 3.7  # standard errors, which a random order reaches once in 10,000 times
_CLOSEST = 0.05  # the quantile of the gaps between events that stands for the shortest


def are_in_runs(labels: np.ndarray) -> bool:
    """Return whether labels of 0 and 1 change far less often than in a random order, by Wald and Wolfowitz's test."""
    total, targets = len(labels), int(labels.sum())
    if min(targets, total - targets) < 2:
        return False
    expected = 2 * targets * (total - targets) / total
    lacking = expected - np.count_nonzero(np.diff(labels))
    error = np.sqrt(expected * (expected - 1) / (total - 1))
    return bool(lacking > _FEWER_CHANGES * expected and lacking > _SURE * error)


def recorded_order(table: pd.DataFrame) -> np.ndarray | None:
    """Return the rows of epochs that were sorted by class, in the order of their events; None for any other table.

    Classes that were recorded apart, each on a clock of its own, would only seem to take turns. They are known by
    events that then come closer together than any of one class.
    """
    if "event_time" not in table or "target" not in table or not are_in_runs(table["target"].to_numpy()):
        return None
    times = table["event_time"]
    gaps_in_class = times.sort_values().groupby(table["target"]).diff()
    if times.sort_values().diff().quantile(_CLOSEST) < gaps_in_class.quantile(_CLOSEST) / 2:
        return None
    return np.argsort(times.to_numpy())


def reordered(table: pd.DataFrame, order: np.ndarray) -> pd.DataFrame:
    """Return the table in its `recorded_order`, in which the events' times stand in for onsets that are unknown."""
    table = table.iloc[order].reset_index(drop=True)
    times = table.pop("event_time")
    return table.assign(onset=table.get("onset", times).fillna(times))
