"""Beam search over texts. An idle letter is one more candidate, whose flashes add nothing to the response."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, logsumexp

from .contrasts import Contrasts
from .response import ResponseModel

_BEAM = 48  # texts that are kept
_SWEEPS = 2  # over the letters, changing one at a time, so that an early mistake does not lock in
IDLE = -1  # in place of a key. It is the last candidate


@dataclass(frozen=True)
class Texts:
    """Candidate texts: (texts, letters) `keys`, and each text's summed contrast, its size, and the keys' log prior."""

    keys: np.ndarray
    sums: np.ndarray
    sizes: np.ndarray
    log_priors: np.ndarray

    @classmethod
    def empty(cls, settled: np.ndarray, size: float) -> "Texts":
        """Return the text with no open letters. The settled ones have left this contrast."""
        return cls(np.zeros((1, 0), dtype=int), settled[None], np.array([size]), np.zeros(1))

    def __getitem__(self, rows: np.ndarray) -> "Texts":
        return Texts(self.keys[rows], self.sums[rows], self.sizes[rows], self.log_priors[rows])

    def inserted(self, place: int, keys: np.ndarray, letter: Contrasts) -> "Texts":
        """Return the texts with a letter put in at `place`, each with its own one of `keys`."""
        return replace(self._shift_totals(keys, letter, 1), keys=np.insert(self.keys, place, keys, axis=1))

    def without(self, place: int, letter: Contrasts) -> "Texts":
        """Return the texts with the letter at `place` taken out, and each of them once."""
        rest = replace(self._shift_totals(self.keys[:, place], letter, -1), keys=np.delete(self.keys, place, axis=1))
        first_rows = {keys.tobytes(): row for row, keys in reversed(list(enumerate(rest.keys)))}
        return rest[np.array(sorted(first_rows.values()))]

    def _shift_totals(self, keys: np.ndarray, letter: Contrasts, sign: int) -> "Texts":
        signs = sign * (keys != IDLE)
        return replace(
            self,
            sums=self.sums + signs[:, None] * letter.sums[keys],
            sizes=self.sizes + signs * letter.size,
            log_priors=self.log_priors + signs * letter.log_prior[keys],
        )


class Search:
    """A beam search over texts, with the response integrated out.

    The share of idle letters has a beta prior with these (idle, chosen) `counts`, and is integrated out too.
    """

    def __init__(self, model: ResponseModel, counts: tuple[float, float]) -> None:
        self._model = model
        self._counts = counts

    def log_weights(self, texts: Texts) -> np.ndarray:
        """Return the log of each text's prior times its Bayes factor against there being no response."""
        return self._fits(self._model.whiten(texts.sums), texts.sizes) + self._log_priors(texts)

    def _fits(self, whitened: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return (whitened**2 * self._model.gains(sizes)).sum(axis=1) - self._model.costs(sizes)

    def _log_priors(self, texts: Texts, more_idle: int = 0, more_chosen: int = 0) -> np.ndarray:
        idle = self._counts[0] + (texts.keys == IDLE).sum(axis=1) + more_idle
        chosen = self._counts[1] + (texts.keys != IDLE).sum(axis=1) + more_chosen
        return texts.log_priors + betaln(idle, chosen) - betaln(*self._counts)

    def extended(self, texts: Texts, letter: Contrasts) -> np.ndarray:
        """Return the (texts, keys + 1) `log_weights` of each text with each candidate for one more letter."""
        sums = self._model.whiten(texts.sums)
        candidates = self._model.whiten(letter.sums)
        sizes = texts.sizes + letter.size
        gains = self._model.gains(sizes)
        # The square of a text's sum plus a candidate, multiplied out so that it takes two matrix products.
        chosen = self._fits(sums, sizes)[:, None] + 2 * (sums * gains) @ candidates.T + gains @ (candidates**2).T
        chosen += self._log_priors(texts, more_chosen=1)[:, None] + letter.log_prior
        idle = self._fits(sums, texts.sizes) + self._log_priors(texts, more_idle=1)
        return np.c_[chosen, idle]

    def read(self, texts: Texts, letters: Sequence[Contrasts]) -> tuple[Texts, list[np.ndarray]]:
        """Return the likeliest ways to add these letters, the best first, and each letter's candidates' log weights."""
        # No letter is taken as idle until all have been heard, since the response may not have shown before.
        for place, letter in enumerate(letters):
            texts = _best_texts(texts, place, letter, self.extended(texts, letter)[:, :IDLE])
        marginals: list[np.ndarray] = []
        for _ in range(_SWEEPS):
            marginals = []
            for place, letter in enumerate(letters):
                rest = texts.without(place, letter)
                joint = self.extended(rest, letter)
                marginals.append(logsumexp(joint, axis=0))
                texts = _best_texts(rest, place, letter, joint)
        return texts, marginals


def _best_texts(texts: Texts, place: int, letter: Contrasts, joint: np.ndarray) -> Texts:
    """Return the texts that have the highest of the (texts, candidates) log weights, with that candidate put in."""
    rows, candidates = np.unravel_index(np.argsort(-joint, axis=None)[:_BEAM], joint.shape)
    return texts[rows].inserted(place, np.where(candidates == len(letter.sums), IDLE, candidates), letter)
