"""How long a flash and new keys take to choose: `python -m benchmarks.keyboard_latency [PREDICTOR]`.

The text is one long message, typed letter by letter, so the neural model has as much to read as it ever has.
"""

import sys
import time

import numpy as np

from plotcnn.keyboard.logic.editor import Editor
from plotcnn.keyboard.logic.flashing import Adaptive
from plotcnn.keyboard.logic.key_priors import offer_for
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.settings import WORD_LISTS, KeyboardSettings

from .prediction import sentences

TEXT = ". ".join(sentences("work_and_football")).lower()[:1200]

if __name__ == "__main__":
    settings = KeyboardSettings(predictor=sys.argv[1] if sys.argv[1:] else WORD_LISTS)
    board, model = board_and_model(settings)
    times: dict[str, list[float]] = {"choosing a flash": [], "keys within a word": [], "keys for a new word": []}
    for length in range(len(TEXT)):
        started = time.perf_counter()
        offer = offer_for(Editor(TEXT[:length]), board, model)
        is_within = TEXT[length - 1 : length].isalpha()
        times["keys within a word" if is_within else "keys for a new word"].append(time.perf_counter() - started)
        flasher = Adaptive(board.neighbours, offer.live, 4.0, np.random.default_rng(length))
        flashes: list = []
        for _ in range(5):
            started = time.perf_counter()
            flashes.append(flasher.next(np.append(0.8 * offer.prior, 0.2), flashes[-3:]))
            times["choosing a flash"].append(time.perf_counter() - started)
    for name, seconds in times.items():
        allowed = settings.flash_interval if "flash" in name else settings.pause(has_words=True)
        median, most, longest = 1000 * np.quantile(seconds, [0.5, 0.95, 1])
        share = f"{longest / allowed / 1000:.0%} of the time that there is"
        print(f"{name}: median {median:.2f} ms, 95% within {most:.1f} ms, at most {longest:.1f} ms, which is {share}")
