"""An events table's times as samples. They may count from the first sample, or be on the EEG's own clock or counter."""

from dataclasses import dataclass

import numpy as np

from ...core.errors import PlotcnnError, collect_warnings, warn
from .clock import Clock

_SAME = 0.02  # seconds. Readings that differ by less need no choice
_SHORTEST_WRAP = 30.0  # seconds. A counter that wraps sooner may do so unseen in the pause between two letters
_REORDERED = 0.5  # of the rows. If more overlap with others in time, the table was sorted by something else
_FROM_THE_START = "from the first sample"


@dataclass(frozen=True)
class _Reading:
    """One way to read events' times as `samples`.

    `how` says in words what they were counted from, and `warnings` what came of that.
    """

    how: str
    samples: np.ndarray
    inside: float
    warnings: list[str]


def samples_from_seconds(seconds: np.ndarray, clock: Clock, column: str) -> np.ndarray:
    """Convert a column of times in seconds to samples.

    BIDS' `onset` counts from the first sample. Another column is likelier to be on the clock of stamped EEG.
    """
    own = _reading(f"on the EEG's clock, which starts at {clock.times[0]:g} s", seconds, clock)
    counted = _reading(_FROM_THE_START, seconds, clock.from_first_sample())
    if column == "timestamp" or (column != "onset" and clock.stamped):
        return _choose_samples([own, counted], clock, column, "name the column 'onset'")
    return _choose_samples([counted, own], clock, column, "name the column 'timestamp'")


def samples_from_counts(counts: np.ndarray, clock: Clock, column: str, *, by_counter: bool = False) -> np.ndarray:
    """Convert a column of sample numbers to samples on the clock.

    Sample numbers are those of the EEG's counter, if it has one. With `by_counter` the format says so.
    """
    steady = Clock(clock.sfreq, clock.places, clock.places / clock.sfreq)
    readings = [_reading(_FROM_THE_START, counts / clock.sfreq, steady)]
    counter = clock.counter
    counter_clock = clock.by_counter()
    if counter and counter_clock and not (counter.modulus and counts.max(initial=0) > counter.written.max()):
        if 0 < counter.modulus / counter.stride < _SHORTEST_WRAP * clock.sfreq:
            raise PlotcnnError(
                f"counts by a sample counter that wraps every {counter.modulus:,}, too often to tell which turn is "
                "meant. Give the onsets in seconds."
            )
        how = f"by the EEG's sample counter, which starts at {counter.written[0]:,}"
        own = _reading(how, counts / counter.stride / clock.sfreq, counter_clock)
        readings = [own] if by_counter else [own, *readings]
    elif not clock.stamped and clock.times[0]:
        readings.append(_reading("as MNE counts them, with the samples that were cropped", counts / clock.sfreq, clock))
    return _choose_samples(readings, clock, column, "give the times in seconds from the first sample, as 'onset'")


def _reading(how: str, seconds: np.ndarray, clock: Clock) -> _Reading:
    order = np.arange(len(seconds))
    if (np.diff(seconds) < 0).sum() > len(clock.steps) and _is_reordered(seconds):
        order = np.argsort(seconds, kind="stable")
    samples = np.zeros(len(seconds), dtype=int)
    with collect_warnings(quiet=True) as warnings:
        samples[order] = clock.samples_at(seconds[order])
    inside = np.count_nonzero((samples >= 0) & (samples < clock.length)) / max(1, len(samples))
    return _Reading(how, samples, inside, warnings)


def _is_reordered(seconds: np.ndarray) -> bool:
    """Return whether the rows are listed by marker or by class, and not in the order in which they happened."""
    after_a_later = seconds < np.maximum.accumulate(seconds)
    before_an_earlier = seconds > np.minimum.accumulate(seconds[::-1])[::-1]
    return bool((after_a_later | before_an_earlier).mean() > _REORDERED)


def _choose_samples(readings: list[_Reading], clock: Clock, column: str, otherwise: str) -> np.ndarray:
    """Return the samples of the reading that puts most events inside the EEG. Of equal readings, the first is taken."""
    taken = max(readings, key=lambda reading: reading.inside)
    if len(taken.samples) and taken.inside < 0.5:
        raise PlotcnnError(
            "most onsets lie past the end of the EEG or before its start, as if on another clock. Give them in "
            "seconds, for this recording."
        )
    for warning in taken.warnings:
        warn(warning)
    for other in readings:
        if other.inside >= 0.5 and np.abs(other.samples - taken.samples).max() > max(1, _SAME * clock.sfreq):
            fix = otherwise if taken is readings[0] else "check that the EEG is whole"
            warn(f"the events' '{column}' is read {taken.how}. If it counts {other.how}, {fix}.")
    return taken.samples
