"""The rule that says whether a calibration is good enough yet.

It goes by the AUC of flashes that were held out. A short calibration must clear a high bar, and the bar falls as the
keys go by: someone with a large P300 is done in a minute, and more keys are asked only of those who need them.
"""

from enum import Enum

import numpy as np

from ...checks.response import could_be_luck

FEWEST_CUES = 4  # so that the probability scaling has letters to hold out
MOST_CUES = 30  # about seven minutes, after which people tire
_FIRST_BAR = 0.9  # an AUC at which typing is quick already. The run goes on learning from the typing
LAST_BAR = 0.7  # with less, a key takes most of a minute
_HOPELESS_AFTER = 15  # cues. A P300 that does not show by then will not reach the last bar


class Readiness(Enum):
    """The verdict on a calibration after a cue."""

    GO_ON = "go on"
    READY = "ready"
    NO_RESPONSE = "no response"
    TOO_WEAK = "too weak"


def bar(cues: int) -> float:
    """Return the AUC that is good enough after this many cues."""
    return float(np.interp(cues, (FEWEST_CUES, MOST_CUES), (_FIRST_BAR, LAST_BAR)))


def readiness(cues: int, area: float, error: float) -> Readiness:
    """Judge a calibration by its AUC after this many cues.

    The AUC must clear the bar by its standard `error`, since looking after every cue favours a lucky one.
    """
    if cues >= FEWEST_CUES and area - error >= bar(cues):
        return Readiness.READY
    if cues >= _HOPELESS_AFTER and could_be_luck(area, error):
        return Readiness.NO_RESPONSE
    return Readiness.TOO_WEAK if cues >= MOST_CUES else Readiness.GO_ON
