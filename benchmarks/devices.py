"""Typing speed through each device's stand-in, beside a perfect amplifier with the same electrodes. All is simulated.

A drugged person calibrates and then types, on the whole keyboard in simulated time. The perfect amplifier gives every
sample at once, with its exact time. Give names from `STAND_INS` to run only those.
"""

import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import drugging
from drugging.stream import Stream
from plotcnn.core.errors import collect_warnings
from plotcnn.keyboard.logic.keyboard import board_for
from plotcnn.keyboard.logic.keys import BACKSPACE
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation.phrases import read_phrases
from tests.support.data import DATA
from tests.support.devices import MUSE, STAND_INS, StandIn
from tests.support.keyboard_harness import KeyboardHarness

SEEDS = 3
MORE_SEEDS = 10  # where samples are lost at random, which makes the speed vary more
LOSSY = ("Muse through muse-lsl", "Crown")
PHRASES = 3  # for each seed
BOOST = 2.0
MUSE_BOOST = 8.0  # its electrodes lie far from the P300, and would show too little of it to calibrate
TICK = 0.01  # seconds, as in the keyboard
PATIENCE = 1200.0  # seconds for the calibration, and again for the typing


@cache
def typed(electrodes: tuple[str, ...], stand_in: StandIn | None, seeds: int) -> tuple[float, float]:
    """Characters a minute, and the share of the choices that were taken back."""
    phrases = read_phrases(DATA / "phrases.txt", board_for(KeyboardSettings()).characters)
    totals = np.zeros(4)
    for seed in range(seeds):
        text = " ".join(phrases[seed * PHRASES :][:PHRASES])
        stream = Stream(electrodes, drugging.Settings(boost=MUSE_BOOST if electrodes == MUSE else BOOST, seed=seed))
        with tempfile.TemporaryDirectory() as folder:
            given = stand_in.given if stand_in else ()
            harness = KeyboardHarness(Path(folder), text=text, stream=stream, seed=seed, device=stand_in, given=given)
            totals += calibrate_and_type(harness)
    characters, seconds, taken_back, choices = totals
    return 60 * characters / seconds, taken_back / choices


def calibrate_and_type(harness: KeyboardHarness) -> tuple[int, float, int, int]:
    """The characters, the seconds that they took, the choices that were taken back, and all the choices."""
    if not harness.advance(PATIENCE, lambda: harness.screen.get("stage") == "typing", TICK):
        raise RuntimeError("the calibration did not end well")
    began = harness.now
    harness.markers.clear()
    harness.advance(PATIENCE, lambda: harness.spoken, TICK)
    chosen = [name for name in harness.choices if name is not None]
    return len(harness.screen["text"]), harness.now - began, chosen.count(BACKSPACE.name), len(chosen)


def main() -> None:
    """A line a device."""
    for name in sys.argv[1:] or STAND_INS:
        stand_in = STAND_INS[name]
        seeds = MORE_SEEDS if name in LOSSY else SEEDS
        with collect_warnings(quiet=True):
            speed, taken_back = typed(stand_in.electrodes, stand_in, seeds)
            perfect = typed(stand_in.electrodes, None, seeds)[0]
        print(
            f"{name}: {speed:.1f} against {perfect:.1f}, {speed / perfect:.2f}; {taken_back:.1%} taken back", flush=True
        )


if __name__ == "__main__":
    main()
