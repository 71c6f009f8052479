import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import plotcnn
from tests.support.helpers import TEXT, metrics, refused, saved, speller, succeed
from tests.support.writers import annotated


def test_a_clean_recording(recording):
    (facts,) = json.loads(succeed("inspect", recording, "--json", "--plot", "averages.png").stdout)
    expected = {
        "sfreq": 256,
        "flashes": 288,
        "targets": 48,
        "letters": 6,
        "text": TEXT,
        "bad_channels": [],
        "warnings": [],
    }
    assert {name: facts[name] for name in expected} == expected
    assert Image.open("averages.png").width > 500
    assert "a flash every 125 ms, 4.0 s between letters" in succeed("inspect", recording).stdout


def changed(function, picks="eeg"):
    return speller().apply_function(function, picks=picks)


@pytest.mark.parametrize(
    ("make", "warning", "bad"),
    [
        (lambda: changed(lambda x: x * 1e6), "microvolts stored as volts", []),
        (lambda: changed(lambda x: x * 0, ["Pz"]), "Pz is flat", ["Pz"]),
        (lambda: changed(lambda x: x.clip(max=3e-6), ["Oz"]), "Oz is railed", ["Oz"]),
        (
            lambda: changed(lambda x: x + 4e-5 * np.sin(np.arange(len(x)) * 2 * np.pi * 60 / 256)),
            "mains noise at 60 Hz",
            [],
        ),
        (lambda: changed(lambda x: np.where(np.arange(len(x)) // 100 == 9, np.nan, x)), "1 gap", []),
        (lambda: speller().crop(0, 55), "last letter is cut off", []),
        (lambda: speller(boost=0), "no detectable P300", []),
        (lambda: speller().pick("eeg"), "has no flashes", []),
    ],
)
def test_what_is_wrong_is_said(make, warning, bad):
    facts = plotcnn.inspect(make()).facts
    assert any(warning in found for found in facts["warnings"])
    assert facts["bad_channels"] == bad


def test_pauses_do_not_lengthen_the_gap_between_an_oddball_tasks_flashes():
    raw = annotated(speller(text="ABCDEFGHIJKLM", flash_interval=0.25, letter_pause=8))
    assert plotcnn.inspect(raw).facts["flash_interval"] == pytest.approx(0.25)


def test_an_oddball_task_goes_through_every_command(tmp_path):
    path = saved(annotated(speller(text="ABCDEFGHIJ", boost=3)).pick(["Cz", "Pz", "PO8"]), tmp_path / "odd_raw.fif")
    assert "Flashes averaged" in succeed("train", path, "--out", "run").stdout
    found = metrics(tmp_path / "run")
    assert (found["letter_accuracy"], found["decoded"], found["bits_per_minute"]) == (None, None, None)
    assert 0.7 < found["balanced_accuracy"] == found["accuracy_by_averaged"]["1"] < found["accuracy_by_averaged"]["4"]
    assert json.loads(succeed("spell", "run", path, "--json", "--scores", "s.csv").stdout) == {
        "text": "",
        "typed": "",
        "letters": [],
        "delay": 0,
    }
    assert pd.read_csv("s.csv").count().to_dict() == {"trial": 480, "code": 0, "score": 480}
    succeed("render", path, "--out", "plots", "--repetitions", 20)
    assert pd.read_csv("plots/index.csv")["target"].value_counts().to_dict() == {0: 20, 1: 4}
    assert (
        "PASSED" in succeed("validate", "permutation", path, "--arch", "lda", "--shuffles", 19, "--out", "check").stdout
    )
    assert "on this one person" in succeed("compare", path, "--out", "table").stdout
    assert "no letters" in refused("train", path, "--train-letters", 2)
    assert "Rightly called a target" in succeed("explain", "run", path, "--out", "why").stdout
