import json
import shutil

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import plotcnn
from tests.support.helpers import TEXT, plain_epochs, refused, saved, speller, succeed


def free_spelling():
    raw = speller(text="HOLA", seed=3).drop_channels(["Target stim"])
    raw.info["description"] = None
    return raw


def test_an_unlabelled_recording_is_spelled(tmp_path, msv16_run):
    path = saved(free_spelling(), tmp_path / "free_raw.fif")
    found = json.loads(succeed("spell", msv16_run, path, "--json", "--repetitions", 3).stdout)
    assert found["text"] == "HOLA"
    assert [(letter["symbol"], letter["repetitions"]) for letter in found["letters"]] == [
        (symbol, 3) for symbol in "HOLA"
    ]
    assert all(1 / 36 < letter["probability"] <= 1 for letter in found["letters"])


def test_channels_are_matched_by_name_and_the_rate_by_resampling(msv16_run):
    raw = free_spelling().resample(500)
    raw.reorder_channels(raw.ch_names[::-1]).rename_channels({"Pz": "EEG PZ", "Cz": "Cz.."})
    assert plotcnn.spell(msv16_run, raw).text == "HOLA"


def test_epochs_in_another_unit_are_spelled_with_a_warning(msv16_run):
    epochs = plain_epochs(plotcnn.load_flashes(free_spelling()), gain=1e3, columns=["trial", "code"])
    with pytest.warns(plotcnn.PlotcnnWarning) as warnings:
        assert plotcnn.spell(msv16_run, epochs).text == "HOLA"
    assert any("another unit" in str(warning.message) for warning in warnings)


def test_scores_have_a_row_for_every_flash_and_a_rejected_one_keeps_its_letter(tmp_path, msv16_run):
    raw = speller()
    raw[0, 1000:1010] = np.nan
    result = succeed("spell", msv16_run, saved(raw, tmp_path / "gap_raw.fif"), "--scores", "scores.csv")
    scores, truth = pd.read_csv("scores.csv"), plotcnn.load_flashes(speller()).metadata
    assert result.stdout == TEXT + "\n"
    assert scores[["trial", "code"]].equals(truth[["trial", "code"]])
    assert (scores["score"] == 0).sum() == 7
    assert roc_auc_score(truth["target"], scores["score"]) > 0.9


def test_what_differs_is_said(tmp_path, msv16_run, recording):
    assert "has no channel Oz" in refused(
        "spell", msv16_run, saved(speller().drop_channels(["Oz"]), tmp_path / "few_raw.fif")
    )
    short = saved(plain_epochs(plotcnn.load_flashes(speller())).crop(0, 0.4), tmp_path / "short-epo.fif")
    assert "0.8 s are needed" in refused("spell", msv16_run, short)
    assert "has 4 repetitions" in refused("spell", msv16_run, recording, "--repetitions", 5)
    assert "not a run folder" in refused("spell", tmp_path, recording)
    assert "is an input" in refused("spell", msv16_run, recording, "--scores", recording)


def test_a_run_that_is_newer_damaged_or_pickled_is_refused(tmp_path, msv16_run, recording):
    shutil.copy(msv16_run / "run.json", tmp_path)
    np.savez(tmp_path / "weights.npz", weights=np.array([{}], dtype=object))
    assert "is damaged" in refused("spell", tmp_path, recording)
    (tmp_path / "run.json").write_text('{"format_version": 99}')
    assert "Upgrade" in refused("spell", tmp_path, recording)
