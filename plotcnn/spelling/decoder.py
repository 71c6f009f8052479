"""The one decoder. It takes a flash at a time, and can give every key's probability after any of them.

For each letter, `add` its flashes until `should_stop` or until they end. Then `decide`, and `move_on`.
"""

from dataclasses import replace

import numpy as np

from ..core.threads import one_blas_thread
from ..language.sources import read_sources
from ..preprocessing.setup import Setup
from .belief import Belief
from .calibrated import CalibratedPosterior
from .conditioning import Conditioned, Conditioner
from .decision import Decision
from .flash import Flash
from .flash_order import FlashOrder
from .language import LanguagePrior
from .letters import IDLE, Letter
from .notices import Notices
from .odds import TrainedRun
from .policy import Policy
from .posterior import Posterior, Reading
from .scorers import ScoreCache
from .stopping_rule import Rounds, Rule
from .unsupervised.posterior import UnsupervisedPosterior


class KeyDecoder:
    """The decoder, which turns flashes into letters.

    `run` is None for no calibration. `setup` is that of the flashes to come, whose layout may not be the run's.

    Attributes
    ----------
    letters : list of Letter
        The text so far, as it now reads.
    revisable : dict of Decision
        The latest letter, and any earlier ones that may yet be read again, by their places in `letters`.
    key_prior : array (keys,)
        That of the letter under way. A caller with a prior of its own sets it before the first flash.
    symbols : tuple of str
        Empty, unless such a caller's keys change, and it sets their names too.
    rounds : Rounds
        Those of the letter under way.
    """

    def __init__(self, run: TrainedRun | None, setup: Setup, policy: Policy, cache: ScoreCache | None = None) -> None:
        self.setup = setup
        self.policy = policy
        self.letters: list[Letter] = []
        self.revisable: dict[int, Decision] = {}
        self.conditioner = Conditioner(run, setup)
        self.posterior: Posterior = (
            CalibratedPosterior(run, setup, policy, cache) if run else UnsupervisedPosterior(setup, policy)
        )
        # A delay that the user gives settles what a fixed order leaves open, but only against a run's own timing.
        self._minds_order = run is None or policy.delay is None
        self._order = FlashOrder()
        self._rule = Rule(policy, setup.layout.symbols, marks_doubt=self.posterior.is_calibrated)
        self._notices = Notices(setup, policy, self.posterior.misfit)
        sources = read_sources(policy.language) if policy.language else None
        self._language = LanguagePrior(sources, setup.layout) if sources else None
        self._begin()

    def _begin(self) -> None:
        keys = len(self.setup.layout.symbols)
        self.key_prior = self._language.next_symbol() if self._language else np.full(keys, 1 / keys)
        self.symbols: tuple[str, ...] = ()
        self.rounds = Rounds(self.setup.layout, self.policy.repetitions)
        self._flashes: list[Conditioned] = []
        self._belief: Belief | None = None
        self._rough_belief: Belief | None = None
        self._order.begin()
        self.posterior.begin()

    def add(self, flash: Flash) -> None:
        """Take in the letter's next flash, unless it is past the limit on repetitions."""
        if not self.rounds.admits(flash):
            return
        conditioned = self.conditioner(flash)
        self._flashes.append(conditioned)
        self.rounds.count(conditioned)
        if flash.codes:  # flashes that are chosen one by one have no order that could be fixed
            self._order.add(conditioned)
        self.posterior.add(conditioned)
        self._belief = None
        self._rough_belief = None

    @one_blas_thread()
    def belief(self) -> Belief:
        """Return every key's probability, and that of idling, from the flashes so far."""
        if self._belief is None:
            self._belief = self.posterior.belief(self.key_prior) if self.rounds.recorded else Belief(self.key_prior)
        return self._belief

    @one_blas_thread()
    def rough_belief(self) -> Belief:
        """Return `belief`, or for a plot net that of its teacher. It can steer flashes, and never decides a letter."""
        if self._rough_belief is None and self.rounds.recorded:
            self._rough_belief = self.posterior.rough_belief(self.key_prior)
        return self._rough_belief or self.belief()

    def should_stop(self) -> bool:
        """Return whether the letter ends with this flash.

        Where there are rounds, only one that ends a round can end it.
        """
        if not self.rounds.just_ended:
            return False
        if self.rounds.exhausted:
            return True
        if self.policy.stop_at is None or not self.rounds.recorded or self._waits_for_the_order():
            return False
        return self._rule.stops(self.belief(), patchy=self.rounds.patchy)

    def _waits_for_the_order(self) -> bool:
        """Return whether the first letter must go on until the flashes have shown if they are shuffled.

        That takes two rounds.
        """
        if self.letters or self.policy.always_answer or not self._minds_order or not self.rounds.complete:
            return False
        return self._order.may_be_fixed(self.rounds.complete)

    def decide(self, *, spoilt: bool = False) -> Letter:
        """End the letter. It is `spoilt` if markers were lost, so that its flashes may be those of two letters."""
        decision = Decision(
            belief=self.belief() if self.rounds.recorded and not spoilt else None,
            reader=self.posterior.reader,
            flashes=self._flashes,
            repetitions=self._repetitions(),
            patchy=self.rounds.patchy,
            fixed_order=self._minds_order and self._order.is_fixed,
            symbols=self.symbols,
        )
        letter = self._rule.letter(decision)
        if self.posterior.rereads:
            letter = replace(letter, first_symbol=letter.symbol)
        self.revisable[len(self.letters)] = decision
        self.letters.append(letter)
        return letter

    def _repetitions(self) -> int:
        """Return how many repetitions the letter took.

        Flashes that are chosen one by one have no rounds, so those that lit the likeliest key are counted.
        """
        if self.rounds.recorded and not self._flashes[-1].codes:
            best = self.belief().best
            return max(1, sum(bool(flash.lit[best]) for flash in self._flashes))
        return self.rounds.complete if self.should_stop() else self.rounds.recorded

    @one_blas_thread()
    def adapt(self, decision: Decision) -> None:
        """Learn from an earlier letter that has proved right, if the run can. Call it between letters."""
        if decision.belief and isinstance(self.posterior, CalibratedPosterior):
            self.posterior.adapt(decision.flashes, decision.belief)
            self.posterior.begin()

    @one_blas_thread()
    def move_on(self, *, judges_text: bool = True) -> None:
        """Learn from the letter that was decided, and begin the next. Earlier `letters` may now read otherwise.

        This is apart from `decide` so that a live decision can be sent before the slower work of adapting.
        A caller that can wait for the final reading turns `judges_text` off, and calls `judge_text` at the end.
        """
        number = len(self.letters) - 1
        letter = self.letters[number]
        decision = self.revisable[number]
        if letter.unspelled in (None, IDLE) and (readings := self.posterior.learn(number, self._flashes)):
            self._revise(readings)
        if not self.posterior.rereads:
            self.revisable = {number: decision}
        if self._language and decision.belief and not letter.unspelled:
            self._language.observe(decision.belief.probabilities)
        self._notices.after(number, letter, decision, self.posterior.alignment)
        if judges_text:
            self._notices.follow_text(number, letter)
        self._begin()

    def judge_text(self) -> None:
        """Warn of what the letters show as they now read. A start that has since been mended needs no warning."""
        for number, letter in enumerate(self.letters):
            self._notices.follow_text(number, letter)

    def _revise(self, readings: dict[int, Reading]) -> None:
        self.revisable = {
            number: replace(self.revisable[number], belief=reading.belief, reader=reading.reader)
            for number, reading in readings.items()
        }
        for number, decision in self.revisable.items():
            self.letters[number] = replace(self._rule.letter(decision), first_symbol=self.letters[number].first_symbol)
