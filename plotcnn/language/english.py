"""The English word trigram model of CMU Sphinx, which comes in pocketsphinx's wheel. No speech is recognised."""

from contextlib import chdir
from importlib.resources import files
from pathlib import Path

import numpy as np
from pocketsphinx import NGramModel, set_loglevel

from .tokens import split_off_prefix

_COMMONEST = 25_000  # of its words. It is asked about each of them whenever a word has been finished
_LOG_OF_BASE = np.log(1.0001)  # it gives probabilities as whole logarithms to this base
MODEL_FOLDER = Path(str(files("pocketsphinx") / "model" / "en-us"))


class EnglishTrigrams:
    """CMU Sphinx's trigram model of English. `words` are its commonest."""

    def __init__(self, folder: Path = MODEL_FOLDER) -> None:
        set_loglevel("FATAL")
        self._model = _read(folder / "en-us.lm.bin")
        # The model cannot list its words, but its pronouncing dictionary does. That has "a(2)" and "a.m." too.
        listed = (line.partition(" ")[0] for line in (folder / "cmudict-en-us.dict").read_text("utf-8").splitlines())
        words = [word for word in listed if split_off_prefix(word)[1] == word and not word.endswith("'")]
        order = np.argsort(-self.probabilities(words, ()), kind="stable")
        self.words = [words[at] for at in order[:_COMMONEST]]

    def probabilities(self, words: list[str], before: tuple[str, ...]) -> np.ndarray:
        """Return the probability of each word after up to two others."""
        history = before[::-1]
        ask = self._model.prob
        return np.exp(_LOG_OF_BASE * np.array([ask([word, *history]) for word in words]))


def _read(path: Path) -> NGramModel:
    """Read the trigram model from its file.

    On Windows, pocketsphinx takes the path's bytes for the old code page, and so finds no folder with an accent.
    """
    if str(path).isascii():
        return NGramModel.readfile(str(path))
    with chdir(path.parent):
        return NGramModel.readfile(path.name)
