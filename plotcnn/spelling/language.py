"""The prior that the letters so far give for the next symbol of a recorded speller's matrix."""

from collections import defaultdict, deque

import numpy as np

from ..core.errors import PlotcnnError, warn
from ..core.layout import Layout, is_backspace, typed_by
from ..language.alphabets import letter_counts
from ..language.model import LanguageModel
from ..language.sources import Sources
from ..language.tokens import APOSTROPHE, is_letter, normalise_text, stand_in

_BEAM = 8  # readings of the text that are kept
_UNLIKELY = 0.005  # a reading with less probability than this is dropped
MOST_BACKSPACE = 0.5  # however doubtful the last letter was, the EEG must still show that it is being taken back
_MOST_UNDONE = 100  # letters that backspace can go back over. Before those, a sentence is taken to start
_ANYTHING = 0.1  # of the prior is spread over all symbols, so that digits and odd strings can be spelled
_NEW_WORD = 0.1  # the chance that a word starts unannounced, as when a list of words is copied with no spaces
_RECENT = 40  # characters. Readings that differ only before these have become one
_FEWEST_LETTERS = 200  # of writing that stands alone
Readings = dict[str, float]


class LanguagePrior:
    """A prior over the matrix's symbols, from a language model.

    It asks the language model about the likeliest readings of the text, and not only about the one that won.

    Backspace is no letter of a language. It is as likely as the last letter was wrong, and never less than by chance.
    """

    def __init__(self, sources: Sources, layout: Layout) -> None:
        self._typed = [normalise_text(typed_by(symbol)) for symbol in layout.symbols]
        if " " not in self._typed:
            self._typed = [" " if typed == "_" else typed for typed in self._typed]
        alphabet = sorted(set(filter(is_letter, self._typed)))
        _check_fit(sources, alphabet)
        if APOSTROPHE in self._typed:
            alphabet.append(APOSTROPHE)
        self._model = LanguageModel(sources, alphabet)
        # (the model's outcomes, symbols). Keys that type the same share its probability.
        keys = np.array([[typed == outcome for typed in self._typed] for outcome in (*alphabet, " ")])
        self._to_symbols = keys / keys.sum(axis=1, keepdims=True).clip(1)
        self._uniform = np.full(len(self._typed), 1 / len(self._typed))
        self._backspaces = np.array([is_backspace(symbol) for symbol in layout.symbols])
        # For each letter on the screen: the readings of the text up to it, and the probability that it is wrong.
        self._history: deque[tuple[Readings, float]] = deque(maxlen=_MOST_UNDONE)

    def _joint_probabilities(self) -> tuple[list[str], np.ndarray]:
        """Return the readings of the past, and the (texts, symbols) chance of each together with each next symbol."""
        readings = self._history[-1][0] if self._history else {"": 1.0}
        rows: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(self._uniform)))
        for text, weight in readings.items():
            letters = self._model.next_letters(text)
            ends_unseen = 0.0 if self._to_symbols[-1].any() else letters[-1]  # the matrix has no space
            following = (1 - _NEW_WORD) * (1 - _ANYTHING) * letters @ self._to_symbols
            rows[text] += weight * (following + _ANYTHING * self._uniform)
            spaced = f"{text} " if text[-1:].strip() else text
            unannounced = (1 - _ANYTHING) * (_NEW_WORD + (1 - _NEW_WORD) * ends_unseen)
            rows[spaced] += weight * unannounced * self._model.next_letters("") @ self._to_symbols
        return list(rows), np.array(list(rows.values()))

    def next_symbol(self) -> np.ndarray:
        """Return each symbol's probability before any flash."""
        letters = np.where(self._backspaces, 0, self._joint_probabilities()[1].sum(axis=0))
        doubt = self._history[-1][1] if self._history else 0.0
        backspaces = self._backspaces * np.maximum(
            self._uniform, min(doubt, MOST_BACKSPACE) / max(1, self._backspaces.sum())
        )
        return (1 - backspaces.sum()) * letters / letters.sum() + backspaces

    def observe(self, probabilities: np.ndarray) -> None:
        """Move on by one letter, whose symbols ended with these probabilities; or back, if it was a backspace."""
        if self._backspaces[probabilities.argmax()]:
            if self._history:
                self._history.pop()
            return
        texts, joint = self._joint_probabilities()
        joint *= np.where(self._backspaces, 0, probabilities) / joint.sum(axis=0)
        joint /= joint.sum()
        readings: Readings = defaultdict(float)
        settled = None
        for row, symbol in zip(*np.unravel_index(np.argsort(-joint, axis=None)[:_BEAM], joint.shape), strict=True):
            if readings and joint[row, symbol] < _UNLIKELY:
                break
            text = texts[row] + self._typed[symbol]
            settled = text[:-_RECENT] if settled is None else settled
            readings[settled + text[-_RECENT:]] += joint[row, symbol]
        kept = sum(readings.values())
        readings = {text: weight / kept for text, weight in readings.items()}
        self._history.append((readings, 1 - float(probabilities.max())))


def _check_fit(sources: Sources, alphabet: list[str]) -> None:
    for words in filter(None, (sources.words, sources.own_words)):
        counts = letter_counts(words)
        if 2 * sum(times for letter, times in counts.items() if stand_in(letter, alphabet)) <= sum(counts.values()):
            raise PlotcnnError(
                "most letters of that language or text are not on the matrix. Check --language and --matrix."
            )
    if not sources.code and sum(letter_counts(sources.own_words).values()) < _FEWEST_LETTERS:
        warn(f"the language text has under {_FEWEST_LETTERS} letters, so it will help little.")
