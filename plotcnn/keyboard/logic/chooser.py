"""The step from a try's flashes to a choice. The keyboard and the replay of its recording both decide here."""

from dataclasses import dataclass, replace

from ...core.layout import UNKNOWN, Layout
from ...spelling.decision import Decision
from ...spelling.decoder import KeyDecoder
from ...spelling.flash import Flash
from ...spelling.letters import IDLE, MISSING, Letter
from ...spelling.odds import TrainedRun
from ...spelling.policy import Policy
from ...spelling.scorers import ScoreCache
from .key_priors import Offer
from .keys import BLANK, DECOY, PHRASES, WAKE, Action, Key
from .stopping_rule import Verdict, bar_for, verdict

_NEARLY = 0.9  # of --stop-at. A plot net is slow, and reads the plots only once its teacher is this sure
_CHOICES_TO_NOTICE = 4  # a choice is learned from once so many more stand after it, since people see mistakes late


@dataclass(frozen=True)
class Choice:
    """How a try ended. `place` is that of the chosen key in the `offer`, or None if nobody chose."""

    offer: Offer
    place: int | None
    decision: Decision
    letter: Letter

    @property
    def key(self) -> Key | None:
        """The key that was chosen, or None."""
        return None if self.place is None else self.offer.keys[self.place]


class Chooser:
    """The maker of choices from flashes. `begin` each try, and `add` its flashes until one gives a `Choice`.

    If it `adapts`, and the run's method can, it learns from the choices that are not taken back. `alignment` is
    the one that the earlier tries have shown.
    """

    def __init__(
        self, run: TrainedRun, layout: Layout, policy: Policy, cache: ScoreCache | None, *, adapts: bool
    ) -> None:
        self.decoder = KeyDecoder(run, replace(run.setup, layout=layout), replace(policy, expects_rests=True), cache)
        self._adapts = adapts
        self._first_run = run
        self._unconfirmed: list[Decision] = []

    def begin(self, offer: Offer, needed: float) -> None:
        """Begin a try with this offer. `needed` is the log Bayes factor from which a key may be chosen."""
        self._offer = offer
        self._needed = needed
        self.alignment = self.decoder.posterior.alignment
        self._scored: list[Flash] = []
        self.decoder.key_prior = offer.prior
        self.decoder.symbols = tuple(key.name for key in offer.keys)

    def add(self, flash: Flash) -> Choice | None:
        """Take in the try's next flash, and return the `Choice` if that ends the try."""
        decoder = self.decoder
        self._scored.append(flash)
        decoder.add(flash)
        if not decoder.rounds.just_ended:
            return None
        belief = decoder.rough_belief()
        is_near = belief.confidence >= _NEARLY * (decoder.policy.stop_at or 1)
        if is_near:
            belief = decoder.belief()
        key = self._offer.keys[belief.best]
        needed, stop_at = bar_for(key, self._needed, 0.0)
        is_sure = is_near and decoder.should_stop() and belief.confidence >= stop_at
        outcome = verdict(belief, self._scored, needed, self.alignment, is_sure=is_sure)
        if outcome is Verdict.GO_ON:
            return None
        can_be_chosen = key in (WAKE, PHRASES) if WAKE in self._offer.keys else key not in (BLANK, DECOY)
        return self._end(belief.best if outcome is Verdict.CHOSEN and can_be_chosen else None)

    def interrupt(self) -> Choice:
        """End the try with no choice, and learn nothing from it."""
        if self._scored:
            return self._end(None, spoilt=True)
        nothing = Decision(None, self.decoder.posterior.reader, [], 0)
        return Choice(self._offer, None, nothing, Letter(UNKNOWN, 0.0, 0, unspelled=MISSING))

    def _end(self, place: int | None, *, spoilt: bool = False) -> Choice:
        letter = self.decoder.decide(spoilt=spoilt)
        decision = self.decoder.revisable[len(self.decoder.letters) - 1]
        self.decoder.move_on()
        if place is None and decision.belief and not letter.unspelled:
            letter = Letter(UNKNOWN, decision.belief.idle, letter.repetitions, idle=True, unspelled=IDLE)
        choice = Choice(self._offer, None if letter.unspelled else place, decision, letter)
        if self._adapts and choice.key is not None:
            self._keep_track(choice.key, decision)
        return choice

    def _keep_track(self, key: Key, decision: Decision) -> None:
        """Keep track of the choices that stand, and learn from one once enough others have followed it.

        Only a key that backspace can take back can be shown to be right, by its not being taken back.
        """
        if key.action is Action.DELETE:  # any of the last choices may have been the mistake
            self._unconfirmed.clear()
        elif key.action is Action.BACKSPACE:
            del self._unconfirmed[-1:]
        elif key.action in (Action.TYPE, Action.WORD, Action.PAGE):
            self._unconfirmed.append(decision)
        if len(self._unconfirmed) > _CHOICES_TO_NOTICE:
            self.decoder.adapt(self._unconfirmed.pop(0))

    def finish(self) -> TrainedRun | None:
        """Learn from the last choices too, since the typing is over. Return the run, or None if it has not changed."""
        while self._unconfirmed:
            self.decoder.adapt(self._unconfirmed.pop(0))
        run = self.decoder.posterior.run
        return None if run is self._first_run else run
