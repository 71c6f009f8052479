"""The likelihood of a letter's scores under each key, against nobody choosing. It needs only running sums.

After probability scaling, a score is a log odds. If it is Gaussian, targets and non-targets then lie at plus and minus
half their separation, and its variance is that separation too. docs/explanations/decoder.md derives the rest, under the
same names.
"""

import numpy as np

from .target_interval import TargetInterval

_LEAST_SEPARATION = 0.1  # for a run whose calibration showed next to no response
_OFFSET = 0.3  # standard deviations by which all of a letter's scores may shift together
_VARIANCE_FLASHES = 48.0  # how many flashes the calibration's variance is worth, against the letter's own
_TOLERATED_DISPERSION = 2.0  # the keys beside the target always get some response, and a few keys measure it roughly


class ScoreSums:
    """The sufficient statistics of one letter, for each of several alignments."""

    def __init__(self, alignments: int, keys: int, recovery: TargetInterval) -> None:
        self._recovery = recovery
        self._separation = max(recovery.separation, _LEAST_SEPARATION)
        self._since_lit = np.full(keys, np.inf)  # flashes
        self.flashes = 0
        self._scores = np.zeros(alignments)
        self._squares = np.zeros(alignments)
        self._responses = np.zeros(keys)
        self._response_products = np.zeros((keys, keys))
        self._matches = np.zeros((alignments, keys))

    def responses(self, lit: np.ndarray) -> np.ndarray:
        """Return, for each key, the response to the next flash if that key is the target, against the mean response.

        Call it once for every flash in turn, those with no EEG too, since it counts them.
        """
        self._since_lit += 1
        responses = lit * self._recovery.strength(self._since_lit)
        self._since_lit[lit] = 0
        return responses

    def add(self, scores: np.ndarray, responses: np.ndarray) -> None:
        """Take in (flashes, alignments) scores, and the (flashes, keys) responses that were expected."""
        above = scores + self._separation / 2  # a non-target is now at 0
        self.flashes += len(scores)
        self._scores += above.sum(axis=0)
        self._squares += np.square(above).sum(axis=0)
        self._responses += responses.sum(axis=0)
        self._response_products += responses.T @ responses
        self._matches += above.T @ responses

    def plain_log_odds(self) -> np.ndarray:
        """Return (alignments, keys) log odds, taking the scores to be just as they were in the calibration."""
        return self._matches - self._separation / 2 * self._response_products.diagonal()

    def log_odds(self, strengths: np.ndarray, key_scores: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return the (alignments, strengths, keys) log odds, and each alignment's dispersion.

        `key_scores` take the place of the sum of each key's scores, where a net has read them from averages.
        """
        shift = _OFFSET**2 / (1 + self.flashes * _OFFSET**2)
        contrasts = self._matches - shift * np.outer(self._scores, self._responses)
        products = self._response_products - shift * np.outer(self._responses, self._responses)
        squares = self._squares - shift * self._scores**2
        variance, dispersion = self._noise(contrasts, products, squares)
        if key_scores is not None:
            contrasts = contrasts - self._matches + key_scores + self._separation / 2 * self._responses
        heights = self._separation * strengths[:, None]
        gains = heights * contrasts[:, None] - heights**2 / 2 * products.diagonal()
        inflation = np.maximum(1, dispersion / _TOLERATED_DISPERSION)
        return gains / (variance * inflation)[:, None, None], dispersion

    def _noise(self, contrasts: np.ndarray, products: np.ndarray, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each alignment's variance and the keys' dispersion, from what is left once the best key is fitted."""
        sizes = products.diagonal().clip(1e-9)
        best = (contrasts / np.sqrt(sizes)).argmax(axis=1)
        best_contrast = contrasts[np.arange(len(best)), best].clip(0)
        height = best_contrast / sizes[best]
        residual_squares = squares - height * best_contrast
        variance = (_VARIANCE_FLASHES * self._separation + residual_squares) / (_VARIANCE_FLASHES + self.flashes)

        residual_contrasts = contrasts - height[:, None] * products[best]
        by_chance = variance * (sizes - products[best] ** 2 / sizes[best, None]).sum(axis=1)
        dispersion = np.square(residual_contrasts).sum(axis=1) / by_chance.clip(1e-9)
        return variance, dispersion
