import numpy as np
import pytest

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.models import MSV16, SV16, VGG16
from plotcnn.models.examples import Examples
from plotcnn.models.vgg import augmentation
from tests.helpers import speller


@pytest.fixture(autouse=True)
def _short_epochs(monkeypatch):
    monkeypatch.setattr(augmentation, "_PLOTS_AN_EPOCH", 64)
    monkeypatch.setattr("plotcnn.models.vgg.trainer._PROBES", 16)
    monkeypatch.setattr("plotcnn.models.vgg.reader._MATCHED", 96)


def only_pz_responds():
    raw = speller(boost=8).pick(["Fz", "Pz", "Flash stim", "Target stim"])
    raw[0, :] = speller(boost=0, seed=5).get_data(["Fz"])
    return raw


def test_the_seed_alone_decides_the_weights_and_watching_changes_nothing():
    flashes = plotcnn.load_flashes(speller()).pick(["Pz"])
    X, y = flashes.get_data(), flashes.metadata["target"].to_numpy()
    plain = MSV16(epochs=2).fit(X[:200], y[:200])
    watched = MSV16(epochs=2).fit(X[:200], y[:200], watch=(X[200:], y[200:]))
    other = MSV16(epochs=2, seed=1).fit(X[:200], y[:200])
    assert all(np.array_equal(weight, watched.weights_[name]) for name, weight in plain.weights_.items())
    assert not any(map(np.array_equal, plain.net_weights(0), other.net_weights(0)))
    assert "test_loss" in watched.history_[1]


def test_the_best_channel_is_chosen_on_training_letters():
    test = only_pz_responds().rename_channels({"Fz": "Pz", "Pz": "Fz"})
    run = plotcnn.train(
        only_pz_responds(), test=test.apply_function(lambda x: x[::-1], picks=["Pz"]), arch="vgg16", epochs=4
    )
    assert run.decoder.channels_ == ["Pz"]
    assert run.metrics["parameters"] == 7_746_433


def test_sv16_reads_po8_unless_told_otherwise():
    assert plotcnn.train(speller(), arch="sv16", epochs=1).decoder.channels_ == ["PO8"]
    with pytest.raises(plotcnn.PlotcnnError, match="no channel T9; its channels are Fz, Cz"):
        plotcnn.train(speller(), arch="sv16", channel="T9")


def test_the_channels_vote(tmp_path):
    raw = speller(boost=8).pick(["Cz", "Pz", "Flash stim", "Target stim"])
    run = plotcnn.train(raw, arch="vgg16", channel="vote", epochs=4, out=tmp_path / "run")
    assert run.metrics["parameters"] == 2 * 7_746_433
    assert run.metrics["decoded"] == plotcnn.spell(tmp_path / "run", raw).text[-2:] == "O5"


def test_two_hesitant_channels_outvote_one_that_is_sure(monkeypatch):
    layout, net = Layout.matrix("AB/CD"), VGG16(channel="vote")
    logits = np.array([[0.2, 0, 0.2, 0], [0.1, 0, 0.1, 0], [0, 9, 0, 9]])
    net.planes_, net.weights_ = [[0], [1], [2]], {}
    monkeypatch.setattr(net, "_logits", lambda waveforms: logits)
    votes = net.score_sums(np.zeros((4, 3, 32)), np.ones(4, int), layout)
    assert layout.text([(logits.mean(axis=0) @ layout.lights).argmax()]) == "D"
    assert layout.text([(votes @ layout.lights).argmax()]) == "A"


def test_a_collapsed_net_is_called_so():
    flashes = plotcnn.load_flashes(speller())
    with pytest.warns(plotcnn.PlotcnnWarning, match="collapsed"):
        SV16(channel=2, recipe="paper", epochs=1, learning_rate=0.1).fit(flashes.get_data(), flashes.metadata["target"])


def test_the_papers_recipe_learns():
    run = plotcnn.train(speller(text="CALIBRATHI"), arch="msv16", recipe="paper", epochs=2, repetitions=3)
    assert (run.metrics["decoded"], list(run.metrics["letter_accuracy"])) == ("THI", ["1", "2", "3"])
    assert run.decoder.history_[-1]["test_accuracy"] > 0.8
    assert run.decoder.history_[0]["initial_accuracy"] < 0.7 < run.decoder.history_[-1]["accuracy"]
    assert not run.decoder.collapsed_


@pytest.mark.filterwarnings("error::plotcnn.PlotcnnWarning")
def test_one_mixed_plot_shows_what_no_channel_does_and_its_probabilities_hold(tmp_path):
    raw = speller(text="CALIBRATIONWORDS" * 2, boost=2, letter_pause=1).pick(["Fz", "Pz", "Flash stim", "Target stim"])
    raw[:2, :] = raw.get_data([0, 1]) + 6 * speller(text="X" * 32, boost=0, letter_pause=1).get_data(["Oz"])
    mixed = plotcnn.train(raw, arch="sv16", channel="mix", epochs=5, train_letters=16, out="run")
    with pytest.warns(plotcnn.PlotcnnWarning, match="no detectable P300"):
        single = plotcnn.train(raw, arch="lda", train_letters=16, options=plotcnn.ReadOptions(channels="Pz"))
    assert mixed.metrics["auc"] > single.metrics["auc"] + 0.08
    given, right, sizes = np.array([list(band.values()) for band in mixed.metrics["reliability"]]).T
    assert np.average(given, weights=sizes) == pytest.approx(np.average(right, weights=sizes), abs=0.15)
    with pytest.warns(plotcnn.PlotcnnWarning, match="far from sure"):  # as one repetition of this signal is
        spelling = plotcnn.spell("run", raw, stop_at=0.9, repetitions=1, language="en", always_answer=True)
    assert len(spelling.letters) == 32
    plotcnn.render(raw, "plots", run="run", repetitions=1)
    assert np.load("plots/tensors.npy").shape == (32 * 12, 150, 150, 1)


@pytest.mark.parametrize(("balance", "size", "non_targets"), [("duplicate", 40, 20), ("prune", 8, 4)])
def test_both_ways_of_balancing(balance, size, non_targets):
    trials, codes = np.repeat([0, 1], 36), np.tile(np.arange(1, 13), 6)
    examples = Examples((100.0 * trials + codes)[:, None, None], np.isin(codes, [2, 9]).astype(int), trials, codes)
    shown = augmentation.Averages(examples, balance, np.random.default_rng(0))
    waveforms, labels = map(np.concatenate, zip(shown.epoch(), shown.epoch(), strict=True))
    assert (len(shown), labels.mean()) == (size, 0.5)
    assert set(waveforms[labels == 1].ravel()) == {2, 9, 102, 109}
    assert len(set(waveforms[labels == 0].ravel())) == non_targets
