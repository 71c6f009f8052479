"""BrainFlow's two boards that need no hardware."""

import time
from contextlib import closing

import numpy as np
import pytest

from plotcnn import PlotcnnError
from plotcnn.live.amplifiers.brainflow_board import BoardAmplifier, BoardSettings
from plotcnn.live.amplifiers.feed import Feed
from tests.support.helpers import invoke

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

    with closing(BoardAmplifier(BoardSettings("SYNTHETIC_BOARD"), ["pz", "Cz"], clock)) as board:
        feed = Feed(board, ["pz", "Cz"], clock)
        microvolts, times = gathered(feed, 300)
    assert (feed.electrodes, feed.sfreq, feed.fault, microvolts.shape[1]) == (("Pz", "Cz"), 250, "", 2)
    assert 0 < clock() - times[-1] < 3
    assert np.median(np.diff(times)) == pytest.approx(1 / 250, rel=0.1)


def test_the_playback_board_gives_its_file_under_the_names_of_the_electrodes(tmp_path):
    description = brainflow.BoardShim.get_board_descr(brainflow.BoardIds.CYTON_BOARD)
    data = np.zeros((description["num_rows"], 2000))
    data[description["eeg_channels"]] = np.arange(2000) + 10_000 * np.arange(8)[:, None]
    data[description["timestamp_channel"]] = 1.7e9 + np.arange(2000) / 250
    brainflow.DataFilter.write_file(data, "cyton.csv", "w")
    settings = BoardSettings("playback", options=["file=cyton.csv", "master_board=cyton"])
    with closing(BoardAmplifier(settings, ["Cz", "Pz", "Oz"], time.monotonic)) as board:
        microvolts, _ = gathered(Feed(board, ["Oz", "Cz"], time.monotonic), 300)
    kept = microvolts[np.isfinite(microvolts[:, 0])]
    assert kept[:200] == pytest.approx(np.arange(200)[:, None] + np.array([20_000, 0]))


@pytest.mark.parametrize(
    ("settings", "channels", "words"),
    [
        (BoardSettings("cytn"), [], "cytn: is not one of BrainFlow's boards. Give one such as cyton"),
        (BoardSettings("playback"), [], "--board-option file=FILE"),
        (BoardSettings("synthetic", options=["colour=red"]), [], "NAME=VALUE"),
        (BoardSettings("synthetic", options=["timeout=long"]), [], "whole number"),
        (BoardSettings("synthetic", address="127.0.0.1:x"), [], "port's number"),
        (BoardSettings("synthetic"), [f"E{n}" for n in range(17)], "has 16 EEG inputs, and 17 are needed"),
    ],
)
def test_mistakes(settings, channels, words):
    with pytest.raises(PlotcnnError, match=words):
        BoardAmplifier(settings, channels, time.monotonic)


def test_a_dongle_that_is_not_there_leaves_nothing_behind(tmp_path):
    result = invoke("keyboard", "--board", "cyton", "--serial-port", tmp_path / "absent", "--out", "day")
    assert (result.exit_code, "cyton: could not be opened" in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []
