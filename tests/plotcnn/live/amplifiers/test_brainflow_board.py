"""BrainFlow's two boards that need no hardware."""

import json
import subprocess
import sysconfig
import time
import venv
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from plotcnn import PlotcnnError, ReadOptions, readers
from plotcnn.live.amplifiers.brainflow_board import BoardAmplifier, BoardSettings, load_brainflow
from plotcnn.live.amplifiers.feed import Feed
from plotcnn.live.amplifiers.signal_check import SignalCheck
from plotcnn.live.amplifiers.sources import open_amplifier
from tests.support.helpers import DATA, invoke, needs_data, refused

brainflow = pytest.importorskip("brainflow")


def gathered(feed, samples):
    chunks, ends = [], time.monotonic() + 30
    while sum(len(chunk.times) for chunk in chunks) < samples and time.monotonic() < ends:
        chunks += feed.pull()
        time.sleep(0.02)
    return np.concatenate([chunk.microvolts for chunk in chunks]), np.concatenate([chunk.times for chunk in chunks])


def test_the_synthetic_board_streams_on_our_clock_and_channels_are_picked_by_name():
    def clock():
        return time.monotonic() + 5000

    with closing(BoardAmplifier(load_brainflow(), BoardSettings("SYNTHETIC_BOARD"), clock)) as board:
        feed = Feed(board, clock, ["pz", "Cz"])
        microvolts, times = gathered(feed, 300)
    assert (feed.electrodes, feed.sfreq, feed.fault, microvolts.shape[1]) == (("Pz", "Cz"), 250, "", 2)
    assert 0 < clock() - times[-1] < 3
    assert np.median(np.diff(times)) == pytest.approx(1 / 250, rel=0.1)


def test_the_playback_board_gives_its_file_under_the_names_of_the_electrodes(tmp_path):
    description = load_brainflow().BoardShim.get_board_descr(brainflow.BoardIds.CYTON_BOARD)
    data = np.zeros((description["num_rows"], 2000))
    data[description["eeg_channels"]] = np.arange(2000) + 10_000 * np.arange(8)[:, None]
    data[description["eeg_channels"]] += np.random.default_rng(0).normal(0, 20, (8, 2000))
    data[description["package_num_channel"]] = np.arange(2000) % 256
    data[description["timestamp_channel"]] = 1.7e9 + np.arange(2000) / 250
    np.savetxt("cyton.csv", data.T, "%f", delimiter="\t")  # as BrainFlow writes it
    settings = BoardSettings("playback", options=["file=cyton.csv", "master_board=cyton"])
    with closing(BoardAmplifier(load_brainflow(), settings, time.monotonic)) as board:
        microvolts, _ = gathered(Feed(board, time.monotonic, ["Cz", "Pz", "Oz"], ["Oz", "Cz"]), 300)
    kept = microvolts[np.isfinite(microvolts[:, 0])]
    assert kept[:200, :2] == pytest.approx(data[[3, 1], :200].T)
    other_board = ["--board-option", "file=cyton.csv", "--board-option", "master_board=ganglion"]
    assert "has 24 values on a line, and BrainFlow writes 15" in refused("inspect", "--board", "playback", *other_board)


def test_it_starts_in_an_environment_that_has_no_setuptools(tmp_path):
    """As uv makes one. It gets our packages, and no others."""
    venv.create(tmp_path / "bare")
    places = {"base": tmp_path / "bare", "platbase": tmp_path / "bare"}
    packages = Path(sysconfig.get_path("purelib", "venv", places))
    for package in Path(brainflow.__file__).parents[1].iterdir():
        if not package.name.lstrip("_").startswith(("setuptools", "pkg_resources", "distutils")):
            (packages / package.name).symlink_to(package)
    python = Path(sysconfig.get_path("scripts", "venv", places), "python")
    assert subprocess.run([python, "-c", "import pkg_resources"], capture_output=True).returncode
    command = [python, "-m", "plotcnn", "inspect", "--board", "synthetic", "--channels", "Fz,Cz", "--json"]
    (facts,) = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=120).stdout)
    assert (list(facts["electrodes"]), facts["sfreq"]) == (["Fz", "Cz"], pytest.approx(250, rel=0.1))


@needs_data
def test_a_real_cytons_hum_is_advice_and_its_file_is_not_for_playback():
    path = DATA / "brainflow" / "cyton-with-hum.txt"
    raw = readers.read(path, ReadOptions()).parts[0].signal
    check, verdicts = SignalCheck(raw.ch_names, 250), []
    for number, second in enumerate(np.array_split(raw.get_data().T * 1e6, 90)):
        check.add(second)
        verdicts += check.electrodes() if number >= 2 else []
    assert np.mean([each.is_bad for each in verdicts]) < 0.05
    assert np.mean([each.verdict == "good, with mains hum" for each in verdicts]) > 0.9
    options = ["--board-option", f"file={path}", "--board-option", "master_board=cyton"]
    assert "cannot be played back" in refused("inspect", "--board", "playback", *options)


@pytest.mark.parametrize(
    ("settings", "channels", "words"),
    [
        (BoardSettings("cytn"), [], "cytn: is not one of BrainFlow's boards. Give one such as cyton"),
        (BoardSettings("playback"), [], "file=FILE"),
        (BoardSettings("synthetic", options=["colour=red"]), [], "NAME=VALUE"),
        (BoardSettings("synthetic", options=["timeout=long"]), [], "whole number"),
        (BoardSettings("synthetic", address="127.0.0.1:x"), [], "port's number"),
        (BoardSettings("synthetic"), [f"E{n}" for n in range(17)], "has 16 EEG inputs, and 17 are needed"),
    ],
)
def test_mistakes(settings, channels, words):
    with pytest.raises(PlotcnnError, match=words), open_amplifier(settings, None, time.monotonic) as board:
        Feed(board, time.monotonic, channels)


def test_a_dongle_that_is_not_there_leaves_nothing_behind(tmp_path):
    result = invoke("keyboard", "--board", "cyton", "--serial-port", tmp_path / "absent", "--out", "day")
    assert (result.exit_code, "cyton: could not be opened" in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []
