"""Spelling with no calibration, and beside calibration.

Name parts to run only those: accuracy, stopping, idle, guger, work, threads.
`stopping` draws docs/images/no-calibration.png.
"""

import os
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
import psutil

import drugging
import plotcnn
from plotcnn.experiments.statistics import mean_interval
from plotcnn.preprocessing.flashes import Flashes
from plotcnn.preprocessing.setup import Setup
from plotcnn.report.figures import BLUE, apply_style, panels
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.flash import Flash
from plotcnn.spelling.letters import Letter
from plotcnn.spelling.policy import Policy
from plotcnn.spelling.transcript import spell_flashes
from tests.support.data import DATA
from tests.support.helpers import read_flashes

from .common import akimpech, python_cost


def ours(flashes: Flashes, **policy: float | None) -> list[Letter]:
    """No label is read."""
    decoder = KeyDecoder(None, flashes.setup, Policy(**policy))  # type: ignore[arg-type]
    spell_flashes(decoder, flashes)
    return decoder.letters


def tests() -> list[tuple[Flashes, str]]:
    """Each akimpech person's test flashes, and the text that was meant."""
    found = [plotcnn.inspect(test) for _, test in akimpech().values()]
    return [(read_flashes(each.flashes), each.facts["text"]) for each in found]


def scored(letters: list[Letter], text: str) -> np.ndarray:
    """(letters, 5): right at the time, right in the end, probability, repetitions, and whether unspelled."""
    each = zip(letters, text, strict=True)
    return np.array([(a.first_symbol == b, a.symbol == b, a.probability, a.repetitions, a.idle) for a, b in each])


def over_people(each: list[np.ndarray]) -> str:
    """The means of people's `scored` letters, with their 95% intervals."""
    parts = []
    for name, column, scale in (("as it goes", 0, 100), ("final", 1, 100), ("repetitions", 3, 1)):
        means = [scale * rows[:, column].mean() for rows in each]
        low, high = mean_interval(means) or (np.nan, np.nan)
        parts.append(f"{name} {np.mean(means):.1f} ({low:.1f} to {high:.1f})")
    return "; ".join(parts)


def accuracy() -> None:
    """Over all 121 letters. An unspelled letter counts as wrong; then the probabilities, and EEG with no P300."""
    people, pooled = tests(), []
    for n in (3, 4, 5, 10, 15):
        each = [scored(ours(flashes, repetitions=n), text) for flashes, text in people]
        pooled += each
        print(f"{n} repetitions: {over_people(each)}")
    typed = np.concatenate(pooled)[np.concatenate(pooled)[:, 4] == 0]
    for low, high in ((0, 0.6), (0.6, 0.85), (0.85, 0.95), (0.95, 0.99), (0.99, 1.1)):
        own = typed[(typed[:, 2] >= low) & (typed[:, 2] < high)]
        print(f"given {own[:, 2].mean():.3f}: right {own[:, 1].mean():.3f} of {len(own)}")
    rng, letters = np.random.default_rng(0), []
    for flashes, _ in people:
        table = flashes.table.assign(
            code=rng.permuted(flashes.table["code"].to_numpy().reshape(-1, 12), axis=1).ravel()
        )
        letters += ours(replace(flashes, table=table), stop_at=0.95)
    print(f"codes shuffled: {sum(not letter.idle for letter in letters)} of {len(letters)} letters typed")


def stopping() -> None:
    """With --stop-at 0.95."""
    each = [scored(ours(flashes, stop_at=0.95), text) for flashes, text in tests()]
    print(f"stop at 0.95: {over_people(each)}")
    used = np.array([rows[: min(map(len, each)), 3] for rows in each])
    with apply_style():
        figure, (axes,) = panels(height=2.8)
        axes.plot(numbers := np.arange(1, used.shape[1] + 1), used.T, ".", color="#999999")
        axes.plot(numbers, used.mean(axis=0), "o-", color=BLUE, label="mean of seven people")
        axes.set(xlabel="Letter", ylabel="Repetitions", ylim=(0, 16), xticks=numbers)
        axes.legend()
        figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "no-calibration.png", dpi=90)


def idle() -> None:
    """The second runs of the real idle blocks."""
    options = plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG")
    runs = [plotcnn.inspect(file, options=options) for file in sorted((DATA / "idle").glob("*-run2.mat"))]
    rests = np.array([symbol == "?" for run in runs for symbol in run.facts["text"]])
    for stop_at in (None, 0.95):
        right = np.concatenate(
            [scored(ours(read_flashes(run.flashes), stop_at=stop_at), run.facts["text"]) for run in runs]
        )
        for name, column in (("as it goes", right[:, 0]), ("final", right[:, 1])):
            print(
                f"idle blocks, stop at {stop_at}, {name}: {column[~rests].sum():g} of {(~rests).sum()} choices right,",
                f"{column[rests].sum():g} of {rests.sum()} left alone",
            )


def guger() -> None:
    """Ten letters of three people; then the time to the first five, against five to calibrate and five to spell."""
    right = 0
    for person in ("s7", "s8", "s10"):
        flashes = read_flashes(file := DATA / "guger" / f"{person}.mat")
        right += int(scored(ours(flashes), "LUKASWATER")[:, 1].sum())
        setup = flashes.setup

        def seconds(letters: list[Letter], setup: Setup = setup) -> float:
            return sum(12 * a.repetitions * (setup.interval or 0) + (setup.pause or 0) for a in letters) - (
                setup.pause or 0
            )

        word = ours(flashes.subset(flashes.table["trial"].to_numpy() < 5), stop_at=0.95)
        after = plotcnn.spell(plotcnn.train(file), file, stop_at=0.95, options=plotcnn.ReadOptions(part="test")).letters
        texts = ["".join(letter.symbol for letter in letters) for letters in (word, after)]
        calibrated = seconds([Letter("", 1, 15)] * 5 + after)
        print(f"{person}: {texts[0]} in {seconds(word):.0f} s; calibrated, {texts[1]} in {calibrated:.0f} s")
    print(f"guger: {right} of 30")


def work() -> None:
    """Seconds of work a letter, and memory, over 350 synthetic letters of 10 repetitions."""
    flashes = read_flashes(drugging.drug())
    for channels in (8, 64):
        rng, setup, costs = np.random.default_rng(0), flashes.setup, []
        setup = Setup(tuple(map(str, range(channels))), setup.preprocessing, setup.layout)
        decoder, mix = KeyDecoder(None, setup, Policy()), rng.normal(size=(channels, 8))
        for number in range(350):
            rows = number % 35 * 120 + np.arange(120)
            X = mix @ flashes.X[rows] + rng.normal(0, 5e-6, (120, channels, 32))
            started = time.perf_counter()
            for segment, code in zip(X, flashes.table["code"].to_numpy()[rows], strict=True):
                decoder.add(Flash.of_codes(segment, [code - 1], setup.layout))
            decoder.decide()
            decoder.move_on()
            costs.append((time.perf_counter() - started, psutil.Process().memory_info().rss / 1e6))
        (early, small), (late, large) = np.median(costs[30:60], axis=0), np.median(costs[-30:], axis=0)
        print(f"{channels} channels: {early:.2f} s, {small:.0f} MB at letter 45; {late:.2f} s, {large:.0f} MB at 335")


def threads() -> None:
    """The whole command beside one busy process, as it runs by default and with BLAS held to one thread."""
    command = ["-m", "plotcnn", "spell", "--no-calibration", akimpech()["LAG"][1], "--stop-at", 0.95]
    usual = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    ratios = []
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            for _ in range(3):
                with patch.dict(os.environ, usual, clear=True):
                    default = python_cost(command)[0]
                    os.environ["OPENBLAS_NUM_THREADS"] = "1"
                    ratios.append(default / python_cost(command)[0])
        finally:
            busy.kill()
    print(f"beside a busy process, the default takes {median(ratios):.2f} times as long as one thread")


if __name__ == "__main__":
    warnings.simplefilter("ignore", plotcnn.PlotcnnWarning)
    for part in (accuracy, stopping, idle, guger, work, threads):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
