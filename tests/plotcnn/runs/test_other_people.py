"""Nets that start from other people, the scales of several people, and the probabilities given to a stranger."""

from functools import cache
from pathlib import Path

import mne
import numpy as np
import pytest

import plotcnn
from plotcnn.models.examples import Examples
from plotcnn.preprocessing.scaling import Scale
from plotcnn.preprocessing.segments import Preprocessing
from plotcnn.runs.fitting import prepare
from tests.support.helpers import (
    few_channels,
    may_warn,
    metrics,
    plain_epochs,
    refused,
    saved,
    small_net,
    speller,
    succeed,
)

LETTER = 48  # flashes


@cache
def _flashes(seed, boost):
    return plotcnn.load_flashes(few_channels(speller(boost=boost, seed=seed)))


def person(seed, *, boost=4, gain=1.0):
    return plain_epochs(_flashes(seed, boost), gain=gain)


@cache
def of_others(arch, recipe):
    return plotcnn.train([person(1), person(2)], arch=arch, recipe=recipe, train_letters="all", epochs=2)


def scores(run, epochs):
    return run.decoder.decision_function(epochs)


@pytest.mark.parametrize(("arch", "recipe"), [("msv16", "as-drawn"), ("sv16", "paper"), ("sv16", "tuned")])
def test_two_letters_do_not_make_a_net_forget(arch, recipe):
    start = of_others(arch, recipe)
    start.save("others")
    succeed("train", saved(person(0), "me-epo.fif"), "--from", "others", "--train-letters", 2, "--out", "tuned")
    tuned, test = plotcnn.load_run("tuned"), person(0)[2 * LETTER :]
    assert (tuned.arch, tuned.decoder.recipe, tuned.decoder.channels_) == (arch, recipe, start.decoder.channels_)
    assert np.corrcoef(scores(start, test), scores(tuned, test))[0, 1] > 0.7
    assert not np.allclose(scores(start, test), scores(tuned, test))
    before, after = (sum(np.array(list(plotcnn.spell(run, test).text)) == list("TTO5")) for run in (start, tuned))
    assert after >= before >= 2
    assert tuned.decoder.has_probability_scaling


@may_warn("left out training letter 2")
def test_a_lapse_in_one_of_two_letters_leaves_a_tuned_run_as_sure_as_the_other_alone():
    start = plotcnn.train([person(1), person(2)], train_letters="all")
    own = mne.concatenate_epochs([person(0)[:LETTER], person(0, boost=0)[LETTER:]], verbose="error")
    alone, both = (plotcnn.train(own, start=start, train_letters=n, test=person(3)) for n in (1, 2))
    assert (both.decoder.lapsed_trials_, both.no_p300) == ([1], False)
    assert both.sharpness == pytest.approx(alone.sharpness, rel=0.02)


def test_the_start_is_left_as_it_was_and_keeps_its_drawing():
    start = of_others("msv16", "as-drawn")
    before = {name: weight.copy() for name, weight in start.decoder.weights_.items()}
    plotcnn.train(person(0), start=start, train_letters=2, epochs=1)
    assert all(np.array_equal(before[name], weight) for name, weight in start.decoder.weights_.items())
    for how, said in (({"recipe": "paper"}, "has the as-drawn recipe"), ({"style": "line"}, "Leave out `style`")):
        with pytest.raises(plotcnn.PlotcnnError, match=said):
            plotcnn.train(person(0), start=start, **how)


def test_a_net_that_kept_only_its_teachers_whitening_is_tuned_from_that():
    start = of_others("sv16", "tuned")
    start.save("earlier")
    earlier = plotcnn.load_run("earlier")
    earlier.decoder.weights_ = {k: v for k, v in earlier.decoder.weights_.items() if not k.startswith("start.")}
    tuned = plotcnn.train(person(0), start=earlier, train_letters=1, epochs=1)
    X = person(0).get_data()
    assert np.corrcoef(tuned.decoder.teacher_scores(X), start.decoder.teacher_scores(X))[0, 1] > 0.9


@pytest.mark.xdist_group("own nets")
def test_a_users_own_net_is_tuned_from_its_run_alone(tmp_path):
    for name, seed in (("others", 1), ("me", 0)):
        plotcnn.render(person(seed), name)
    small_net().save("small.keras")
    succeed("train", "others", "--net", "small.keras", "--recipe", "as-drawn", "--train-letters", "all", "--out", "a")
    Path("small.keras").rename("another.keras")
    succeed("train", "me", "--from", "a", "--train-letters", 2, "--out", "b")
    tuned = metrics(tmp_path / "b")
    assert (tuned["net"], tuned["parameters"]) == ("small.keras", metrics(tmp_path / "a")["parameters"])
    assert tuned["auc"] > 0.95
    kernels = [plotcnn.load_run(name).to_keras().get_weights()[-2].ravel() for name in "ab"]
    assert 0.95 < np.corrcoef(*kernels)[0, 1] < 1
    assert "Leave out --net" in refused("train", "me", "--from", "a", "--net", "another.keras", "--out", "c")


@may_warn("no detectable P300", "far from sure")
def test_a_net_that_has_learned_noise_by_heart_is_not_sure_of_a_stranger():
    how = {"arch": "sv16", "recipe": "as-drawn", "channel": "Pz", "epochs": 8, "learning_rate": 1e-3}
    others = [person(seed, boost=0)[: 2 * LETTER] for seed in (1, 2)]
    run = plotcnn.train(others, train_letters="all", **how)

    def surest():
        return max(letter.probability for letter in plotcnn.spell(run, person(0, boost=0)).letters)

    assert surest() < 0.5
    run.sharpness = 1.0
    assert surest() > 0.7


def test_a_plot_of_fewer_flashes_than_in_training_counts_for_less():
    run = of_others("msv16", "as-drawn")
    X, layout = person(0).get_data()[:1], run.setup.layout
    once, twice, usual, more = (run.decoder.score_codes(X, np.zeros((1, n), int), layout)[0] for n in (1, 2, 4, 8))
    assert [once, twice, more] == pytest.approx([usual / 4, usual / 2, usual], rel=1e-3)


def test_the_scaling_of_several_people_leaves_out_whole_people():
    groups = np.repeat([0, 1, 2], [60, 12, 24])
    examples = Examples(np.zeros(96), np.arange(96) % 2, np.arange(96) // 6, groups=groups)
    assert [set(groups[held_out]) for _, held_out in examples.splits_for_scaling(4)] == [{0}, {1}, {2}]


def test_each_person_is_put_on_their_own_scale_in_one_file_and_in_their_test_file():
    loud = person(1, gain=2.5)
    loud.apply_function(lambda values: values + 4e-6)
    files = [saved(person(0)[:192], "a-train-epo.fif"), saved(loud[:192], "b-train-epo.fif")]
    tests = [saved(person(0)[192:], "a-test-epo.fif"), saved(loud[192:], "b-test-epo.fif")]
    data = prepare(files, tests, None, plotcnn.ReadOptions(), Preprocessing())
    first, second = (Scale.learn(test.X) for test in data.tests)
    assert first.spread == pytest.approx(second.spread, rel=0.25)
    assert np.abs(first.centre - second.centre).max() < 0.3 * first.spread.min()


def test_a_net_of_several_sets_draws_a_recording_on_the_median_scale_whichever_came_first():
    for name, gain in (("loud", 20), ("usual", 1), ("faint", 0.1)):
        plotcnn.render(person(len(name) + (gain < 1), gain=gain)[: 2 * LETTER], name)
    run = plotcnn.train(["loud", "usual", "faint"], arch="sv16", recipe="as-drawn", epochs=1, train_letters="all")
    assert run.decoder.scale_.spread == pytest.approx(Scale.learn(person(0).get_data()).spread, rel=0.4)
