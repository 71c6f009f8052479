"""How long the keyboard takes to choose a flash, and to find new word keys, as a share of the time that it has."""

import time

import numpy as np

from plotcnn.keyboard.logic.editor import Editor
from plotcnn.keyboard.logic.flashing import Adaptive
from plotcnn.keyboard.logic.key_priors import offer_for
from plotcnn.keyboard.logic.keyboard import board_and_model
from plotcnn.keyboard.logic.settings import KeyboardSettings

TEXT = "could you please open the window a little. my left arm feels cold and i would like another blanket for tonight."
ALLOWED = {"choosing a flash": 10, "new word keys": 100}  # milliseconds

if __name__ == "__main__":
    board, model = board_and_model(KeyboardSettings())
    times: dict[str, list[float]] = {name: [] for name in ALLOWED}
    for length in range(len(TEXT)):
        started = time.perf_counter()
        offer = offer_for(Editor(TEXT[:length]), board, model)
        times["new word keys"].append(time.perf_counter() - started)
        flasher = Adaptive(board.neighbours, offer.live, 4.0, np.random.default_rng(length))
        flashes: list = []
        for _ in range(20):
            started = time.perf_counter()
            flashes.append(flasher.next(np.append(0.8 * offer.prior, 0.2), flashes[-3:]))
            times["choosing a flash"].append(time.perf_counter() - started)
    for name, allowed in ALLOWED.items():
        middle, longest = 1000 * np.quantile(times[name], [0.5, 1])
        print(
            f"{name}: {middle:.2f} ms as a rule, and at most {longest:.1f} ms: {longest / allowed:.2f} of {allowed} ms"
        )
