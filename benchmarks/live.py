"""Live spelling: how soon a decision follows its last sample, how long adapting takes, and memory over an hour."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import plotcnn
from plotcnn import readers
from plotcnn.live.amplifiers.lsl import LOOPBACK, load_lsl
from plotcnn.live.player import markers_of
from plotcnn.live.recorder import Recorder
from plotcnn.live.session import Session
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.policy import Policy
from tests.support.data import DATA

S8 = DATA / "guger" / "s8.mat"


def latency(scratch: Path) -> None:
    """`replay` at its true speed and `live` in two other processes; this one only listens to the decisions."""
    os.environ["LSLAPICFG"] = str(LOOPBACK)
    lsl, command = load_lsl(False), [sys.executable, "-m", "plotcnn"]
    listening = [*command, "live", scratch / "run", "--stop-at", "0.95", "--adapt", "--out", scratch / "session"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, "replay", S8, "--part", "test"], **quiet), subprocess.Popen(listening, **quiet):  # type: ignore[call-overload]
        inlet, delays = lsl.StreamInlet(lsl.resolve_streams(60, stype="Decisions")[0]), []
        for _ in range(5):
            decision = json.loads(inlet.pull_sample(90)[0][0])
            delays.append(1000 * (lsl.local_clock() - decision["last_sample"]))
    print(f"decisions follow their last sample by {np.median(delays):.0f} ms, at most {max(delays):.0f} ms")


def work(path: Path) -> None:
    """The longest that a repetition and an adaptation take, with all 15 repetitions of each letter."""
    run, part = plotcnn.train(path, train_letters="all"), readers.read(path, plotcnn.ReadOptions()).parts[0]
    values, sfreq = part.signal.get_data().T, part.signal.info["sfreq"]
    session = Session(KeyDecoder(run, run.setup, Policy(repetitions=15, adapt=True)), sfreq)
    for sample, label in markers_of(part):
        session.events.hear(sample / sfreq, label)
    deciding, adapting = [], []
    for rows in np.array_split(np.arange(len(values)), len(values) // 16):
        started = time.perf_counter()
        session.buffer.add(values[rows], rows / sfreq)
        for _ in session.updates():
            deciding.append(time.perf_counter() - started)
            started = time.perf_counter()
        adapting.append(time.perf_counter() - started)
    print(
        f"{values.shape[1]} channels: deciding {1000 * max(deciding):.0f} ms;",
        f"adapting {max(adapting):.2f} s of a {run.setup.pause:.1f} s pause",
    )


def memory(run: plotcnn.Run, scratch: Path) -> None:
    """The test part over and over, straight into the decoder and the recorder, adapting as it goes."""
    part = readers.read(S8, plotcnn.ReadOptions(part="test")).parts[0]
    values, marks = part.signal.get_data().T, markers_of(part)
    session = Session(KeyDecoder(run, run.setup, Policy(stop_at=0.95, adapt=True)), 256)
    recorder, sizes = Recorder(scratch / "hour", part.signal.ch_names, 256, run.setup.layout), []
    for start in range(0, 3600 * 256, len(values)):
        for sample, label in marks:
            session.events.hear((start + sample) / 256, label)
            recorder.marker((start + sample) / 256, label)
        for rows in np.array_split(np.arange(len(values)), len(values) // 64):
            recorder.samples(values[rows] * 1e6)
            session.buffer.add(values[rows], (start + rows) / 256)
            recorder.place_markers(session.buffer)
            list(session.updates())
        sizes.append(psutil.Process().memory_info().rss / 1e6)
    print(f"{sizes[2]:.0f} MB after 5 minutes, {sizes[-1]:.0f} MB after an hour ({len(session.letters)} letters)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        memory(plotcnn.train(S8, out=Path(folder, "run")), Path(folder))
        latency(Path(folder))
    work(S8)
    work(DATA / "competition2" / "AAS010R01.mat")
