"""The whole keyboard on continuous EEG, in simulated time: `python -m benchmarks.closed_loop [typing] [memory]`.

A drugged person calibrates, types while the run adapts, and then rests. The basal EEG is that of real people, and the
P300 is synthetic, so the speeds say nothing of real people. What this can show is whether real noise types keys.
The argument `neural` is `memory` with the neural predictor.
"""

import gc
import resource
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

import drugging
from drugging.stream import Stream
from plotcnn import ReadOptions
from plotcnn.core.errors import collect_warnings
from plotcnn.experiments.drugged import basal_from
from plotcnn.keyboard.app.calibration import Calibration
from plotcnn.keyboard.logic.keyboard import board_for
from plotcnn.keyboard.logic.keys import BACKSPACE, WAKE
from plotcnn.keyboard.logic.settings import WORD_LISTS, KeyboardSettings
from plotcnn.keyboard.simulation.phrases import read_phrases
from plotcnn.language.neural.hub import NEURAL
from tests.support.data import DATA
from tests.support.keyboard_harness import KeyboardHarness

BOOSTS = (1.0, 2.5)
PHRASES = 3
REST = 600.0  # seconds
PATIENCE = 1500.0  # seconds for the calibration, and again for the typing


class OnRecording(Stream):
    """Its basal EEG is cut from a recording at random, so it has nothing to do with the flashes."""

    def __init__(self, path: Path, settings: drugging.Settings) -> None:
        raw = basal_from(path, ReadOptions()).filter(0.1, None, verbose="error")
        self._signal = raw.get_data()
        super().__init__(raw.ch_names, settings)

    def basal(self, samples: int, rng: np.random.Generator) -> np.ndarray:
        """(channels, samples)."""
        start = rng.integers(self._signal.shape[1] - samples)
        return self._signal[:, start : start + samples].copy()


def calibrate_type_and_rest(stream: Stream, text: str, seed: int) -> str:
    """What happened, in a line."""
    with tempfile.TemporaryDirectory() as folder:
        harness = KeyboardHarness(Path(folder), text=text, stream=stream, seed=seed)
        harness.advance(PATIENCE, lambda: harness.screen.get("stage") == "typing" or harness.screen.get("failure"))
        calibration = harness.loop.agenda.cues
        assert isinstance(calibration, Calibration)
        line = f"{calibration.cues} cues, AUC {calibration.area:.2f}"
        if calibration.failure:
            return f"{line}: {calibration.outcome.value}"
        began = harness.now
        if not harness.advance(PATIENCE, lambda: harness.screen["resting"] and harness.spoken):
            return f"{line}: did not finish"
        chosen = [name for name in harness.choices if name is not None]
        line += f", {len(chosen)} choices and {chosen.count(BACKSPACE.name)} taken back in {harness.now - began:.0f} s"
        harness.markers.clear()
        harness.advance(REST)
        return f"{line}, woke {harness.choices.count(WAKE.name)} times in {REST:g} s"


def typing() -> None:
    """On each of guger's people."""
    phrases = read_phrases(DATA / "phrases.txt", board_for(KeyboardSettings()).characters)
    for seed, path in enumerate(sorted((DATA / "guger").glob("*.mat"))):
        for boost in BOOSTS:
            stream = OnRecording(path, drugging.Settings(boost=boost, seed=seed))
            text = " ".join(phrases[seed * PHRASES :][:PHRASES])
            print(f"{path.stem} at boost {boost:g}: {calibrate_type_and_rest(stream, text, seed)}", flush=True)


def memory(predictor: str = WORD_LISTS) -> None:
    """What is in use after ten minutes of typing on synthetic EEG and after seventy, and the peak."""
    text = " ".join(read_phrases(DATA / "phrases.txt", board_for(KeyboardSettings()).characters)[:200])
    with tempfile.TemporaryDirectory() as folder:
        harness = KeyboardHarness(Path(folder), settings=KeyboardSettings(predictor=predictor), text=text)
        for minutes in (10, 60):
            harness.advance(60 * minutes)
            gc.collect()
            now = psutil.Process().memory_info().rss / 1e6
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            typed = len(harness.screen["text"])
            print(f"{minutes} more minutes: {now:.0f} MB, at most {peak:.0f} MB, with {typed} characters", flush=True)


if __name__ == "__main__":
    measures: dict[str, Callable[[], None]] = {"typing": typing, "memory": memory, NEURAL: lambda: memory(NEURAL)}
    with collect_warnings(quiet=True):
        for name in sys.argv[1:] or ("memory", "typing"):
            measures[name]()
