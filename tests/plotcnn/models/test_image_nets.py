import numpy as np
import pytest
from scipy.stats import binomtest

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.models import MSV16, SV16, VGG16
from plotcnn.models.examples import Examples
from plotcnn.models.image_nets.drawers import AverageDrawer
from plotcnn.models.image_nets.showing import Averages, Drawable
from tests.support.helpers import few_channels, speller


@pytest.fixture
def untrained(monkeypatch):
    """Fit a net as far as the choice of its channels."""
    monkeypatch.setattr("plotcnn.models.image_nets.classifier.PlotClassifier._train_net", lambda *_: [{"epoch": 0}])

    def fit(method, raw, tested=None, **options):
        flashes, others = plotcnn.load_flashes(raw), plotcnn.load_flashes(tested or raw)
        table, watch = flashes.metadata, (others.get_data(), others.metadata["target"])
        net = method(channel_names=flashes.ch_names, **options)
        return net.fit(flashes.get_data(), table["target"], trials=table["trial"], codes=table["code"], watch=watch)

    return fit


def only_pz_responds():
    raw = speller(boost=8).pick(["Fz", "Pz", "Flash stim", "Target stim"])
    raw[0, :] = speller(boost=0, seed=5).get_data(["Fz"])
    return raw


def test_the_seed_alone_decides_the_weights_and_watching_changes_nothing():
    flashes = plotcnn.load_flashes(speller()).pick(["Pz"])
    X, y = flashes.get_data(), flashes.metadata["target"].to_numpy()
    plain = MSV16(epochs=1).fit(X[:200], y[:200])
    tested = MSV16(epochs=1).fit(X[:200], y[:200], watch=(X[200:], y[200:]))
    other = MSV16(epochs=1, seed=1).fit(X[:200], y[:200])
    assert all(np.array_equal(weight, tested.weights_[name]) for name, weight in plain.weights_.items())
    assert not any(map(np.array_equal, plain.net_weights(0), other.net_weights(0)))
    assert "test_loss" in tested.history_[0]


def test_the_best_channel_is_chosen_on_training_letters(untrained):
    the_other_way_round = only_pz_responds().reorder_channels(["Pz", "Fz", "Flash stim", "Target stim"])
    assert untrained(VGG16, only_pz_responds(), tested=the_other_way_round).channels_ == ["Pz"]


def test_sv16_reads_po8_unless_told_otherwise(untrained):
    assert untrained(SV16, speller()).channels_ == ["PO8"]
    with pytest.raises(plotcnn.PlotcnnError, match="no channel T9; its channels are Fz, Cz"):
        untrained(SV16, speller(), channel="T9")


def test_the_channels_vote(tmp_path):
    raw = speller(boost=8).pick(["Cz", "Pz", "Flash stim", "Target stim"])
    run = plotcnn.train(raw, arch="vgg16", channel="vote", epochs=1, train_letters="all", out=tmp_path / "run")
    assert run.metrics["parameters"] == 2 * 7_746_433
    assert plotcnn.spell(tmp_path / "run", speller(text="HI", boost=8)).text == "HI"


def test_two_hesitant_channels_outvote_one_that_is_sure(monkeypatch):
    layout, net = Layout.matrix("AB/CD"), VGG16(channel="vote")
    logits = np.array([[0.2, 0, 0.2, 0], [0.1, 0, 0.1, 0], [0, 9, 0, 9]])
    net.planes_, net.weights_ = [[0], [1], [2]], {}
    monkeypatch.setattr(net, "_logits", lambda drawer, waveforms: logits)
    votes = net.score_sums(np.zeros((4, 3, 32)), np.ones(4, int), layout)
    assert layout.text([(logits.mean(axis=0) @ layout.lights).argmax()]) == "D"
    assert layout.text([(votes @ layout.lights).argmax()]) == "A"


def test_a_collapsed_net_is_called_so():
    flashes = plotcnn.load_flashes(speller())
    with pytest.warns(plotcnn.PlotcnnWarning, match="collapsed"):
        SV16(channel=2, recipe="paper", epochs=1, learning_rate=0.1).fit(flashes.get_data(), flashes.metadata["target"])


def test_the_papers_recipe_learns():
    run = plotcnn.train(few_channels(speller(text="CALIBRATHI")), arch="msv16", recipe="paper", epochs=2, repetitions=3)
    assert (run.metrics["decoded"], list(run.metrics["letter_accuracy"])) == ("THI", ["1", "2", "3"])
    assert run.decoder.history_[-1]["test_accuracy"] > 0.8
    assert run.decoder.history_[0]["initial_accuracy"] < 0.7 < run.decoder.history_[-1]["accuracy"]
    assert not run.decoder.collapsed_


def probabilities_hold(bands):
    """Is the number of right letters within what chance allows, in every band of probability and over them all?"""
    given, right, sizes = np.array([[band[name] for band in bands] for name in ("probability", "right", "decisions")])
    counts = np.rint(right * sizes).astype(int)
    cases = [*zip(counts, sizes, given, strict=True), (counts.sum(), sizes.sum(), np.average(given, weights=sizes))]
    return all(binomtest(count, int(size), chance).pvalue > 0.01 for count, size, chance in cases)


def test_99_percent_claimed_and_85_right_does_not_hold():
    assert not probabilities_hold([{"probability": 0.99, "right": 0.85, "decisions": 20}])
    assert probabilities_hold([{"probability": 0.9, "right": 0.85, "decisions": 20}])


def test_one_mixed_plot_shows_what_no_channel_does_and_its_probabilities_hold(tmp_path):
    raw = speller(text="CALIBRATIONWORDS" * 2, boost=2, letter_pause=1).pick(["Fz", "Pz", "Flash stim", "Target stim"])
    raw[:2, :] = raw.get_data([0, 1]) + 6 * speller(text="X" * 32, boost=0, letter_pause=1).get_data(["Oz"])
    mixed = plotcnn.train(raw, arch="sv16", channel="mix", epochs=1, train_letters=16, out="run")
    with pytest.warns(plotcnn.PlotcnnWarning, match="no detectable P300"):
        single = plotcnn.train(raw, arch="lda", train_letters=16, options=plotcnn.ReadOptions(channels="Pz"))
    assert mixed.metrics["auc"] > single.metrics["auc"] + 0.08
    bands = mixed.metrics["reliability"]
    assert probabilities_hold(bands)
    assert not probabilities_hold([band | {"probability": 0.99} for band in bands])
    first = plotcnn.load_flashes(raw)["trial < 8"]
    with pytest.warns(plotcnn.PlotcnnWarning, match="far from sure"):  # as one repetition of this signal is
        spelling = plotcnn.spell("run", first, stop_at=0.9, repetitions=1, always_answer=True)
    assert len(spelling.letters) == 8
    plotcnn.render(first, "plots", run="run", repetitions=1)
    assert np.load("plots/tensors.npy").shape == (8 * 12, 150, 150, 1)


@pytest.mark.parametrize(("balance", "size", "non_targets"), [("duplicate", 40, 20), ("prune", 8, 4)])
def test_both_ways_of_balancing(balance, size, non_targets):
    trials, codes = np.repeat([0, 1], 36), np.tile(np.arange(1, 13), 6)
    examples = Examples((100.0 * trials + codes)[:, None, None], np.isin(codes, [2, 9]).astype(int), trials, codes)
    shown = Averages(Drawable(examples, AverageDrawer([0], plotcnn.PlotSettings())), balance, np.random.default_rng(0))
    waveforms, labels = map(np.concatenate, zip(shown.epoch(), shown.epoch(), strict=True))
    assert (len(shown), labels.mean()) == (size, 0.5)
    assert set(waveforms[labels == 1].ravel()) == {2, 9, 102, 109}
    assert len(set(waveforms[labels == 0].ravel())) == non_targets
