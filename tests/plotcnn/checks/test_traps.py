"""Each way to fool the random-label check is named, and its honest twin passes."""

import json

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier

import plotcnn
from tests.support import traps
from tests.support.data import DATA
from tests.support.helpers import few_channels, metrics, needs_data, plain_epochs, refused, saved, speller, succeed


def check(source, method="lda", **arguments):
    return plotcnn.validate_permutation(source, method, shuffles=19, **arguments)


def kinds(found):
    return [problem["kind"] for problem in found["problems"]]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def honest(rng):
    y = traps.random_labels(rng, 600)
    return traps.with_response(traps.background(rng), y), y


def test_a_pass_says_what_was_ruled_out_and_what_was_not_checked(tmp_path, honest):
    saved(traps.oddball(*honest, timed=False), "a-epo.fif")
    said = succeed("validate", "permutation", "a-epo.fif", "--arch", "lda", "--shuffles", 19, "--out", "check").stdout
    found, page = metrics(tmp_path / "check"), (tmp_path / "check" / "report.html").read_text()
    assert (found["passed"], found["problems"]) == (True, [])
    assert found["verdict"].startswith("PASSED")
    assert "is real" not in said
    assert "oversampling" in found["verdict"]
    assert "runs" not in found["verdict"]
    overlaps, times, fitted = found["not_checked"]
    assert "no test segment is a copy of one in training" in overlaps
    assert "test letters in training" not in found["verdict"]
    assert "does not say when" in times
    assert "fitted on all the letters" in fitted
    assert all(sentence in said and sentence in page for sentence in (overlaps, times, fitted))


def test_a_recording_leaves_only_a_users_own_method_unchecked():
    recording = few_channels(speller(text="ABCDEFGHIJ"))
    assert plotcnn.train(recording, arch="lda").metrics["not_checked"] == []
    (sentence,) = check(recording, DummyClassifier()).metrics["not_checked"]
    assert "Frozen layers" in sentence


@pytest.mark.parametrize("make", traps.OVERSAMPLERS)
def test_oversampling_before_the_split_is_a_leak(rng, make):
    epochs = traps.oddball(*traps.oversampled(rng, traps.background(rng), traps.random_labels(rng, 600), make))
    with pytest.warns(plotcnn.PlotcnnWarning) as caught:
        found = plotcnn.train(epochs, arch="lda").metrics
    assert kinds(found)[0] == "oversampling"
    assert found["problems"][0]["sentence"] in [str(warning.message) for warning in caught]
    assert not found["leak_check"]["passed"]


def test_train_compare_and_validate_name_a_problem_in_the_same_words(rng):
    epochs = traps.oddball(*traps.oversampled(rng, traps.background(rng), traps.random_labels(rng, 600), traps.blends))
    outcome = check(epochs)
    sentence = outcome.metrics["problems"][0]["sentence"]
    assert outcome.verdict.startswith(f"FAILED: there is a leak, so the accuracy means nothing. {sentence}")
    with pytest.warns(plotcnn.PlotcnnWarning):
        compared, trained = plotcnn.compare(epochs, ["lda"]), plotcnn.train(epochs, arch="lda")
    assert sentence in compared.warnings
    assert sentence in trained.metrics["warnings"]


@pytest.mark.parametrize("size", [5, 1000])
def test_targets_that_really_are_alike_are_no_near_copies(rng, size):
    y = traps.random_labels(rng, 600)
    X = traps.with_response(traps.background(rng), y * rng.uniform(0.5, 1.5, 600), size)
    assert plotcnn.train(traps.oddball(X, y), arch="lda").metrics["problems"] == []


def test_shuffles_that_agree_a_little_with_the_true_labels_are_no_leak(rng):
    y = np.concatenate([traps.random_labels(rng, 20, share) for share in [0.05, 0.4] * 5])  # shuffles keep these shares
    found = plotcnn.validate_permutation(
        traps.oddball(traps.with_response(traps.background(rng, 200), y, 6), y), "lda"
    ).metrics
    assert np.mean(found["permuted"]) > 0.6
    assert found["problems"] == []


@pytest.mark.parametrize("shuffled_since", [False, True])
def test_classes_in_runs_get_no_verdict(rng, shuffled_since):
    epochs = traps.oddball(*traps.in_runs(rng, traps.background(rng), 50))
    outcome = check(epochs[rng.permutation(600)] if shuffled_since else epochs)
    assert outcome.verdict.startswith("NO VERDICT")
    assert (outcome.passed, kinds(outcome.metrics)) == (False, ["classes_in_runs"])


@pytest.mark.parametrize("through", [lambda epochs: epochs, plotcnn.load_flashes])
def test_epochs_that_were_sorted_by_class_go_by_their_event_times(honest, through):
    epochs = through(traps.oddball(*honest))
    with pytest.warns(plotcnn.PlotcnnWarning, match="sorted by class"):
        outcome = check(epochs[np.argsort(honest[1], kind="stable")])
    assert outcome.passed
    assert outcome.metrics["auc"] == check(epochs).metrics["auc"]


def test_epochs_that_were_sorted_and_have_no_times_are_refused_for_that(tmp_path, honest):
    X, y = honest
    saved(traps.oddball(X[np.argsort(-y)], np.sort(y)[::-1], timed=False), "sorted-epo.fif")
    assert "sorted by class" in refused("validate", "permutation", "sorted-epo.fif", "--out", "check")
    assert not (tmp_path / "check").exists()


def test_a_sorted_speller_finds_its_letters_by_their_event_times():
    flashes = plotcnn.load_flashes(few_channels(speller()))
    epochs = plain_epochs(flashes, columns=("code", "target"))
    order = np.argsort(flashes.metadata["target"].to_numpy(), kind="stable")
    epochs.events[:, 0] = flashes.events[:, 0] // 8
    with pytest.warns(plotcnn.PlotcnnWarning, match="put back in the order"):
        assert plotcnn.train(epochs[order], arch="lda").metrics["decoded"] == "O5"
    untimed = epochs[order]
    untimed.events[:, 0] = np.arange(len(order))
    with pytest.raises(plotcnn.PlotcnnError, match="sorted by class"):
        plotcnn.train(untimed, arch="lda")


@pytest.mark.parametrize("other", ["fewer", "p_raw.fif"])
@pytest.mark.parametrize("method", [("--arch", "lda"), ("--recipe", "as-drawn")])
def test_the_same_letters_are_known_however_they_were_drawn(other, method):
    saved(few_channels(speller()), "p_raw.fif")
    plotcnn.render("p_raw.fif", "all")
    plotcnn.render("p_raw.fif", "fewer", repetitions=3, style="line")
    assert "also in the training data" in refused("train", "all", "--test", other, *method)


def test_sets_that_do_not_say_which_flashes_they_show_are_not_called_clean(tmp_path):
    for name, text in (("first", "ABCDEFGH"), ("second", "IJKLMNOP")):
        plotcnn.render(few_channels(speller(text=text)), name)
    assert plotcnn.train("first", test="second", arch="lda").metrics["leak_check"]["summary"].startswith("No test")
    content = json.loads((tmp_path / "first" / "render.json").read_text())
    del content["fingerprints"]
    (tmp_path / "first" / "render.json").write_text(json.dumps(content))
    found = plotcnn.train("first", test="second", arch="lda").metrics
    assert "cannot be compared" in found["leak_check"]["summary"]
    assert found["leak_check"]["summary"] in found["not_checked"]

    plotcnn.render(few_channels(speller(text="ABCDEFGH")), "again", repetitions=3)
    with pytest.warns(plotcnn.PlotcnnWarning, match="the same letters twice"):
        assert kinds(plotcnn.train("first", test="again", arch="lda").metrics) == ["oversampling"]


def test_a_run_remembers_what_all_its_ancestors_learned():
    test, second, third, fresh = (few_channels(speller(seed=seed)) for seed in range(4))
    plotcnn.train(test, train_letters="all", out="first")
    plotcnn.train(second, train_letters="all", start="first", out="second")
    with pytest.warns(plotcnn.PlotcnnWarning, match="has learned 288 test flashes already"):
        found = plotcnn.train(third, test=test, start="second").metrics
    assert (kinds(found), found["leak_check"]["passed"]) == (["ancestor"], False)
    clean = plotcnn.train(third, test=fresh, start="second").metrics
    assert (clean["problems"], clean["not_checked"]) == ([], [])


@pytest.mark.parametrize("in_one_file", [False, True])
def test_each_of_several_people_has_a_result(rng, honest, in_one_file):
    silent = traps.background(rng), traps.random_labels(rng, 600)
    if in_one_file:
        X, y = (np.stack(pair, axis=1).reshape(1200, *pair[0].shape[1:]) for pair in zip(honest, silent, strict=True))
        source = traps.oddball(X, y, subject=["person 1", "person 2"] * 600)
    else:
        source = [traps.oddball(*honest), traps.oddball(*silent)]
    outcome = check(source)
    first, second = outcome.metrics["people"]
    assert (outcome.metrics["p_value"], first["p_value"]) == (0.05, 0.05)
    assert first["auc"] > 0.8 > 0.6 > second["auc"]
    assert kinds(outcome.metrics) == ["person_without_response"]
    assert "found in person 2" in outcome.verdict


def test_a_person_who_is_not_in_the_test_is_not_vouched_for(honest):
    epochs = traps.oddball(*honest, subject=np.repeat(["first", "second"], 300))
    assert "The test has nothing of first" in plotcnn.train(epochs, arch="lda").metrics["not_checked"][-1]


def test_train_warns_of_a_test_that_is_no_better_than_chance(rng, honest):
    test = traps.oddball(traps.background(rng), traps.random_labels(rng, 600))
    with pytest.warns(plotcnn.PlotcnnWarning, match="no better than chance"):
        assert kinds(plotcnn.train(traps.oddball(*honest), test=test, arch="lda").metrics) == ["luck"]


@needs_data
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("honest-epo.fif", None),
        ("blends-epo.fif", "oversampling"),
        ("noisy-copies-epo.fif", "oversampling"),
        ("classes-in-runs-epo.fif", "classes_in_runs"),
    ],
)
def test_the_sample_traps(name, kind):
    assert next(iter(kinds(check(DATA / "traps" / name).metrics)), None) == kind
