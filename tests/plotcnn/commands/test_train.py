import json
import os
import shutil
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy.io import savemat

import drugging
import plotcnn
from tests.support.helpers import (
    in_process_of_its_own,
    metrics,
    plain_epochs,
    refused,
    saved,
    speller,
    succeed,
    wait_for,
    write_als,
)


def test_a_run_folder_holds_the_model_its_figures_and_a_report(msv16_run):
    assert {path.name for path in msv16_run.iterdir()} == {"run.json", "weights.npz", "metrics.json", "report.html"}
    found = metrics(msv16_run)
    assert (found["arch"], found["parameters"], found["decoded"], found["expected"]) == (
        "msv16",
        23_885_281,
        "O5",
        "O5",
    )
    assert list(found["letter_accuracy"]) == ["1", "2", "3", "4"]
    assert found["bits_per_minute"]["4"] == pytest.approx(np.log2(36) * 60 / (4 * 12 * 0.125 + 4))
    assert found["auc"] > 0.9
    assert found["averaging_ratio"] < 0.9
    assert json.loads((msv16_run / "run.json").read_text())["format_version"] == 4
    assert (msv16_run / "report.html").read_text().count("<img") == 7


def test_the_demo_goes_the_whole_way(tmp_path, monkeypatch):
    shorter = partial(drugging.Settings, text="2BACI5ROSEZUPPAGATT", repetitions=2, letter_pause=1, boost=5)
    monkeypatch.setattr(drugging, "Settings", shorter)
    output = succeed("demo", "--epochs", 1).stdout
    found = metrics(tmp_path / "outputs" / "demo" / "msv16")
    assert (found["train_letters"], found["expected"]) == (15, "GATT")
    assert [output.split(f"\n{name}:")[1].split()[0] for name in ("PlotNet", "MSV16", "No labels")] == ["GATT"] * 3
    assert (tmp_path / output.split("Plots:")[1].split()[0]).is_file()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("gone.mat", None, "no such file"),
        ("empty.fif", b"", "is empty"),
        ("notes.docx", b"PK", "not a kind of file"),
        ("noise.mat", bytes(range(256)) * 4, "not a .mat file"),
        ("noise.fif", bytes(range(256)) * 4, "not a FIF file"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    message = refused("train", name)
    assert name in message
    assert cause in message
    assert not (tmp_path / "outputs").exists()


@pytest.mark.parametrize("kept", [0.01, 0.5, 0.9])
@pytest.mark.parametrize("name", ["cut.mat", "cut_raw.fif"])
def test_a_cut_file_is_refused(tmp_path, name, kept):
    path = (write_als if name.endswith("mat") else saved)(speller(), tmp_path / name)
    os.truncate(path, int(path.stat().st_size * kept))
    assert f"{name}: is cut short" in refused("train", name)


def test_other_mistakes(tmp_path, recording):
    savemat(tmp_path / "other.mat", {"temperatures": [1, 2]})
    assert "other.mat: holds temperatures" in refused("train", "other.mat")
    assert "no labels" in refused("train", saved(speller().drop_channels(["Target stim"]), tmp_path / "free_raw.fif"))
    assert "too few letters" in refused("train", saved(speller(text="A"), tmp_path / "one_raw.fif"))
    assert "too few letters" in refused("train", recording, "--train-letters", 7)
    assert "--train-letters" in refused("train", recording, "--train-letters", "some")
    assert "msv16" in refused("train", recording, "--arch", "resnet")
    assert "--channel does not apply" in refused("train", recording, "--arch", "msv16", "--channel", "Pz")


def test_only_a_finished_run_is_replaced_and_only_when_asked(tmp_path, recording, msv16_run):
    assert "--overwrite" in refused("train", recording, "--out", msv16_run)
    (tmp_path / "thesis").mkdir()
    (tmp_path / "thesis" / "draft.txt").write_text("mine")
    assert "did not write" in refused("train", recording, "--out", "thesis", "--overwrite")
    assert (tmp_path / "thesis" / "draft.txt").read_text() == "mine"


@pytest.fixture
def finished(tmp_path, plotnet_run):
    shutil.copytree(plotnet_run, tmp_path / "run")
    (tmp_path / "run" / "render.json").write_text('{"format_version": 1, "spread": [], "channels": []}')
    before = {path.name: path.read_bytes() for path in (tmp_path / "run").iterdir()}
    yield "run"
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert {path.name: path.read_bytes() for path in (tmp_path / "run").iterdir()} == before


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX file size limits")
def test_a_full_disk_harms_nothing(recording, finished):
    code = "from resource import *; setrlimit(RLIMIT_FSIZE, (10**4, 10**4)); import plotcnn.commands as c; c.main()"
    done = in_process_of_its_own(code, "train", recording, "--arch", "lda", "--out", finished, "--overwrite")
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("Error: run: could not be written")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_stopping_while_files_are_written_harms_nothing(tmp_path, recording, finished):
    command = [sys.executable, "-m", "plotcnn", "render", *[recording] * 8, "--out", finished, "--overwrite"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: process.poll() is not None or any(tmp_path.glob(".partial*/plots/*.png")))
        process.send_signal(signal.SIGTERM)  # handled as Ctrl-C, which a background shell would mask
        assert "Stopped" in process.communicate()[1]
    assert process.returncode == 130


def test_no_bit_rate_is_given_until_the_pause_is_known(tmp_path):
    file = saved(plain_epochs(plotcnn.load_flashes(speller())), tmp_path / "a-epo.fif")
    succeed("train", file, "--flash-interval", 0.125, "--out", "a")
    assert metrics(tmp_path / "a")["bits_per_minute"] is metrics(tmp_path / "a")["stopping"][0]["seconds"] is None
    assert "--letter-pause" in (tmp_path / "a" / "report.html").read_text()
    succeed("train", file, "--flash-interval", 0.125, "--letter-pause", 4, "--out", "b")
    assert metrics(tmp_path / "b")["bits_per_minute"]["4"] == pytest.approx(np.log2(36) * 60 / 10)


def test_the_help_puts_flags_under_headings():
    sections = dict(part.split(":\n", 1) for part in succeed("train", "--help").stdout.split("\n\n") if ":\n" in part)
    assert "--arch" in sections["Options"]
    assert "--marker-table" in sections["Markers"]
    assert max(text.count("\n  --") for text in sections.values()) < 8
