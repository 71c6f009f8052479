"""The posterior with no calibration, which reads the earlier letters again as the response becomes known."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, logsumexp, softmax

from ...core.errors import PlotcnnError
from ...core.threads import one_blas_thread
from ...preprocessing.setup import Setup
from ..alignment import Alignment
from ..belief import Belief
from ..flash import Flash
from ..policy import Policy
from ..posterior import Reader, Reading
from ..priors import IdlePrior
from .contrasts import Basis, Contrasts, LetterSums
from .response import ResponseModel
from .search import Search, Texts

_OPEN = 24  # letters that can still be corrected. Earlier ones are settled, so that the work does not grow
_BLOCK = 60  # flashes that go into a letter's sums together, so that the work does not grow with the letter either
_RESPONDS = 2.0  # the prior log odds that the recording has a response at all
# The separations that the prior may expect. The first holds at the start, and then the one that fits the text best.
_SEPARATIONS = (4.0, 8.0, 16.0)
_MEMORY = 0.99  # of the noise and the settled response, from one letter to the next


class _NothingLearned:
    """The reader before the first letter."""

    def log_odds(self, X: np.ndarray) -> np.ndarray:
        return np.zeros(len(X))


@dataclass
class _OpenLetter:
    number: int
    contrasts: Contrasts
    belief: Belief


@dataclass(frozen=True)
class _Weighing:
    """The result of weighing the letter under way. `evidence` is the log Bayes factor for there being a response."""

    basis: Basis
    sums: LetterSums
    contrasts: Contrasts
    model: ResponseModel
    evidence: float
    belief: Belief


class UnsupervisedPosterior:
    """The posterior over keys with no calibration. It needs no run, no labels and no stored weights."""

    run = None
    rereads = True
    is_calibrated = True
    alignment = Alignment()  # it learns the response as it lies, so no delay or inversion shows
    misfit = (
        "no P300 shows in these letters, so they are left unspelled. Check the markers, the rate and the electrodes, "
        "and that the person attends to a symbol. More letters or repetitions may still bring it out."
    )

    def __init__(self, setup: Setup, policy: Policy) -> None:
        self.reader: Reader = _NothingLearned()
        self._keys = len(setup.layout.symbols)
        self._seconds = setup.preprocessing.seconds
        self._weighs_idle = not policy.always_answer
        self._basis: Basis | None = None
        self._moment = np.zeros(1)  # it takes the shape of what is first added to it, as does the settled contrast
        self._flashes = 0.0
        self._settled = np.zeros(1)
        self._settled_size = 0.0
        self._settled_idle = IdlePrior()
        self._open: deque[_OpenLetter] = deque()
        self._texts: Texts | None = None
        self._evidence = 0.0
        self._separation = _SEPARATIONS[0]
        self.begin()

    def begin(self) -> None:
        """Forget the letter under way."""
        self._sums: LetterSums | None = None
        self._waiting: list[Flash] = []
        self._weighing: _Weighing | None = None

    def add(self, flash: Flash) -> None:
        """Take in the letter's next flash."""
        if flash.segment is not None:
            self._waiting.append(flash)
        if len(self._waiting) == _BLOCK:
            with one_blas_thread():
                self._basis, self._sums = self._basis_and_sums() or (None, None)
            self._waiting = []

    def _basis_and_sums(self) -> tuple[Basis, LetterSums] | None:
        """Return the basis, and the letter's sums with the waiting flashes in them.

        Return None if every channel is flat so far.
        """
        if not self._waiting:
            return (self._basis, self._sums) if self._basis and self._sums else None
        X = np.array([flash.segment for flash in self._waiting])
        lit = np.array([flash.lit for flash in self._waiting])
        try:
            basis = self._basis or Basis.learn(X)
        except PlotcnnError:
            return None
        sums = self._sums or LetterSums.empty(self._keys, basis.size)
        return basis, sums.plus(basis.vectors(X), lit, self._moment, len(basis.components))

    def belief(self, key_prior: np.ndarray) -> Belief:
        """Return the belief from this letter's flashes and the likeliest readings of the letters before."""
        self._weighing = self._weigh(key_prior)
        return self._weighing.belief if self._weighing else Belief(key_prior, idle=1.0)

    def _weigh(self, key_prior: np.ndarray) -> _Weighing | None:
        if not (summed := self._basis_and_sums()):
            return None
        basis, sums = summed
        contrasts = sums.contrasts(key_prior)
        letters = [*(letter.contrasts for letter in self._open), contrasts]
        moment = self._moment + sums.moment
        model = ResponseModel(basis, moment, self._flashes + sums.flashes, self._seconds, letters, self._separation)
        search = Search(model, self._settled_idle.counts)
        texts = self._texts or Texts.empty(np.zeros(basis.size), 0.0)
        candidates = logsumexp(search.extended(texts, contrasts), axis=0)
        evidence = self._evidence + float(logsumexp(candidates) - logsumexp(search.log_weights(texts)))
        return _Weighing(basis, sums, contrasts, model, evidence, self._belief(candidates, evidence))

    def _belief(self, candidates: np.ndarray, evidence: float) -> Belief:
        """Return the belief from the log weights of each key and, last, of idling."""
        chooses = expit(logsumexp(candidates[:-1]) - candidates[-1]) * expit(evidence + _RESPONDS)
        return Belief(softmax(candidates[:-1]), float(1 - chooses) if self._weighs_idle else 0.0)

    def rough_belief(self, key_prior: np.ndarray) -> None:
        """Return None, since this posterior has no quicker way to a belief."""

    def learn(self, number: int, flashes: Sequence[Flash]) -> dict[int, Reading]:
        """Take the letter in, and read all the open ones again."""
        if not (weighing := self._weighing):
            return {}
        self._basis = weighing.basis
        self._moment = _MEMORY * (self._moment + weighing.sums.moment)
        self._flashes = _MEMORY * (self._flashes + weighing.sums.flashes)
        if len(self._open) == _OPEN:
            self._settle(self._open.popleft())
        self._open.append(_OpenLetter(number, weighing.contrasts, weighing.belief))

        search = Search(weighing.model, self._settled_idle.counts)
        start = Texts.empty(np.broadcast_to(self._settled, weighing.basis.size), self._settled_size)
        texts, marginals = search.read(start, [letter.contrasts for letter in self._open])
        # The beam holds only some of the texts, so its sum falls short. That of the letters as they came may be nearer.
        found = float(logsumexp(search.log_weights(texts)))
        self._evidence = found if self._settled_size else max(found, weighing.evidence)
        self._texts = texts
        self._separation = max(_SEPARATIONS, key=partial(self._separation_fit, weighing.model, texts))
        self.reader = weighing.model.read_out(texts.sums[0], texts.sizes[0])
        for letter, candidates in zip(self._open, marginals, strict=True):
            letter.belief = self._belief(candidates, self._evidence)
        return {letter.number: Reading(letter.belief, self.reader) for letter in self._open}

    def _separation_fit(self, model: ResponseModel, texts: Texts, separation: float) -> float:
        """Return the log marginal likelihood of a separation. Choosing the separation by it is empirical Bayes."""
        return float(logsumexp(Search(model.expecting(separation), self._settled_idle.counts).log_weights(texts)))

    def _settle(self, letter: _OpenLetter) -> None:
        """Keep only what the oldest letter says of the response, and of how often the person rests."""
        self._settled = _MEMORY * self._settled + letter.belief.probabilities @ letter.contrasts.sums
        self._settled_size = _MEMORY * self._settled_size + (1 - letter.belief.idle) * letter.contrasts.size
        self._settled_idle.update(letter.belief.idle)
