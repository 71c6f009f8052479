"""When a try at a choice ends, and whether it typed a key.

The decoder's probability includes the language's, so by itself it could type a likely key for someone who is not even
looking. A key is therefore typed only if the EEG also favours a choice over none by some Bayes factor B. Whatever the
prior, an idle person reaches that in at most one try of B, if the scores behave as modelled (Ville's inequality).
"""

from collections.abc import Sequence
from enum import Enum
from math import log

import numpy as np
from scipy.special import expit

from ...spelling.alignment import Alignment
from ...spelling.belief import Belief
from ...spelling.flash import Flash
from .keys import Action, Key

_WHILE_TYPING = log(10)  # the first try of a rest is the only one with a real risk, and this keeps it under 1 in 10
_AFTER_NOBODY = log(500)  # the person has stopped, and there may be hundreds of tries before they begin again
_TO_WAKE = log(100_000)  # a rest may last for hours
# A false call fetches someone for nothing, and a false cancelling keeps them away.
_TO_CALL = log(1000)
_SURE_OF_A_CALL = 0.999
# A try is begun afresh at this evidence, so that someone who starts late has no more than this to make up. It is below
# the logarithm of the least prior, to which the evidence falls while an unexpected key is being found.
_NOBODY = -9.0
_FEWEST_RESPONSES = 2  # flashes of the key itself. One large score may be a blink
_FEWEST_APART = 3  # flashes that tell a key at a new delay from each other key
_REACH = (-2, -1, 1, 2)  # flashes by which a delay can move a response, at the quickest pace
_NEW_DELAY = 0.04  # seconds from the delay so far. The P300 itself wanders by nearly as much
_MOST_FLASHES = 300  # a minute. If no key has won by then, the earlier flashes are more likely to mislead than to help


class Verdict(Enum):
    """The verdict on a try after a flash."""

    GO_ON = "go on"
    CHOSEN = "chosen"
    NOBODY = "nobody"


def evidence_needed(*, resting: bool, after_nobody: bool) -> float:
    """Return the log Bayes factor from which a key may be typed."""
    return _TO_WAKE if resting else _AFTER_NOBODY if after_nobody else _WHILE_TYPING


def bar_for(key: Key, needed: float, stop_at: float) -> tuple[float, float]:
    """Return the log Bayes factor and the probability that this key needs, in a try whose letters need those given."""
    if key.action is Action.CALL:
        return max(needed, _TO_CALL), max(stop_at, _SURE_OF_A_CALL)
    return needed, stop_at


def idle_to_rule_out(belief: Belief, needed: float, stop_at: float) -> float:
    """Return the probability of idling as the flasher should weigh it.

    It has fallen to 1 - `stop_at` once a key may be typed.
    """
    return max(belief.idle, float(expit(needed - belief.evidence - log(stop_at / (1 - stop_at)))))


def needs_new_delay(belief: Belief, so_far: Alignment) -> bool:
    """Return whether the likeliest key wins only if the markers have moved.

    Then it may be a key that happened to light just before or after the watched one, whose responses it borrows.
    """
    return abs(belief.alignment.delay - so_far.delay) > _NEW_DELAY


def _flashes_apart(key: int, flashes: Sequence[Flash]) -> int:
    """Count a key's flashes that cannot have borrowed a response from the other key that is most in step with it."""
    lit = np.array([flash.lit for flash in flashes])
    own = np.flatnonzero(lit[:, key] & [flash.segment is not None for flash in flashes])
    # Nothing was lit before the first flash. Those after the last are not known yet, so any key may be in them.
    margin = max(_REACH)
    padded = np.r_[np.zeros((margin, lit.shape[1]), dtype=bool), lit, np.ones((margin, lit.shape[1]), dtype=bool)]
    return min(int((~padded[own + margin + step]).sum(axis=0).min()) for step in _REACH)


def verdict(belief: Belief, flashes: Sequence[Flash], needed: float, so_far: Alignment, *, is_sure: bool) -> Verdict:
    """Judge a try after these answered flashes. `is_sure` is the decoder's own rule: a key has reached `--stop-at`."""
    if is_sure and belief.evidence >= needed:
        responses = sum(flash.lit[belief.best] for flash in flashes if flash.segment is not None)
        may_have_borrowed = needs_new_delay(belief, so_far) and _flashes_apart(belief.best, flashes) < _FEWEST_APART
        if responses >= _FEWEST_RESPONSES and not may_have_borrowed:
            return Verdict.CHOSEN
    return Verdict.NOBODY if belief.evidence < _NOBODY or len(flashes) >= _MOST_FLASHES else Verdict.GO_ON
