"""The prediction of the next word from a model's next token, in one pass.

A word gets the probability of its first token, with and without a capital. Words that begin with the same token share
that as the word list would have them.
"""

from collections.abc import Sequence

import numpy as np

from ...core.errors import PlotcnnError, about, summarise_error, warn
from ..sources import Sources
from .causal_model import causal_model
from .prompt import Prompt

FAILED = "the neural predictor has failed"
_SHARE = 0.85  # of the next word's probability. The rest is the word list's, which is surer of some short words


class NeuralPredictor:
    """A neural predictor of the `words` of a language, as it spells them.

    A model that does not work is refused at once.
    """

    def __init__(self, named: str, sources: Sources, words: Sequence[str]) -> None:
        self._model = causal_model(named)
        self._prompt = Prompt(sources)
        self._has_failed = False
        with about(named):
            try:
                forms = (words, [word.capitalize() for word in words])
                self._first_tokens = [self._model.first_tokens(form) for form in forms]
                for typed in ("", "a b ", "a "):  # a text that grows, and one that is cut back
                    self._predict(typed, np.ones(len(words)))
            except Exception as error:
                raise PlotcnnError(
                    f"cannot predict words ({summarise_error(error)}). Choose another --predictor."
                ) from error

    def after(self, typed: str, listed: np.ndarray) -> np.ndarray:
        """Return each word's probability after a text, given the one that the word list has for it there."""
        if self._has_failed:
            return listed
        try:
            return _SHARE * self._predict(typed, listed) + (1 - _SHARE) * listed
        except Exception as error:  # whatever it is, someone is in the middle of a sentence
            self._has_failed = True
            warn(f"{FAILED} ({summarise_error(error)}), so the word lists go on alone.")
            return listed

    def _predict(self, typed: str, listed: np.ndarray) -> np.ndarray:
        tokens = self._model.next_token(self._prompt.after(typed))
        listed = listed.clip(np.finfo(float).tiny)
        shares = np.sum([tokens[first] * listed / np.bincount(first, listed)[first] for first in self._first_tokens], 0)
        if not shares.sum() > 0:
            raise ArithmeticError("its probabilities are not numbers")
        return shares / shares.sum()
