import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn import PlotcnnError, PlotcnnWarning, load_flashes
from plotcnn.preprocessing.scaling import Scale
from plotcnn.preprocessing.setup import Setup
from plotcnn.runs.splitting import split
from tests.support.helpers import TEXT, may_warn, plain_epochs, read_flashes, speller


def letters(sides):
    return [flashes.table["trial"].unique().tolist() for flashes in sides]


def test_flashes_are_epochs_with_a_row_for_every_flash():
    flashes = load_flashes(speller())
    assert isinstance(flashes, mne.BaseEpochs)
    assert flashes.get_data().shape == (len(TEXT) * 48, 8, 32)
    assert flashes.metadata.groupby("trial")["target"].sum().tolist() == [8] * len(TEXT)
    assert (Setup.of(flashes).interval, Setup.of(flashes).pause) == pytest.approx((0.125, 4))


def test_mains_drift_and_offset_are_filtered_out():
    raw, clean = speller(), load_flashes(speller()).get_data()
    hum = 1e-4 * (np.sin(2 * np.pi * 50 * raw.times) + np.sin(2 * np.pi * 60 * raw.times))
    raw.apply_function(lambda x: x + hum + 4e-3 + 1e-5 * raw.times, picks="eeg")
    assert np.abs(load_flashes(raw).get_data() - clean).max() < 0.02 * clean.std()


def test_later_eeg_never_changes_an_earlier_flash():
    whole = load_flashes(speller())
    with pytest.warns(PlotcnnWarning):
        cut = load_flashes(speller().crop(0, 25))
    kept = ~cut.metadata["rejected"].to_numpy()
    assert cut.get_data()[kept] == pytest.approx(whole.get_data()[: len(cut)][kept], abs=1e-15)


def test_missing_eeg_costs_only_the_flashes_that_it_touches():
    raw = speller()
    raw[2, 1000:1010] = np.nan
    with pytest.warns(PlotcnnWarning, match="7 flashes of 288 rejected"):
        flashes = load_flashes(raw)
    onsets = flashes.metadata["onset"][flashes.metadata["rejected"]]
    assert onsets.between(1000 / 256 - 0.8, 1010 / 256).all()
    assert np.isfinite(flashes.get_data()).all()


@pytest.mark.parametrize(("gain", "fault"), [(0, "flat"), (np.nan, "flat"), (1e-4, "dead"), (1e4, "wild")])
def test_a_bad_channel_is_named_and_leaves_the_others_alone(gain, fault):
    raw = speller().apply_function(lambda x: x * gain, picks=["Oz"])
    with pytest.warns(PlotcnnWarning, match=f"channel Oz is {fault}"):
        X = load_flashes(raw).get_data()
    clean = load_flashes(speller()).get_data()
    expected = Scale.learn(clean).apply(clean)
    expected[:, 3] = 0
    assert np.array_equal(Scale.learn(X).apply(X), expected)


@given(st.integers(-9, 9))
def test_scaling_clipping_and_counting_do_not_depend_on_the_unit(power):
    X = np.random.default_rng(0).normal(size=(50, 3, 20))
    X[[3, 7], 1, 5] = 40
    scale = Scale.learn(X * 10.0**power)
    assert scale.apply(X * 10.0**power) == pytest.approx(Scale.learn(X).apply(X), abs=1e-5)
    assert scale.apply(X * 10.0**power).max() == 8
    assert scale.artefacts(X * 10.0**power) == 2


def test_epochs_on_wandering_offsets_are_levelled():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 3, 40))
    wandering = X + 500 * rng.normal(size=(200, 3, 1))
    assert np.corrcoef(Scale.learn(wandering).apply(wandering).ravel(), X.ravel())[0, 1] > 0.95


def test_ready_made_epochs_keep_their_rate_and_values_and_have_no_flash_rate():
    epochs = plain_epochs(load_flashes(speller())).resample(20)
    flashes = load_flashes(epochs)
    assert np.array_equal(flashes.get_data(), epochs.get_data())
    assert (flashes.info["sfreq"], Setup.of(flashes).interval) == (20, None)


@pytest.mark.parametrize("pause", [4, 0])
def test_letters_are_found_without_their_markers(pause):
    raw = speller(letter_pause=pause).drop_channels(["Trial stim"])
    assert load_flashes(raw).metadata["trial"].tolist() == np.repeat(range(len(TEXT)), 48).tolist()


@pytest.mark.parametrize(
    ("train_letters", "training", "test"),
    [
        (None, [[0, 1, 2, 3]], [[4, 5]]),
        (2, [[0, 1]], [[2, 3, 4, 5]]),
        (np.int64(2), [[0, 1]], [[2, 3, 4, 5]]),
        ("all", [[0, 1, 2, 3, 4, 5]], []),
    ],
)
def test_splits_are_whole_letters_in_time_order(train_letters, training, test):
    assert [letters(side) for side in split([read_flashes(speller())], [], train_letters)] == [training, test]


def test_training_segments_that_overlap_a_test_segment_are_left_out():
    (training,), (test,) = split([read_flashes(speller(letter_pause=0))], [], None)
    assert test.table["onset"].min() - training.table["onset"].max() == pytest.approx(0.875)


def test_epochs_that_start_late_are_refused():
    with pytest.raises(PlotcnnError, match="after the flash"):
        load_flashes(plain_epochs(load_flashes(speller())).crop(0.2))


def test_each_files_test_letters_get_that_files_gain():
    def auc(gain):
        loud = speller(seed=2, boost=1.5).apply_function(lambda x: gain * x, picks="eeg")
        return plotcnn.train([speller(boost=1.5), loud], arch="lda").metrics["auc"]

    assert auc(15) == pytest.approx(auc(1), abs=1e-3)


@may_warn("as a state or a counter", "microvolts stored as volts", "rejected for missing EEG")
def test_the_unit_is_judged_from_the_whole_file_and_counters_are_not_eeg():
    raw = (
        speller(repetitions=20)
        .rename_channels({"Fz": "Ch9", "Cz": "Mode"})
        .apply_function(lambda x: x * 1e6, picks="eeg")
    )
    raw[:8, len(raw) // 2 - 11_000 : len(raw) // 2 + 11_000] = 0
    raw[0, :], raw[1, :] = np.arange(len(raw)) % 256, np.arange(len(raw)) // 5000
    flashes = load_flashes(raw)
    assert (flashes.ch_names[0], flashes.get_data().std() < 1e-4) == ("Pz", True)


def test_old_and_new_names_of_an_electrode_match():
    run = plotcnn.train(speller().rename_channels({"P3": "T5", "P4": "T8"}))
    assert plotcnn.spell(run, speller().rename_channels({"P3": "P7", "P4": "EEG T4"})).text == TEXT
