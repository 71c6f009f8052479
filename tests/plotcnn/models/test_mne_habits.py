"""What people who use MNE and scikit-learn do without thinking gives the right numbers, or a plain refusal."""

import joblib
import mne
import numpy as np
import pandas as pd
import pytest
from mne.decoding import Scaler, Vectorizer, cross_val_multiscore
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline

import plotcnn
from plotcnn import PlotcnnError, PlotcnnWarning, models
from plotcnn.models import HIST, MSV16, SV16, PlotNet, ShrinkageLDA
from tests.support.helpers import DATA, may_warn, needs_data, speller

TARGET, NON_TARGET = 2, 1


def cut(raw, tmin=-0.125, tmax=0.75):
    """As a user would: the stim channels come along."""
    events = mne.find_events(raw, "Target stim")
    raw = raw.filter(1, 12, method="iir")
    return mne.Epochs(raw, events, tmin=tmin, tmax=tmax, baseline=None, decim=4, preload=True)


@pytest.fixture(scope="module")
def train():
    return cut(speller(boost=2))


@pytest.fixture(scope="module")
def test():
    return cut(speller(boost=2, text="HI", seed=1))


@pytest.fixture(scope="module")
def model(train):
    return PlotNet().fit(train, train.events[:, 2])


def auc(scores, epochs):
    return roc_auc_score(epochs.events[:, 2] == TARGET, scores)


def test_channels_are_matched_by_name(model, test):
    scores = model.decision_function(test)
    assert 0.8 < auc(scores, test) < 1
    shuffled = test.copy().reorder_channels(test.ch_names[::-1]).rename_channels({"Pz": "EEG PZ"})
    assert np.array_equal(model.decision_function(shuffled), scores)
    with pytest.raises(PlotcnnError, match="X: has no channel Pz"):
        model.predict(test.copy().drop_channels("Pz"))


def test_only_the_good_eeg_channels_are_read(train, test):
    marked = train.copy().set_channel_types({"Fz": "eog"})
    marked.info["bads"] = ["Oz"]
    y = train.events[:, 2]
    good = [name for name in train.ch_names[:8] if name not in ("Fz", "Oz")]
    model = PlotNet().fit(marked, y)
    expected = PlotNet().fit(train.get_data(good), y).decision_function(test.get_data(good))
    assert model.epochs_info_.channels == tuple(good)
    for X in (test, test.get_data(), test.get_data(good)):
        assert np.array_equal(model.decision_function(X), expected)


def test_a_trigger_that_is_typed_as_eeg_is_left_out(train):
    mistyped = train.copy().set_channel_types({"Target stim": "eeg"}, on_unit_change="ignore")
    with pytest.warns(PlotcnnWarning, match="Target stim left out"):
        assert ShrinkageLDA().fit(mistyped, train.events[:, 2]).n_features_in_ == 8


def test_epochs_with_no_types_are_read_whole(train):
    untyped = mne.EpochsArray(train.get_data("eeg"), mne.create_info(8, train.info["sfreq"]))
    assert ShrinkageLDA().fit(untyped, train.events[:, 2]).n_features_in_ == 8


def test_a_channel_that_has_gone_bad_since_is_left_out(model, test):
    broken = test.copy().apply_function(lambda values: values[::-1] * 3, picks=["Oz"])
    broken.info["bads"] = ["Oz"]
    with pytest.warns(PlotcnnWarning, match="marks Oz as bad"):
        scores = model.decision_function(broken)
    assert np.array_equal(
        scores, model.decision_function(test.copy().apply_function(lambda values: 0 * values, picks=["Oz"]))
    )
    assert broken.get_data(["Oz"]).any()


def test_an_estimator_of_arrays_takes_the_epochs_that_they_came_from(train, test):
    for picks in ("eeg", "all"):
        model = ShrinkageLDA().fit(train.get_data(picks), train.events[:, 2])
        assert np.array_equal(model.decision_function(test), model.decision_function(test.get_data(picks)))


@pytest.mark.parametrize("flashes", [1, 5, 96])
@pytest.mark.parametrize("factor", [1e6, 1e-3])
def test_another_unit_is_rescaled(model, test, factor, flashes):
    X = test.get_data("eeg")[:flashes]
    with pytest.warns(PlotcnnWarning, match="another unit") as said:
        scores = model.decision_function(X * factor)
    assert scores == pytest.approx(model.decision_function(X), abs=0.01)
    assert said[0].filename == __file__


def test_another_gain_is_rescaled_but_one_large_flash_is_not(model, test):
    X = test.get_data("eeg")
    with pytest.warns(PlotcnnWarning, match="another gain"):
        assert np.corrcoef(model.decision_function(X * 10), model.decision_function(X))[0, 1] > 0.99
    X[0] *= 10
    assert model.decision_function(X[:1]) == pytest.approx(model.decision_function(X)[:1], abs=1e-4)


def test_adapting_and_explaining_mind_the_unit_too(model, test):
    X, y = test.get_data("eeg"), test.events[:, 2]
    sets = np.arange(4)[None]
    with pytest.warns(PlotcnnWarning, match="another unit"):
        adapted, evidence = model.adapted(X * 1e6, y), model.evidence(X * 1e6, sets)
    assert adapted.decision_function(X) == pytest.approx(
        model.adapted(test, y == TARGET).decision_function(X), abs=0.01
    )
    assert evidence == pytest.approx(model.evidence(test, sets), abs=0.01)


def test_unfiltered_flashes_are_named(model, test):
    offsets = np.random.default_rng(0).normal(0, 5e-3, (len(test), 8, 1))
    with pytest.warns(PlotcnnWarning, match="far off"):
        model.predict(test.get_data("eeg") + offsets)
    with pytest.warns(PlotcnnWarning, match="high-pass at 4 Hz"):
        model.predict(test.copy().filter(4, None, method="iir"))


def test_other_times_are_cut_to_match_or_refused(model, test):
    raw = speller(boost=2, text="HI", seed=1)
    scores = model.decision_function(test)
    assert np.array_equal(model.decision_function(cut(raw.copy(), -0.25, 1)), scores)
    assert np.corrcoef(model.decision_function(test.copy().resample(100)), scores)[0, 1] > 0.98
    with pytest.raises(PlotcnnError, match=r"start 0 s after the flash. Cut them again from -0.125 s"):
        model.predict(cut(raw.copy(), 0, 0.875))
    with pytest.raises(PlotcnnError, match="are needed"):
        model.predict(cut(raw.copy(), -0.25, 0.625))
    quicker = mne.EpochsArray(test.get_data(), mne.create_info(test.ch_names, 128.0, "eeg"), tmin=-0.125)
    with pytest.raises(PlotcnnError, match="are needed"):
        model.predict(quicker)


def test_a_runs_estimator_knows_its_channels(plotnet_run):
    flashes = plotcnn.load_flashes(speller(text="HI"))
    model = plotcnn.load_run(plotnet_run).decoder
    backward = flashes.copy().reorder_channels(flashes.ch_names[::-1])
    assert np.array_equal(model.decision_function(backward), model.decision_function(flashes.get_data()))


def test_names_and_the_rate_come_from_the_epochs(train):
    y = train.events[:, 2]
    told = HIST(sfreq=train.info["sfreq"], channel_names=train.ch_names[:8]).fit(train.get_data("eeg"), y)
    found = HIST().fit(train, y)
    assert found.channels_ == told.channels_
    assert np.array_equal(found.decision_function(train), told.decision_function(train.get_data("eeg")))
    assert SV16(recipe="paper", epochs=1).fit(train[:96], y[:96]).channels_ == ["PO8"]


def test_cross_validation_takes_epochs(test):
    y, folds = test.events[:, 2], KFold(2)
    expected = cross_val_score(PlotNet(), test.get_data("eeg"), y, cv=folds, scoring="roc_auc")
    assert np.array_equal(cross_val_score(PlotNet(), test, y, cv=folds, scoring="roc_auc"), expected)
    assert np.array_equal(
        cross_val_multiscore(PlotNet(), test.get_data("eeg"), y, cv=folds, scoring="roc_auc"), expected
    )
    search = GridSearchCV(models.SWFP(), {"recipe": ["tuned", "paper"]}, cv=folds, scoring="roc_auc").fit(test, y)
    assert search.predict(test).shape == y.shape


def test_pipelines_and_other_wrappers(model, train, test):
    train, test = train.copy().pick("eeg"), test.copy().pick("eeg")
    y = train.events[:, 2]
    scores = model.decision_function(test)
    for scaler in (Scaler(train.info), Scaler(scalings="median")):
        assert make_pipeline(scaler, PlotNet()).fit(train, y).decision_function(test) == pytest.approx(scores, abs=0.05)
    calibrated = CalibratedClassifierCV(ShrinkageLDA(), cv=KFold(2)).fit(train.get_data(), y)
    assert auc(calibrated.predict_proba(test.get_data())[:, 1], test) > 0.75
    with pytest.raises(PlotcnnError, match="Vectorizer"):
        make_pipeline(Vectorizer(), PlotNet()).fit(train, y)


@pytest.mark.parametrize("labels", [("Target", "non-target"), ("oddball", "common"), (1, 2), (True, False), (1, -1)])
def test_the_target_is_found_whatever_it_is_called(train, test, labels):
    """HIST's paper recipe keeps templates of the target alone."""
    is_target = train.events[:, 2] == TARGET
    expected = HIST(recipe="paper").fit(train, is_target.astype(int)).predict_proba(test)[:, 1]
    model = HIST(recipe="paper").fit(train, pd.Series(np.where(is_target, *labels)))
    assert model.predict_proba(test)[:, list(model.classes_).index(labels[0])] == pytest.approx(expected)
    assert np.array_equal(model.predict(test) == labels[0], expected > 0.5)


def test_arrays_of_other_kinds(model, train, test, tmp_path):
    X, scores = test.get_data("eeg"), model.decision_function(test)
    single = np.asfortranarray(X, np.float32)
    single.flags.writeable = False
    for other in (single, X.tolist()):
        assert model.decision_function(other) == pytest.approx(scores, abs=0.01)
    counts = np.rint(train.get_data("eeg") * 1e8).astype(np.int16)
    assert PlotNet().fit(counts, train.events[:, 2]).decision_function(X * 1e8) == pytest.approx(scores, abs=0.2)
    joblib.dump(model, tmp_path / "model.joblib")
    assert np.array_equal(joblib.load(tmp_path / "model.joblib", mmap_mode="r").decision_function(test), scores)


def test_random_state_is_the_seed(test):
    X, y = test.get_data(["Pz"]), test.events[:, 2]

    def scores(**seed):
        return clone(MSV16(recipe="as-drawn", epochs=1, **seed)).fit(X, y).decision_function(X[:4])

    assert np.array_equal(scores(random_state=3), scores(seed=3))
    assert not np.array_equal(scores(random_state=3), scores(random_state=np.random.RandomState(0)))
    seeded = [models.method(arch)().get_params() for arch in (*models.METHODS, models.OWN_NET)]
    assert all(("seed" in arguments) == ("random_state" in arguments) for arguments in seeded)


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (MSV16(epochs=0), "epochs must be a whole number from 1 up, not 0"),
        (models.EEGNet(epochs=0), "epochs must be"),
        (models.BN3(epochs=2.5), "epochs must be"),
        (MSV16(batch_size=0), "batch_size must be"),
        (MSV16(seed=None), "seed must be"),
        (MSV16(random_state=-1), "random_state must be"),
        (MSV16(learning_rate=0), "learning rate"),
        (SV16(channel=8), "a place from 0 to 7"),
        (SV16(channel_names=["Pz"]), "channel_names has 1 names"),
        (models.RSVPCNN(smoothness=-1), "smoothness"),
        (HIST(sfreq=0), "sfreq"),
    ],
)
def test_a_bad_argument_is_refused_and_nothing_is_fitted(test, estimator, message):
    X = test.get_data("eeg")
    with pytest.raises(PlotcnnError, match=message):
        estimator.fit(X, test.events[:, 2])
    with pytest.raises(NotFittedError):
        estimator.predict(X)


def test_what_cannot_be_learned_from_is_refused(test):
    y = test.events[:, 2]
    with pytest.raises(PlotcnnError, match="sample_weight is not supported"):
        PlotNet().fit(test, y, sample_weight=np.arange(len(y)))
    with pytest.raises(TypeError, match="trial"):
        PlotNet().fit(test, y, trial=y, sample_weight=None)
    with pytest.raises(PlotcnnError, match=r"\(95,\), and X has 96 flashes"):
        PlotNet().fit(test, y[1:])
    with pytest.raises(PlotcnnError, match="missing labels"):
        PlotNet().fit(test, pd.Series([None, *map(str, y[1:])], dtype="string"))
    with pytest.raises(PlotcnnError, match="X is RawArray"):
        PlotNet().fit(speller(), y)
    with pytest.raises(PlotcnnError, match="no good EEG channel"):
        PlotNet().fit(test.copy().pick("stim"), y)


@needs_data
@may_warn("times as large as the training EEG")
def test_on_a_real_recording():
    train, test = (
        plotcnn.load_flashes(DATA / "guger" / "s8.mat", options=plotcnn.ReadOptions(part=part))
        for part in ("train", "test")
    )
    model = PlotNet().fit(train, train.events[:, 2])
    expected = auc(model.decision_function(test), test)
    other = test.copy().reorder_channels(test.ch_names[::-1]).apply_function(lambda volts: volts * 1e6).resample(100)
    assert expected > 0.85
    assert auc(model.decision_function(other), test) == pytest.approx(expected, abs=0.01)
