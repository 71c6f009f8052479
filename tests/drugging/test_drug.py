import json

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plotcnn
from drugging import DruggingError, Settings, Template, drug
from tests.support.helpers import in_process_of_its_own, may_warn, speller

SHORT = {"text": "HI", "repetitions": 2}


def eeg(raw):
    return raw.get_data("eeg")


@settings(max_examples=8)
@given(st.floats(0, 20), st.integers(0, 1000))
def test_the_added_part_is_linear_in_the_boost(boost, seed):
    basal, one, boosted = (eeg(drug(Settings(boost=b, seed=seed, **SHORT))) for b in (0, 1, boost))
    assert np.abs(one - basal).max() > 1e-6
    assert np.allclose(boosted - basal, boost * (one - basal), rtol=0, atol=1e-15)


def test_boost_zero_is_the_basal_signal_exactly():
    assert np.array_equal(eeg(drug(Settings(boost=0, repetitions=2), basal=speller())), eeg(speller()))


def test_the_template_is_added_at_target_flashes_and_nowhere_else():
    still = {"latency_jitter": 0, "amplitude_jitter": 0, "flash_interval": 1.0, **SHORT}
    raw = drug(Settings(**still))
    added = eeg(raw) - eeg(drug(Settings(boost=0, **still)))
    events = mne.find_events(raw, "Target stim")
    assert np.bincount(events[:, 2]).tolist() == [0, 40, 8]
    for sample, _, label in events:
        assert np.allclose(added[:, sample : sample + 256], Template.parametric().data * (label == 2), atol=1e-12)


def test_boost_one_is_as_hard_as_a_real_person():
    assert 0.8 < plotcnn.train(drug(), arch="lda").metrics["auc"] < 0.9


@may_warn("no better than chance")
def test_the_p300s_of_a_basal_recording_miss_the_new_targets():
    design = {"flash_interval": 0.125, "repetitions": 5, "text": "ABCDEFGHIJKLMNOPQRST"}
    again = drug(Settings(boost=0, **design), basal=drug(Settings(boost=4, **design)))
    with pytest.warns(plotcnn.PlotcnnWarning, match="no detectable P300"):
        run = plotcnn.train(again, arch="lda")
    assert run.metrics["auc"] == pytest.approx(0.5, abs=0.12)


def test_an_estimated_template_resembles_the_one_that_was_added():
    raw = drug(Settings(boost=4, latency_jitter=0, text="ABCDEFGH"))
    flashes = mne.Epochs(raw, mne.find_events(raw, "Target stim"), tmin=0, tmax=255 / 256, baseline=None, preload=True)
    flashes.metadata = plotcnn.load_flashes(raw).metadata
    assert np.corrcoef(Template.estimate(flashes).data.ravel(), Template.parametric().data.ravel())[0, 1] > 0.85


def test_the_truth_is_inside():
    truth = json.loads(drug(Settings(text="b d", matrix="ABC/DE_", repetitions=1, boost=2)).info["description"])
    assert (truth["text"], truth["boost"], truth["format_version"]) == ("B_D", 2, 1)


@pytest.mark.parametrize("wrong", [{"boost": -1}, {"boost": float("nan")}, {"text": "é"}, {"matrix": "AB/C"}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(DruggingError):
        Settings(**wrong)


def test_drugging_stands_alone():
    assert in_process_of_its_own("import sys, drugging; print('plotcnn' in sys.modules)").stdout == "False\n"
