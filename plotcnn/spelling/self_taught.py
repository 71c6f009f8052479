"""Spell with no calibration, reading the earlier letters again as the response becomes known."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ..core.errors import PlotcnnError
from ..core.layout import Layout
from ..models.covariance import floored, kronecker, solve
from ..preprocessing.flashes import Setup
from ..preprocessing.scaling import Scale
from ..preprocessing.segments import resampler
from .hypotheses import Weighed
from .letters import Letter
from .policy import Policy
from .sequence import LetterByLetter
from .unsupervised import Contrast, Metric, Reading, read, weigh_next

_MOST_SAMPLES, _MOST_COMPONENTS = 16, 16
_OPEN = 24  # letters that can still be corrected. Earlier ones are settled, so that the work does not grow.
_RESPONDS, _CHOOSES = 2.0, 4.0  # prior log odds: that the recording has a response, and that a letter is not idle
_SOFTNESS = 0.4
_MEMORY = 0.99  # of the noise and the settled response, from one letter to the next


@dataclass(frozen=True)
class Basis:
    """What the first letter fixes: the channels' scale, their principal components, and a short form of a segment."""

    scale: Scale
    components: np.ndarray
    shorten: np.ndarray

    @classmethod
    def learn(cls, X: np.ndarray) -> "Basis":
        """From unlabelled flashes."""
        scale = Scale.learn(X)
        rows = np.hstack(list(scale.apply(X)))
        components = np.linalg.eigh(rows @ rows.T)[1][
            :, -min(_MOST_COMPONENTS, int(np.count_nonzero(scale.spread))) :
        ].T
        return cls(scale, components, resampler(X.shape[-1], min(X.shape[-1], _MOST_SAMPLES)))

    def vectors(self, X: np.ndarray) -> np.ndarray:
        """(flashes, values), around the mean of these flashes."""
        vectors = (self.components @ self.scale.apply(X) @ self.shorten).reshape(len(X), -1)
        return vectors - vectors.mean(axis=0)


@dataclass(frozen=True)
class Heard:
    """A letter that is still open: its place in the text, its flashes, and the symbols that each lit."""

    number: int
    X: np.ndarray
    lit: np.ndarray
    contrast: Contrast


class SelfTaught(LetterByLetter):
    """Needs no run, no labels and no stored weights."""

    misfit = (
        "no P300 shows in these letters, so they are left unspelled. Check the markers, the rate and the electrodes, "
        "and that the person attends to a symbol. More letters or repetitions may still bring it out."
    )

    def __init__(self, setup: Setup, layout: Layout, policy: Policy) -> None:
        self._basis: Basis | None = None
        # Zeros that take the shape of whatever is first added to them.
        self._moment, self._flashes, self._settled, self._settled_size = np.zeros(1), 0.0, np.zeros(1), 0.0
        self._reading: Reading | None = None
        self._open: deque[Heard] = deque()
        super().__init__(setup, layout, policy)

    def begin(self) -> None:
        """Nothing is kept of a letter until it ends."""

    def _metric(self, basis: Basis, moment: np.ndarray, flashes: float, *new: Contrast) -> Metric:
        letters = [*(heard.contrast for heard in self._open), *new]
        return Metric(moment / flashes, flashes, len(basis.components), self.setup.preprocessing.seconds, letters)

    def _heard(self, X: np.ndarray, sets: np.ndarray) -> tuple[Heard, Basis, np.ndarray, Metric]:
        """This letter's contrast, the basis, and the noise's moment and metric with this letter's flashes in them."""
        used = np.unique(sets[sets >= 0])
        lit = (sets == used[:, None, None]).any(axis=-1) @ self.layout.lights
        basis = self._basis or Basis.learn(X[used])
        vectors, flashes = basis.vectors(X[used]), self._flashes + len(used)
        # As in PlotNet's gate, a flash that is full of artefact counts for little.
        simple = np.kron(*kronecker(floored(self._moment + vectors.T @ vectors, 1e-3), len(basis.components)))
        power = (vectors * solve(floored(simple, 1e-4), vectors.T).T).sum(axis=1)
        weights = (1 + _SOFTNESS) / (_SOFTNESS + power / (np.median(power) or 1))
        moment = self._moment + (vectors.T * weights) @ vectors
        contrast = Contrast.of(vectors, weights, lit, self._symbol_prior())
        return (
            Heard(self._number, X[used], lit, contrast),
            basis,
            moment,
            self._metric(basis, moment, flashes, contrast),
        )

    def _weighed(self, symbols: np.ndarray, support: float, evidence: float) -> Weighed:
        idle = 1 - expit(evidence + _RESPONDS) * expit(support + _CHOOSES)
        return Weighed(symbols, 0 if self.policy.always_answer else float(idle), np.ones(1))

    def weigh(self, X: np.ndarray, sets: np.ndarray) -> Weighed:
        """From this letter's flashes and the likeliest readings of those before."""
        try:
            heard, _, _, metric = self._heard(X, sets)
        except PlotcnnError:  # every channel is flat so far
            return Weighed(self._symbol_prior(), 1.0, np.ones(1))
        return self._weighed(*weigh_next(metric, self._reading, heard.contrast))

    def flash_scores(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> np.ndarray:
        """By the response that the earlier letters show, so the first letter's are 0."""
        if self._basis is None or self._reading is None:
            return np.zeros(len(X))
        metric, texts = self._metric(self._basis, self._moment, self._flashes), self._reading
        response = metric.whiten(texts.sums[0]) * metric.prior / (1 + texts.size * metric.prior)
        return metric.whiten(self._basis.vectors(X)) @ response - response @ response / 3

    def move_on(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> None:
        """Take the letter in, and read all the open ones again."""
        if weighed and weighed.idle < 1:
            heard, self._basis, moment, metric = self._heard(X, sets)
            evidence = weigh_next(metric, self._reading, heard.contrast)[2]
            self._moment, self._flashes = _MEMORY * moment, _MEMORY * (self._flashes + len(heard.X))
            if self._reading and len(self._open) == _OPEN:
                oldest, chosen = self._open.popleft().contrast, float(expit(self._reading.support[0] + _CHOOSES))
                self._settled = _MEMORY * self._settled + chosen * self._reading.symbols[0] @ oldest.sums
                self._settled_size = _MEMORY * self._settled_size + chosen * oldest.size
            self._open.append(heard)
            self._reading = read(metric, self._settled, self._settled_size, [h.contrast for h in self._open], evidence)
        super().move_on(X, sets, weighed)

    def _open_letters(self) -> list[tuple[Heard, Weighed]]:
        if (texts := self._reading) is None:
            return []
        each = zip(self._open, texts.symbols, texts.support, strict=True)
        return [(heard, self._weighed(symbols, support, texts.evidence)) for heard, symbols, support in each]

    def reread(self, letters: list[Letter]) -> list[Letter]:
        """In place, each with the symbol that was decided at the time."""
        letters[-1] = replace(letters[-1], first_symbol=letters[-1].first_symbol or letters[-1].symbol)
        for heard, weighed in self._open_letters():
            earlier = letters[heard.number]
            letters[heard.number] = replace(
                self.letter(weighed, earlier.repetitions), first_symbol=earlier.first_symbol
            )
        return letters

    def labelled(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The flashes of each open letter that is fairly sure, which were targets if it is right, and what they lit."""
        sure = [(heard, w) for heard, w in self._open_letters() if (1 - w.idle) * w.symbols.max() > 0.8]
        return [(heard.X, heard.lit[:, weighed.symbols.argmax()], heard.lit) for heard, weighed in sure]
