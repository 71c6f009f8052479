import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn.models import BN3, MSCNN, RSVPCNN, method
from plotcnn.models.signal_nets import augmentation
from plotcnn.models.signal_nets.genetic import Landscape, search
from tests.support.helpers import DATA, few_channels, metrics, needs_data, refused, saved, speller, succeed


def toy(channels=3, samples=16, flashes=120):
    X, y = np.random.default_rng(0).normal(size=(flashes, channels, samples)), np.arange(flashes) % 4 == 0
    X[y, 0, samples // 3 : samples // 2 + 1] += 3
    return X, y


@pytest.mark.parametrize(
    ("options", "weights"),
    [
        ({}, 39_649),
        ({"stride": 10}, 53_985),
        ({"stride": 5}, 82_657),
        ({"batch_norm": "none"}, 39_649 - 4 * 80),
        ({"batch_norm": "input"}, 39_649 - 4 * 16),
    ],
)
def test_bn3_has_the_papers_weights(options, weights):
    assert BN3(**options).build(160, 64).count_params() == weights


def test_the_other_nets_have_their_papers_shapes():
    assert sum(np.prod(weight.shape) for weight in BN3().build(160, 64).trainable_weights) == 39_489
    assert MSCNN().build(150, 57).get_layer("features").output.shape[1] == 50
    assert RSVPCNN().build(64, 64).get_layer("features").output.shape[1] == 8 * 128


@pytest.mark.parametrize("arch", ["bn3", "mscnn", "cnn-fe", "ogmp"])
@pytest.mark.parametrize(("channels", "samples"), [(1, 4), (5, 37), (70, 600)])
def test_the_layers_fit_any_segment(arch, channels, samples):
    assert method(arch)().build(samples, channels)(np.ones((2, samples, channels))).shape == (2, 1)


@pytest.mark.parametrize(
    ("arch", "epochs"),
    [("bn3", 60), ("mscnn", 60), ("cnn-re", 60), ("ogmp", 12), ("rsvp-cnn", 1), ("dcpm", 0), ("swfp", 0)],
)
def test_the_published_recipes_learn(arch, epochs):
    trained = 40 if arch == "rsvp-cnn" else 400
    X, y = toy(flashes=trained + 200)
    options = {"epochs": epochs} if epochs else {}
    options |= {"channel_names": ["Pz", "Cz", "T7"]} if arch == "cnn-re" else {}
    scores = method(arch)(recipe="paper", **options).fit(X[:trained], y[:trained]).decision_function(X[trained:])
    assert np.corrcoef(scores, y[trained:])[0, 1] > 0.4


@pytest.mark.parametrize(
    "augment",
    [augmentation.replicate_rare, augmentation.bootstrap_targets, augmentation.add_averages, augmentation.remix_noise],
)
def test_every_augmentation_balances_the_classes_and_keeps_their_means(augment):
    X, y = toy(flashes=400)
    shown, labels = augment(X.astype(np.float32), y.astype(int), np.random.default_rng(0))
    assert labels.mean() == 0.5
    assert np.abs(shown[labels == 1].mean(axis=0) - X[y].mean(axis=0)).max() < 0.25


def test_the_seed_alone_decides_and_the_users_generators_are_left_alone():
    X, y = toy()
    before = random.getstate()
    first, again, other = (BN3(epochs=1, seed=seed).fit(X, y).decision_function(X) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert random.getstate() == before


def test_the_penalty_smooths_the_first_layer(monkeypatch):
    monkeypatch.setitem(
        RSVPCNN.recipes,
        "paper",
        replace(RSVPCNN.recipes["tuned"], rate=0.01, augment=augmentation.bootstrap_targets, batch=32, epochs=4),
    )
    X, y = toy(6, 32, 160)
    X[:, :3] = X[:, :3].cumsum(axis=-1)
    free, penalised = (RSVPCNN(recipe="paper", smoothness=weight).fit(X, y).roughness_ for weight in (0, 100))
    assert penalised < 0.9 * free


@given(st.floats(1e-3, 10), st.floats(1, 100), st.tuples(st.floats(0, 1), st.floats(0, 1)))
def test_every_setting_that_the_search_can_try_meets_the_curvature_constraints(flattest, spread, genes):
    rate, momentum = Landscape(flattest, flattest * spread, 1, 1).setting(np.array(genes))
    assert (
        (1 - momentum**0.5) ** 2 * 0.999
        <= rate * flattest
        <= rate * flattest * spread
        <= (1 + momentum**0.5) ** 2 * 1.001
    )


def test_the_search_finds_the_least_cost():
    landscape = Landscape(0.5, 2, 3, 1)
    costs = search(landscape, np.random.default_rng(0))[2]
    least = min(landscape.cost(np.array([0, gene])) for gene in np.linspace(0, 1, 200))
    assert costs[0] > costs[-1] == pytest.approx(least, rel=0.02)


def test_the_reports_show_what_each_paper_shows(tmp_path):
    recording = saved(few_channels(speller(text="GAT", repetitions=2, boost=8)), tmp_path / "few_raw.fif")
    succeed("train", recording, "--arch", "ogmp", "--epochs", 2, "--out", "ogmp")
    page = (tmp_path / "ogmp" / "report.html").read_text()
    assert all(
        words in page for words in ("The genetic search", "naive", "False positive rate", "Spatial filters", "F1")
    )
    succeed("train", recording, "--arch", "bn3", "--epochs", 1, "--stride", 10, "--batch-norm", "none", "--out", "bn3")
    assert plotcnn.load_run("bn3").decoder.stride == 10
    assert 0 < metrics(tmp_path / "bn3")["precision"] <= 1
    assert "cannot be tuned" in refused("train", recording, "--from", "bn3")


@pytest.mark.parametrize("recipe", ["tuned", "paper"])
def test_a_universal_mscnn_is_tuned_to_a_new_person(recipe):
    X, y = toy(flashes=500)
    start = MSCNN(recipe=recipe, epochs=2 if recipe == "tuned" else 60).fit(X[:240], y[:240])
    tuned = MSCNN(recipe=recipe, epochs=1 if recipe == "tuned" else 20).fit(X[240:300], y[240:300], start=start)
    changed = [name for name, weight in tuned.weights_.items() if not np.array_equal(weight, start.weights_[name])]
    assert len(changed) == (2 if recipe == "paper" else 12)
    assert np.corrcoef(tuned.decision_function(X[300:]), y[300:])[0, 1] > 0.4


@needs_data
@pytest.mark.filterwarnings("ignore:.*markers come 50 ms earlier than the first file's")
def test_a_net_spells_the_competitions_unlabelled_recording():
    files = sorted((DATA / "competition2").glob("AAS01[01]*.mat"))
    options = plotcnn.ReadOptions(channels="Fz,Cz,Pz,P3,P4,PO7,PO8,Oz")
    run = plotcnn.train(files, arch="bn3", train_letters="all", epochs=3, options=options)
    assert plotcnn.spell(run, DATA / "competition2" / "AAS012R03.mat").text == "HAM"
