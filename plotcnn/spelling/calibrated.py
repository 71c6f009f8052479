"""The posterior for a trained run. Beside the keys, it weighs idling, the alignment and the response's strength."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import expit, softmax

from ..core.errors import PlotcnnError
from ..core.threads import one_blas_thread
from ..models.base import Classifier
from ..models.protocols import Adaptable, Distilled
from ..preprocessing.setup import Setup
from .alignment import Alignment, Alignments
from .bayes_factor import LitKeyRegression
from .belief import Belief
from .conditioning import are_single_flashes
from .flash import Flash
from .likelihood import ScoreSums
from .odds import TrainedRun
from .policy import Policy
from .posterior import Reading
from .priors import IdlePrior, MarkovPrior
from .scorers import CodeSums, ScoreCache, at_each_alignment, flash_log_odds

# The response against that of the calibration. On another day it may be weaker, which must not pass for idling; and a
# run that adapts comes to read it more strongly.
_STRENGTHS = np.array([1.0, 0.6, 2.0])
_STRENGTH_PRIOR = np.array([0.88, 0.1, 0.02])  # most days are like that of the calibration
_DISPUTED = 0.05  # a net's key is disputed if its teacher gives it less than this share of its own best key's odds
_MOST_WAITING = 24  # flashes that are scored together, which is quicker, unless a belief is asked for sooner


class CalibratedPosterior:
    """The posterior over keys for a trained run. `run` is replaced as it adapts, and the given one is never changed.

    Idling, delays and strengths can be weighed only where single flashes get log odds. For other methods, and
    for pictures of averages or pictures that keep their pixels, only the polarity is weighed beside the method's
    own scores.
    """

    rereads = False
    misfit = (
        "no choice shows in these letters, so they are left unspelled. The person may have looked away; or the "
        "leads are swapped, the rate or the markers are wrong, or the run is another person's. "
        "--always-answer forces a symbol."
    )

    def __init__(self, run: TrainedRun, setup: Setup, policy: Policy, cache: ScoreCache | None) -> None:
        self.run = run
        self.is_calibrated = run.decoder.has_probability_scaling
        self._scores_are_log_odds = run.decoder.calibration_ is not None
        self._layout = setup.layout
        self._adapts = policy.adapt
        self._cache = cache
        self._summands_are_scores = run.decoder.adds_flashes or setup.pictures  # and so are small enough to cache
        can_guard = self._scores_are_log_odds and are_single_flashes(run, setup)
        self._weighs_idle = can_guard and not policy.always_answer
        if setup.pictures and policy.delay:
            raise PlotcnnError("pictures that are read as they were drawn cannot be moved in time. Leave out --delay.")
        wants_guards = not policy.always_answer or policy.delay is None
        self._is_guarded = can_guard and wants_guards and not setup.pictures
        self._alignments = Alignments(policy.delay if can_guard else policy.delay or 0, inversion=wants_guards)
        self._alignment_prior = MarkovPrior(self._alignments.prior)
        self._strength_prior = MarkovPrior(_STRENGTH_PRIOR)
        self._idle_prior = IdlePrior()
        self.begin()

    @property
    def reader(self) -> Classifier:
        """The run's method."""
        return self.run.decoder

    @property
    def alignment(self) -> Alignment:
        """The delay and the inversion that can be reported, judged by the finished letters."""
        return self._alignments.found(self._alignment_prior.probabilities)

    def begin(self) -> None:
        """Forget the letter under way."""
        method = self.run.decoder
        self._waiting: list[tuple[Flash, np.ndarray]] = []
        self._scores = ScoreSums(len(self._alignments.each), len(self._layout.symbols), self.run.recovery)
        self._regression = LitKeyRegression(len(self._alignments.each), len(self._layout.symbols))
        self._codes: CodeSums | None = None
        self._weighed: tuple[Belief, np.ndarray] | None = None
        if not (method.adds_flashes and self._scores_are_log_odds):
            self._codes = CodeSums(method, self._layout, self._cache or ScoreCache())

    def add(self, flash: Flash) -> None:
        """Take in the letter's next flash."""
        responses = self._scores.responses(flash.lit)
        if flash.segment is not None:
            self._waiting.append((flash, responses))
        if len(self._waiting) == _MOST_WAITING:
            with one_blas_thread():
                self._score_waiting()

    def _score_waiting(self) -> None:
        if not self._waiting:
            return
        flashes, responses = zip(*self._waiting, strict=True)
        self._waiting = []
        method = self.run.decoder
        X = np.array([flash.segment for flash in flashes])
        aligned = (self._alignments.each, self.run.setup.preprocessing)
        if self._codes is None:
            score = partial(flash_log_odds, method, *aligned)
            summands = self._cache(score, X) if self._cache else score(X)
            self._scores.add(summands, np.array(responses))
        else:
            summed = partial(at_each_alignment, method.summands, *aligned)
            summands = self._cache(summed, X) if self._cache and self._summands_are_scores else summed(X)
            self._codes.add(flashes, summands)
            if self._is_guarded and isinstance(method, Distilled):
                self._scores.add(at_each_alignment(method.teacher_scores, *aligned, X), np.array(responses))
        if summands.ndim == 2 and not self._is_guarded:  # they are the flashes' scores
            self._regression.add(summands, np.array([flash.lit for flash in flashes]))

    def belief(self, key_prior: np.ndarray) -> Belief:
        """Return the belief from the letter's flashes so far."""
        self._score_waiting()
        self._weighed = self._weigh(key_prior) if self._is_guarded else self._weigh_polarity(key_prior)
        return self._weighed[0]

    def rough_belief(self, key_prior: np.ndarray) -> Belief | None:
        """Return the belief of a net's teacher, which reads no plots, or None if there is no such short cut."""
        if not (self._is_guarded and self._codes):
            return None
        self._score_waiting()
        return self._weigh(key_prior, reads_plots=False)[0]

    def _weigh_polarity(self, key_prior: np.ndarray) -> tuple[Belief, np.ndarray]:
        """Return what `_weigh` does, for scores of unknown scale.

        The signal is taken to be the way up in which a key stands out.
        """
        polarities = range(len(self._alignments.each))
        regression = self._regression
        if self._codes is None:
            scores = self._scores.plain_log_odds()
        else:
            code_scores = np.array([self._codes.code_scores(polarity) for polarity in polarities])
            scores = code_scores @ self._codes.lights
            if not regression.count:  # the method scores only averages
                regression = LitKeyRegression(*scores.shape)
                regression.add(code_scores.T, self._codes.lights)
        posterior = softmax(np.log(self._alignment_prior.probabilities) + regression.log_bayes_factor(key_prior))
        keys = softmax(self.run.sharpness * scores + np.log(key_prior), axis=1)
        best = int(posterior.argmax())
        belief = Belief(posterior @ keys, alignment=self._alignments.each[best], aligned_keys=keys[best])
        return belief, np.outer(posterior, self._strength_prior.probabilities)

    def _weigh(self, key_prior: np.ndarray, *, reads_plots: bool = True) -> tuple[Belief, np.ndarray]:
        """Return the belief, and the (alignments, strengths) probabilities given a choice."""
        states = np.outer(self._alignment_prior.probabilities, self._strength_prior.probabilities)
        log_prior = np.log(states)[..., None] + np.log(key_prior)
        log_odds, dispersion = self._scores.log_odds(_STRENGTHS)
        joint = log_prior + self.run.sharpness * log_odds
        posterior = softmax(joint)
        best = int(posterior.sum(axis=(1, 2)).argmax())
        keys = posterior.sum(axis=(0, 1))
        belief = Belief(
            keys=keys,
            alignment=self._alignments.each[best],
            aligned_keys=softmax(joint[best]).sum(axis=0),
            dispersion=float(dispersion[best]),
        )
        if self._codes and reads_plots:
            # A net is too slow to try every alignment. Its teacher has found that, and the net alone reads the plots.
            log_odds = self._scores.log_odds(_STRENGTHS, self._codes.key_scores(best))[0]
            joint = log_prior[best] + self.run.sharpness * log_odds[best]
            read = softmax(joint).sum(axis=0)
            disputed = bool(keys[read.argmax()] < _DISPUTED * keys.max())
            belief = replace(belief, keys=read, aligned_keys=read, disputed=disputed)
        evidence = _log_sum(joint)
        idle = float(expit(self._idle_prior.log_odds - evidence)) if self._weighs_idle else 0.0
        return replace(belief, idle=idle, evidence=evidence), posterior.sum(axis=2)

    def learn(self, number: int, flashes: Sequence[Flash]) -> dict[int, Reading]:
        """Update the priors, and adapt if asked. No letter is read again."""
        if self._weighed is None:
            return {}
        belief, states = self._weighed
        self._alignment_prior.update(states.sum(axis=1), belief.idle)
        self._strength_prior.update(states.sum(axis=0), belief.idle)
        self._idle_prior.update(belief.idle)
        if self._adapts and not belief.is_idle:
            self.adapt(flashes, belief)
        return {}

    def adapt(self, flashes: Sequence[Flash], belief: Belief) -> None:
        """Learn from flashes whose likeliest key stands in for their label, if the method can."""
        method = self.run.decoder
        if not isinstance(method, Adaptable):
            return
        whole = [flash for flash in flashes if flash.segment is not None]
        segments = np.array([flash.segment for flash in whole])
        X = self.alignment.undo(segments, self.run.setup.preprocessing)
        targets = np.array([flash.lit[belief.best] for flash in whole])
        self.run = self.run.with_decoder(method.adapted(X, targets, belief.confidence), segments)


def _log_sum(logs: np.ndarray) -> float:
    """Return the log of the sum of the exponentials.

    SciPy's `logsumexp` does the same, but its checks take longer than all the rest of a belief.
    """
    largest = logs.max()
    return float(largest + np.log(np.exp(logs - largest).sum()))
