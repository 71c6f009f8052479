import numpy as np
import pandas as pd
import pytest
from PIL import Image

import plotcnn
from plotcnn.models import PlotNet
from plotcnn.models.plotnet import layers
from tests.support.helpers import metrics, refused, saved, speller, succeed


def test_the_saved_pngs_give_the_same_scores(tmp_path, plotnet_run):
    path = saved(speller(text="Z", repetitions=2), tmp_path / "z_raw.fif")
    succeed("render", path, "--run", plotnet_run, "--out", "plots")
    succeed("spell", plotnet_run, path, "--scores", "scores.csv")
    pngs = np.array([Image.open(png) for png in sorted((tmp_path / "plots" / "plots").iterdir())])
    plots, net = pngs.reshape(24, 8, 150, 150).transpose(0, 2, 3, 1), plotcnn.load_run(plotnet_run).decoder
    assert net.score_plots(plots) == pytest.approx(pd.read_csv("scores.csv")["score"], abs=1e-4)
    assert not np.allclose(net.score_plots(plots[:, ::-1]), net.score_plots(plots), atol=1)


@pytest.mark.parametrize(("channels", "samples"), [(1, 5), (3, 14), (33, 200)])
def test_any_number_of_channels_and_samples(channels, samples):
    X, y = np.random.default_rng(0).normal(size=(400, channels, samples)), np.arange(400) % 5 == 0
    X[y, 0, samples // 3 : samples // 2 + 1] += 3
    assert PlotNet().fit(X[:300], y[:300], calibrate=False).score(X[300:], y[300:]) > 0.9


def test_a_flash_full_of_artefact_counts_for_little():
    flashes = plotcnn.load_flashes(speller())
    X = flashes.get_data()
    net = PlotNet().fit(X, flashes.metadata["target"])
    spoilt = np.arange(len(X)) % 10 == 0  # if all were, it would be put down to another gain
    noisy = X + 3 * X.std() * np.random.default_rng(0).normal(size=X.shape) * spoilt[:, None, None]
    assert np.abs(net.decision_function(noisy)[spoilt]).mean() < 0.3 * np.abs(net.decision_function(X)).mean()


def test_probabilities_mean_what_they_say():
    design = {"boost": 1, "repetitions": 8, "letter_pause": 1}
    run = plotcnn.train(speller(text="CALIBRATIONWORDS", **design), test=speller(text="JUMPS" * 8, **design))
    given, right, sizes = pd.DataFrame(run.metrics["reliability"]).to_numpy().T
    assert np.average(np.abs(given - right), weights=sizes) < 0.08
    assert 0.2 < np.average(right, weights=sizes) < 0.8


def test_a_starting_model_helps_someone_with_one_letter(tmp_path):
    others = [saved(speller(boost=1.5, seed=seed), tmp_path / f"{seed}_raw.fif") for seed in (1, 2, 3)]
    person = saved(speller(boost=1.5, text="THEQUICKBROWN"), tmp_path / "new_raw.fif")
    succeed("train", *others, "--train-letters", "all", "--out", "pool")
    succeed("train", person, "--train-letters", 1, "--out", "alone")
    succeed("train", person, "--train-letters", 1, "--from", "pool", "--out", "tuned")
    assert metrics(tmp_path / "tuned")["auc"] > metrics(tmp_path / "alone")["auc"] + 0.05
    assert "Leave out --arch" in refused("train", person, "--from", "pool", "--arch", "lda")
    fewer = saved(speller().drop_channels(["Oz"]), tmp_path / "few_raw.fif")
    assert "no channel Oz" in refused("train", fewer, "--from", "pool")


@pytest.mark.parametrize("letters", [3, 6])
def test_letters_at_which_the_person_did_not_look_are_left_out(plotnet_run, letters):
    flashes = plotcnn.load_flashes(speller(seed=4))
    wrong = flashes.metadata["trial"].isin([1, 2])
    flashes.metadata.loc[wrong, "target"] = flashes.metadata["code"][wrong].isin([6, 12]).astype(int)
    with pytest.warns(plotcnn.PlotcnnWarning, match="left out training letter 2, 3,"):
        run = plotcnn.train(
            flashes, test=speller(seed=5), train_letters=letters, start=plotnet_run if letters == 3 else None
        )
    assert run.metrics["auc"] > 0.95


def test_it_is_the_default(plotnet_run):
    assert plotcnn.load_run(plotnet_run).arch == "plotnet"


@pytest.mark.parametrize("columns", [10, 15, 25])
def test_pooling_while_drawing_gives_the_ink_of_the_whole_plots(columns):
    waveforms = 4 * np.random.default_rng(columns).standard_normal((200, 3, 32))
    whole = layers.ink(plotcnn.draw(waveforms, layers.PLOTS), columns)
    assert np.array_equal(layers.drawn_ink(waveforms, columns), whole)


def test_scores_worked_out_with_no_drawing_are_those_of_the_plots(plotnet_run, recording):
    net = plotcnn.load_run(plotnet_run).decoder
    X = plotcnn.load_flashes(recording).get_data()
    X[::7] *= 20  # far past the edge of a plot
    scores = net.decision_function(X)
    assert net.undrawn_scores(X) == pytest.approx(scores, abs=0.02 * scores.std())
