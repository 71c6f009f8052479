"""`live` against real outlets in other processes, all on loopback."""

import gc
import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

import plotcnn
from plotcnn import readers
from plotcnn.live.amplifiers.lsl import load_lsl
from plotcnn.live.player import markers_of
from tests.support.devices import unicorn_extras
from tests.support.helpers import DATA, arrays, invoke, metrics, needs_data, saved, speller, succeed

pytest.importorskip("mne_lsl")


@pytest.fixture(autouse=True)
def _no_outlets_left_over():
    """An outlet stays open until it is collected, and an earlier test's traceback can hold one."""
    gc.collect()


@pytest.fixture
def start(tmp_path):
    """Start a command in a process of its own, with its output in NAME.out and NAME.err."""
    with ExitStack() as stack:

        def start(name, *arguments):
            out, err = (stack.enter_context((tmp_path / f"{name}.{end}").open("w")) for end in ("out", "err"))
            command = [sys.executable, "-m", "plotcnn", name, *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, stdout=out, stderr=err))
            stack.callback(process.kill)
            return process

        yield start


def wait_for(path, words):
    deadline = time.monotonic() + 60
    while words not in path.read_text():
        assert time.monotonic() < deadline, path.read_text()
        time.sleep(0.05)


def outlet(name, channels=None):
    lsl = load_lsl(False)
    if channels is None:
        return lsl.StreamOutlet(lsl.StreamInfo(name, "Markers", 1, 0, "string", ""))
    info = lsl.StreamInfo(name, "EEG", len(channels), 256, "float32", "")
    info.set_channel_names(channels)
    return lsl.StreamOutlet(info)


def push_bytes(outlet, content):
    class Raw(str):
        def encode(self, *_):
            return content

    outlet.push_sample([Raw()])


def test_a_replay_is_spelled_and_recorded_for_training(tmp_path, start, plotnet_run):
    path = saved(speller(text="HOLA"), tmp_path / "hola_raw.fif")
    player = start("replay", path, "--speed", 20)
    flags = ["--stop-at", 0.99, "--adapt", "--json"]
    heard = succeed("live", plotnet_run, "--out", "session", "--wait", 90, *flags)
    ours, theirs = (
        json.loads(result.stdout)["letters"] for result in (heard, succeed("spell", plotnet_run, path, *flags))
    )
    assert [pytest.approx(letter, abs=1e-3) for letter in ours] == theirs
    assert "HOLA | decided" in heard.stderr
    assert player.wait(20) == 0
    succeed("train", "session/recording.vhdr", "--from", "session/adapted", "--out", "again")
    assert (metrics(tmp_path / "again")["expected"], (tmp_path / "session" / "text.txt").read_text()) == ("A", "HOLA")


def test_a_replay_is_spelled_with_no_calibration(tmp_path, start):
    path = saved(speller(text="HOLA"), tmp_path / "hola_raw.fif")
    start("replay", path, "--speed", 20)
    flags = ["--no-calibration", "--stop-at", 0.99, "--json"]
    ours, theirs = (
        json.loads(succeed(*command, *flags).stdout)["letters"]
        for command in (["live", "--wait", 90, "--out", "session"], ["spell", path])
    )
    assert [pytest.approx(letter, abs=1e-2) for letter in ours] == theirs
    assert (tmp_path / "session" / "text.txt").read_text() == plotcnn.spell("session/learned", path).text == "HOLA"


def test_a_replay_in_bursts_with_jitter_is_spelled(tmp_path, start, plotnet_run):
    path = saved(speller(text="HOLA"), tmp_path / "hola_raw.fif")
    start("replay", path, "--speed", 20, "--burst", 0.5, "--jitter", 0.01)
    heard = succeed("live", plotnet_run, "--wait", 90)
    assert (heard.stdout, "were lost" in heard.stderr) == ("HOLA\n", False)


@needs_data
def test_gugers_test_part_gives_the_letters_that_spell_gives(start):
    file = DATA / "guger" / "s8.mat"
    start("replay", file, "--part", "test", "--speed", 30)
    succeed("train", file, "--out", "run")
    assert (
        succeed("live", "run", "--wait", 90).stdout
        == succeed("spell", "run", file, "--part", "test").stdout
        == "WATER\n"
    )
    assert plotcnn.inspect("outputs/live/recording.vhdr").facts["text"] == "WATER"


def test_a_missing_stream_or_other_channels(tmp_path, plotnet_run):
    streams = [outlet("amp", ["C3", "C4"])]
    result = invoke("live", plotnet_run, "--wait", 1)
    assert (result.exit_code, "no marker stream was found; streams seen: amp (EEG)" in result.stderr) == (1, True)
    streams.append(outlet("marks"))
    assert "amp: has no channel Fz" in invoke("live", plotnet_run).stderr
    assert not any(tmp_path.iterdir())


def test_a_steady_numeric_stream_of_bci_essentials_type_into_a_folder_that_was_looked_at(tmp_path, start, plotnet_run):
    raw, lsl = speller(text="HI"), load_lsl(False)
    eeg = outlet("amp", raw.ch_names[:8])
    markers = lsl.StreamOutlet(lsl.StreamInfo("unity", "BCI_Essentials_Markers", 1, 256, "float32", ""))
    (tmp_path / "session").mkdir()
    (tmp_path / "session" / ".DS_Store").touch()
    start("live", plotnet_run, "--out", "session", "--repetitions", 4)
    wait_for(tmp_path / "live.err", "Listening")
    stamps = lsl.local_clock() + raw.times
    markers.push_chunk(arrays(raw)[1][:, None].astype(np.float32), stamps)
    eeg.push_chunk(np.ascontiguousarray(arrays(raw)[0].T, np.float32), stamps)
    wait_for(tmp_path / "session" / "text.txt", "HI")


def test_unicorns_stream_is_found_and_inspected_and_eeg_on_unix_time_is_spelled(tmp_path, start, plotnet_run):
    """In real time, since the EEG is timed by its arrival."""
    lsl = load_lsl(False)
    raw = speller(text="HI", boost=8, repetitions=3, letter_pause=3)
    values = np.pad(raw.get_data("eeg").T * 1e6, ((1280, 0), (0, 0)), "wrap")
    marks = [(1280 + sample, label) for sample, label in markers_of(readers.read(raw, plotcnn.ReadOptions()).parts[0])]
    unicorn = lsl.StreamOutlet(lsl.StreamInfo("UN-2021.05.36", "Data", 17, 256, "float32", "UN-2021.05.36"))
    eeg, markers = outlet("amp", raw.ch_names[:8]), outlet("marks")
    listener, inspector = start("live", plotnet_run), start("inspect", "--eeg", "UN-2021.05.36")
    wait_for(tmp_path / "live.err", "Listening")
    wait_for(tmp_path / "inspect.err", "Listening")
    origin = lsl.local_clock()
    for rows in np.arange(len(values) // 4 * 4).reshape(-1, 4):
        time.sleep(max(0, origin + rows[-1] / 256 - lsl.local_clock()))
        eeg.push_chunk(np.array(values[rows], np.float32, order="C"), 1.8e9 + rows / 256)
        extras = unicorn_extras(rows, np.random.default_rng(0))
        unicorn.push_chunk(np.array(np.c_[values[rows], extras], np.float32, order="C"))
        while marks and marks[0][0] <= rows[-1]:
            markers.push_sample([marks[0][1]], origin + marks.pop(0)[0] / 256)
    markers.push_sample(["stop"])
    assert (listener.wait(30), inspector.wait(30), (tmp_path / "live.out").read_text()) == (0, 0, "HI\n")
    assert (tmp_path / "live.err").read_text().count("timed by their arrival") == 1
    assert all(words in (tmp_path / "inspect.out").read_text() for words in ("PO8       good", "It is fit to type on."))


def test_a_stream_that_stalls_goes_and_comes_back_and_then_ctrl_c(tmp_path, start, plotnet_run):
    raw, lsl, log = speller(text="HOLA"), load_lsl(False), tmp_path / "live.err"
    values, marks = raw.get_data("eeg").T * 1e6, markers_of(readers.read(raw, plotcnn.ReadOptions()).parts[0])
    eeg, markers, origin = outlet("amp", raw.ch_names[:8]), outlet("marks"), lsl.local_clock()

    def play(first, last, with_eeg=True):
        for sample, label in marks:
            if first <= sample < last:
                markers.push_sample([label], origin + sample / 256)
        time.sleep(0.3)
        if with_eeg:
            eeg.push_chunk(values[first:last], origin + np.arange(first, last) / 256)

    listener = start("live", plotnet_run, "--out", "session")
    wait_for(log, "Listening")
    decisions = lsl.StreamInlet(lsl.resolve_streams(10, stype="Decisions")[0])
    decisions.open_stream(10)
    markers.push_sample(["é"], origin)
    push_bytes(markers, "é".encode("latin-1"))
    play(0, 2800)
    wait_for(log, "No EEG is coming from amp")
    eeg = None
    wait_for(log, "amp is gone")
    play(2800, 5200, with_eeg=False)
    eeg = outlet("amp", raw.ch_names[:8])
    wait_for(log, "amp is back")
    play(5200, 8800)
    wait_for(log, "H?L | repetition")
    published = [json.loads(decisions.pull_sample(10)[0][0])["symbol"] for _ in range(3)]
    listener.send_signal(signal.SIGINT)
    assert (listener.wait(30), published, (tmp_path / "live.out").read_text()) == (0, ["H", None, "L"], "H?L\n")
    assert all(words in log.read_text() for words in ("% of samples lost", "is not UTF-8", "'é' is no flash"))
    facts = plotcnn.inspect("session/recording.vhdr").facts
    assert (facts["text"][:3], round(facts["seconds"] * 256)) == ("HOL", 8800)
