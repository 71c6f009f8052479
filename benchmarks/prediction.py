"""What prediction gains: `python -m benchmarks.prediction [phrases] [strings] [other] [languages] [models]`.

All but the last are simulated typing by akimpech's seven people, as in `typing_speed`, with the word lists and then
with the neural predictor. `phrases` are the everyday ones, `strings` names and digits, `other` sentences about work
and football, and `languages` Spanish, French and German. The sentences in `sentences/` are model-written.
`models` gives each model's bits a word on the phrases after the 300th, on which the prompt and constants were chosen.
"""

import sys
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from spellchecker import SpellChecker

import plotcnn
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.settings import WORD_LISTS, KeyboardSettings
from plotcnn.keyboard.simulation.outcome import simulate_typing
from plotcnn.language.neural.hub import NEURAL
from plotcnn.language.tokens import is_word
from plotcnn.language.vocabulary import vocabulary
from tests.support.data import DATA

from .typing_speed import DEFAULT, Person, akimpech_people, phrases_of, report, strings, typed

PREDICTORS = (WORD_LISTS, NEURAL)
MODELS = (WORD_LISTS, "distilbert/distilgpt2", NEURAL, "HuggingFaceTB/SmolLM2-360M")
FIRST_FOR_CHOOSING = 300


def sentences(name: str) -> list[str]:
    """Those of one of our files."""
    return (Path(__file__).parent / "sentences" / f"{name}.txt").read_text(encoding="utf-8").splitlines()


def phrases(people: list[Person]) -> None:
    """With the idle minutes."""
    for predictor in PREDICTORS:
        settings = replace(DEFAULT, predictor=predictor)
        report(predictor, [simulate_typing(*who, phrases_of(n), settings, n) for n, who in enumerate(people)])


def other(people: list[Person]) -> None:
    """Each person types every other sentence, starting with the first or the second."""
    every = sentences("work_and_football")
    for predictor in PREDICTORS:
        settings = replace(DEFAULT, predictor=predictor)
        report(predictor, [typed(who, every[n % 2 :: 2], settings, n) for n, who in enumerate(people)])


def languages(people: list[Person]) -> None:
    """With no language there are no keys for accents, so each of these keyboards is set against its own keys."""

    def measure(code: str, name: str, **flags: Any) -> None:
        vocabulary.cache_clear()
        settings = KeyboardSettings.of(code, **flags)
        report(f"{code}, {name}", [typed(who, sentences(code), settings, n) for n, who in enumerate(people)])

    for code in ("es", "fr", "de"):
        with patch("plotcnn.keyboard.logic.keyboard.LanguageModel", return_value=None):
            measure(code, "no model", words=0)
        with patch("plotcnn.language.vocabulary.word_frequencies", spelling_dictionary):
            measure(code, "pyspellchecker's list")
        for predictor in PREDICTORS:
            measure(code, predictor, predictor=predictor)


def spelling_dictionary(code: str) -> dict[str, float]:
    """The peer of our lists."""
    counts = Counter(SpellChecker(language=code).word_frequency.dictionary)
    total = counts.total()
    return {word: times / total for word, times in counts.most_common(30_000) if is_word(word)}


def models() -> None:
    """Over the words that the English list has."""
    every = (DATA / "phrases.txt").read_text(encoding="utf-8").splitlines()[FIRST_FOR_CHOOSING:]
    pairs = [
        ("".join(f"{word} " for word in words[:place]), word)
        for words in map(str.split, every)
        for place, word in enumerate(words)
    ]
    for predictor in MODELS:
        model = board_and_model(replace(DEFAULT, predictor=predictor))[1]
        assert model is not None
        found = [(model.word_probability(text, word), word in model.completions(text, 6)) for text, word in pairs]
        probabilities, offered = np.transpose([each for each in found if each[0]])
        bits = -np.log2(probabilities).mean()
        print(f"{predictor}: {bits:.2f} bits a word, {offered.mean():.0%} on offer at once", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    measures = {"phrases": phrases, "other": other, "languages": languages}
    for chosen in sys.argv[1:] or (*measures, "strings", "models"):
        if chosen == "models":
            models()
        elif chosen == "strings":
            strings(akimpech_people(), replace(DEFAULT, predictor=NEURAL))
        else:
            measures[chosen](akimpech_people())
