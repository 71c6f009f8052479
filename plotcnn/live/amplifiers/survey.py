"""Listen to an amplifier for a moment, and say whether it is fit to type on."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.errors import collect_warnings
from ...readers.recording import UNITS
from .clock import Clock
from .feed import Feed

LISTENING = 10.0  # seconds
_TICK = 0.01  # seconds between two pulls, as on the keyboard
_MOST_LOST = 0.3  # of the samples. With more, many flashes are left out
_MOST_JITTER_ERROR = 0.04  # seconds. Samples that are misplaced by more blur the P300
_MOST_BAD = 1 / 3  # of the electrodes, for which the others can stand in


def survey(feed: Feed, clock: Clock, sleep: Callable[[float], object] = time.sleep) -> dict[str, Any]:
    """Listen to an amplifier, and return the fields of `inspect --json`. Those that could not be measured are None."""
    ends = clock() + LISTENING
    with collect_warnings(quiet=True) as found:
        while clock() < ends:
            feed.pull()
            sleep(_TICK)
    rhythm = feed.timing.clock.rhythm
    is_measured = feed.settled or (feed.failure and not feed.is_stalled)
    problems = _problems(feed)
    return {
        "amplifier": feed.name,
        "stated_sfreq": feed.description.sfreq,
        "sfreq": round(feed.real_rate, 1) if is_measured else None,
        "lost": round(feed.lost_share, 4) if feed.settled else None,
        "burst": round(rhythm.burst, 4) if is_measured else None,
        "jitter": round(rhythm.jitter, 4) if is_measured else None,
        "timed_by": "arrival" if feed.timing.timebase.by_arrival else "timestamps",
        "unit": next(name for name, volts in UNITS.items() if np.isclose(volts, feed.unit, atol=0)),
        "electrodes": {each.name: each.verdict for each in feed.verdicts()},
        "fit": not problems,
        "problems": problems,
        "warnings": [*found, *filter(None, [feed.condition])],
    }


def _problems(feed: Feed) -> list[str]:
    if feed.fault:
        return [feed.fault]
    problems = []
    if feed.lost_share > _MOST_LOST:
        problems.append("Too many samples are lost. Bring the receiver nearer, and charge the battery.")
    if feed.timing.clock.usual_error > _MOST_JITTER_ERROR:
        problems.append(
            "Its samples arrive too unevenly to be timed. Bring the receiver nearer, or close other programs."
        )
    verdicts = feed.verdicts()
    if sum(each.is_bad for each in verdicts) > _MOST_BAD * len(verdicts):
        problems.append("Too many electrodes are bad. Mend their contact, or leave them out with --channels.")
    return problems
