"""The rule for when a letter ends, and for what is typed."""

import numpy as np

from ..core.layout import UNKNOWN, Layout
from .belief import Belief
from .decision import Decision
from .flash import Flash
from .letters import IDLE, MISSING, ORDER, Letter
from .policy import Policy

_SURE = 0.9  # a letter that is typed at a lower probability is marked as unsure
# What a key needs where much of the EEG is missing, since the lost flashes may have been its own.
_SURE_OF_LITTLE = 0.95


class Rounds:
    """The count of a letter's flashes by their codes. A round ends when every code has flashed once more.

    A flash with no code was chosen freely. It is a round by itself, though it adds nothing to those `complete`.
    """

    def __init__(self, layout: Layout, limit: int | None) -> None:
        self._limit = limit
        self._shown = [0] * len(layout.groups)
        self._codes_recorded: set[int] = set()
        self._keys_shown = np.zeros(len(layout.symbols), dtype=bool)
        self._keys_recorded = np.zeros(len(layout.symbols), dtype=bool)
        self._last_recorded = 0
        self._flashes = 0
        self._flashes_recorded = 0
        self.complete = 0
        self.just_ended = False

    def admits(self, flash: Flash) -> bool:
        """Return whether this flash is within the limit on repetitions."""
        return self._limit is None or not flash.codes or any(self._shown[code] < self._limit for code in flash.codes)

    def count(self, flash: Flash) -> None:
        """Count a flash that is within the limit on repetitions."""
        codes = flash.codes
        for code in codes:
            self._shown[code] += 1
        self._flashes += 1
        self._keys_shown |= flash.lit if not codes else True  # in rounds, every key is due
        if flash.segment is not None:
            self._flashes_recorded += 1
            self._keys_recorded |= flash.lit
            self._codes_recorded.update(codes)
            self._last_recorded = max(1, self._last_recorded, *(self._shown[code] for code in codes))
        complete = min(self._shown)
        self.just_ended = not codes or complete > self.complete
        self.complete = complete

    @property
    def exhausted(self) -> bool:
        """Whether the limit on repetitions has been reached."""
        return self._limit is not None and self.complete >= self._limit

    @property
    def recorded(self) -> int:
        """The last repetition that has any EEG; 0 if none has."""
        return int(min(self._last_recorded, self._limit or np.inf))

    @property
    def patchy(self) -> bool:
        """Whether most of the EEG is missing, or all that of some code or key."""
        a_code_is_lost = 0 < len(self._codes_recorded) < len(self._shown)
        a_key_is_lost = (self._keys_shown & ~self._keys_recorded).any()
        return bool(2 * self._flashes_recorded < self._flashes or a_code_is_lost or a_key_is_lost)


class Rule:
    """Bayesian dynamic stopping (Throckmorton et al. 2013), and the reasons for which a letter is left unspelled."""

    def __init__(self, policy: Policy, symbols: tuple[str, ...], *, marks_doubt: bool) -> None:
        self._policy = policy
        self._symbols = symbols
        self._marks_doubt = marks_doubt

    def stops(self, belief: Belief, *, patchy: bool) -> bool:
        """Return whether a key is sure enough to end the letter.

        Idling never ends one early, since the person may yet begin.
        """
        if self._policy.stop_at is None or belief.disputed:
            return False
        return belief.confidence >= self._policy.stop_at and not self._has_too_little_eeg(belief, patchy)

    def _has_too_little_eeg(self, belief: Belief, patchy: bool) -> bool:
        return patchy and belief.confidence < _SURE_OF_LITTLE and not self._policy.always_answer

    def letter(self, decision: Decision) -> Letter:
        """Return the letter for a decision: the likeliest key, or a question mark."""
        belief = decision.belief
        repetitions = decision.repetitions
        if belief is None or self._has_too_little_eeg(belief, decision.patchy):
            return Letter(UNKNOWN, 0.0, repetitions, unspelled=MISSING)
        if decision.fixed_order and not self._policy.always_answer:
            return Letter(UNKNOWN, 0.0, repetitions, unspelled=ORDER)
        if belief.is_idle:
            return Letter(UNKNOWN, belief.idle, repetitions, idle=True, unspelled=IDLE)
        doubtful = belief.disputed or belief.confidence < min(_SURE, self._policy.stop_at or 1)
        symbol = (decision.symbols or self._symbols)[belief.best]
        return Letter(symbol, belief.confidence, repetitions, unsure=self._marks_doubt and doubtful)
