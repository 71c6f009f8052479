"""Spellers whose flashes light another set of symbols each time."""

import json

import mne
import numpy as np
import pytest

import plotcnn
from tests.support.helpers import may_warn, metrics, saved, speller, succeed
from tests.support.writers import KEYS, annotated, checkerboard


def test_every_command_and_a_backspace(tmp_path):
    file = saved(checkerboard(["C", "A", "B", "BS", "D", "Sp"]), tmp_path / "board_raw.fif")
    (facts,) = json.loads(succeed("inspect", file, "--json").stdout)
    assert (facts["text"], facts["channels"], facts["repetitions"]) == ("CABBSDSp", ["EEG_Cz", "EEG_Pz"], 8)
    succeed("train", file, "--out", "run")
    assert metrics(tmp_path / "run")["seconds_per_letter"]["8"] == pytest.approx(4 * 7 * 0.25 + 3)
    assert succeed("spell", "run", file, "--adapt", "--stop-at", 0.99).stdout == "CAD \n"
    assert json.loads(succeed("spell", "run", file, "--json").stdout)["text"] == "CABBSDSp"
    assert "4. BS" in succeed("explain", "run", file, "--letter", 4, "--out", "why").stdout
    for name, flags in (("averages", []), ("singles", ["--single"])):
        succeed("render", file, "--out", name, *flags)
        assert plotcnn.train(name).metrics["decoded"] == plotcnn.inspect(name).facts["text"][-3:] == "DSp"
    succeed("validate", "permutation", file, "--arch", "lda", "--shuffles", 3, "--out", "check")
    assert metrics(tmp_path / "check")["real"] == 1
    assert plotcnn.train(file, arch="msv16", epochs=1, repetitions=6).metrics["decoded"] == "DSp"


@pytest.mark.parametrize("first", [0, 1])
def test_bci_essentials_counts_from_zero_or_one(first):
    raw = checkerboard("CAB")
    samples = mne.find_events(raw, "StimulusBegin")[:, 0]
    lit = raw.get_data([name for name in raw.ch_names if name.count("_") == 2])[:, samples].T
    targets = np.repeat([KEYS.index(key) for key in "CAB"], len(samples) // 3) + first
    labels = [
        f"p300,m,12,{t},{','.join(map(str, np.flatnonzero(row) + first))}" for t, row in zip(targets, lit, strict=True)
    ]
    raw = raw.pick("eeg").set_annotations(mne.Annotations(samples / 256, 0, labels))
    assert plotcnn.inspect(raw, options=plotcnn.ReadOptions(matrix="abcd/efgh/ij[ ][BS]")).facts["text"] == "cab"


@may_warn("does not give its symbols")
def test_codes_drawn_at_random_are_spelled(plotnet_run):
    rng = np.random.default_rng(0)
    raw = annotated(speller(seed=7, letter_pause=0))
    y = plotcnn.load_flashes(speller(seed=7, letter_pause=0)).metadata["target"].to_numpy()
    raw.set_annotations(
        mne.Annotations(raw.annotations.onset, 0, np.where(y, 4, rng.choice([1, 2, 3, 5, 6, 7], len(y))).astype(str))
    )
    assert plotcnn.spell(plotnet_run, raw).text == "4"
