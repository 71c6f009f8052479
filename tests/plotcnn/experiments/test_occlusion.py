"""The occlusion check finds a wave where it was put, names what is no brain's answer, and passes honest people."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.dummy import DummyClassifier

import plotcnn
from plotcnn.core.progress import shown_by
from plotcnn.experiments import occlusion
from tests.support import traps
from tests.support.helpers import DATA, may_warn, metrics, needs_data, saved, small_net, succeed, with_tensorflow
from tests.support.nets import manuals_net

THREE = ("Fz", "Cz", "Pz")
FROM_THE_EYES = (1, 0.4, 0.15, 0.05)  # at Fz, Cz, Pz and Oz
AS_DRAWN = {"net": small_net, "recipe": "as-drawn", "epochs": 3}
UNKNOWN_LENGTH = "do not say how long"


def kinds(check):
    return [problem["kind"] for problem in check.metrics["problems"]]


def not_checked(check):
    return " ".join(check.metrics["not_checked"])


def noise(seed=0, flashes=400, channels=4):
    rng = np.random.default_rng(seed)
    return traps.background(rng, flashes, channels), traps.random_labels(rng, flashes)


def honest(seed=0, size=3.0):
    """A wave at 350 ms on Pz and Oz."""
    X, y = noise(seed)
    return traps.named(traps.oddball(traps.with_response(X, y, size), y))


def planted(channel, latency):
    return traps.planted(channel, latency, 20, THREE, text="CALIBRATED", repetitions=6)


@pytest.mark.parametrize(
    ("method", "channel", "latency"),
    [
        ({"arch": "lda"}, "Pz", 0.3),
        ({"arch": "plotnet"}, "Cz", 0.55),
        ({"arch": "msv16", "epochs": 1}, "Fz", 0.45),
        ({"arch": "msv16", "recipe": "paper", "epochs": 2}, "Pz", 0.35),
        ({"arch": "msv16", "recipe": "as-drawn", "epochs": 2}, "Cz", 0.25),
        pytest.param({"net": manuals_net, "recipe": "as-drawn", "epochs": 4}, "Pz", 0.6, marks=with_tensorflow),
    ],
)
def test_a_planted_wave_is_found_where_it_was_put(method, channel, latency):
    check = plotcnn.validate_occlusion(planted(channel, latency), **method)
    found = check.metrics
    assert found["peak_channel"] == channel
    assert found["peak_milliseconds"] == pytest.approx(1000 * latency, abs=80)
    assert max(found["channels"], key=lambda record: record["auc_drop"])["channel"] == channel
    assert max(found["channels"], key=lambda record: record["auc_alone"])["channel"] == channel
    row, window = np.unravel_index(np.argmax(found["map"]), np.shape(found["map"]))
    assert (THREE[row], window * 100 + 50) == (channel, pytest.approx(1000 * latency, abs=80))
    assert check.passed, check.verdict
    assert f"is on {channel}," in check.verdict


class RandomWeights(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        self.weights_ = np.random.default_rng(0).standard_normal(X.shape[1:])
        return self

    def decision_function(self, X):
        return np.tensordot(X, self.weights_, 2)


@pytest.mark.parametrize(
    ("trained", "untrained"),
    [
        ({"arch": "lda"}, {"arch": RandomWeights()}),
        pytest.param(
            {"net": manuals_net, "recipe": "as-drawn", "epochs": 4},
            {"net": manuals_net, "recipe": "as-drawn", "epochs": 1, "learning_rate": 1e-12},
            marks=with_tensorflow,
        ),
    ],
)
def test_the_map_is_flat_with_random_weights(trained, untrained):
    recording = traps.planted("Pz", 0.35, 12, text="CALIBRATION_TEXT", repetitions=6)
    learned, random = (plotcnn.validate_occlusion(recording, **method).metrics for method in (trained, untrained))
    assert np.abs(random["map"]).max() < np.max(learned["map"]) / 8


def test_channels_that_stand_in_for_each_other_cost_little_and_give_much_alone():
    X, y = noise()
    X -= X.mean(axis=1, keepdims=True) * 0.5  # so that they share no noise
    found = plotcnn.validate_occlusion(traps.oddball(traps.with_response(X, y, 8), y), "lda").metrics
    idle, _, *both = found["channels"]
    assert all(record["auc_drop"] < 0.2 and record["auc_alone"] > 0.8 for record in both)
    assert idle["auc_alone"] == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("arch", ["lda", "plotnet"])
@pytest.mark.parametrize(("after", "every"), [(1, 1), (1, 2), (0, 1)])
def test_blinks_fail_whichever_class_has_them_and_however_often(arch, after, every):
    X, y = noise()
    blinks = (y == after) & (np.cumsum(y == after) % every == 0)
    check = plotcnn.validate_occlusion(
        traps.named(traps.oddball(traps.with_blinks(X, blinks, FROM_THE_EYES, 60), y)), arch
    )
    assert kinds(check) == ["blinks"]
    assert check.verdict.startswith("FAILED: the model reads blinks")


@pytest.mark.parametrize("reference", ["the mean", "the forehead"])
def test_blinks_fail_against_any_reference(reference):
    X, y = noise()
    field = np.subtract(FROM_THE_EYES, np.mean(FROM_THE_EYES) if reference == "the mean" else 1)
    epochs = traps.named(traps.oddball(traps.with_blinks(X, y, field, 60), y))
    assert kinds(plotcnn.validate_occlusion(epochs, "lda")) == ["blinks"]


def test_a_small_late_frontal_wave_is_no_blink():
    X, y = noise(flashes=800)
    epochs = traps.named(traps.oddball(traps.with_blinks(X, y, FROM_THE_EYES, 12, latency=0.55), y))
    check = plotcnn.validate_occlusion(epochs, "lda")
    assert (check.passed, check.metrics["peak_channel"]) == (True, "Fz")
    assert "size and spread of a blink" in check.verdict.partition("Ruled out")[2]


@pytest.mark.parametrize(
    ("names", "reason"),
    [(("A", "B", "C", "D"), "names do not say"), (("P3", "P4", "Pz", "Oz"), "no frontal electrode")],
)
def test_blinks_that_cannot_be_seen_are_not_ruled_out(names, reason):
    X, y = noise()
    epochs = traps.named(traps.oddball(traps.with_blinks(X, y, FROM_THE_EYES, 60), y), names)
    check = plotcnn.validate_occlusion(epochs, "lda")
    assert reason in not_checked(check)
    assert "blink" not in check.verdict


def test_an_artefact_at_the_flash_is_too_early():
    X, y = noise()
    check = plotcnn.validate_occlusion(traps.oddball(traps.with_artefact(X, y), y), "lda")
    assert kinds(check) == ["too_early"]
    assert check.metrics["peak_milliseconds"] < 100


def test_an_early_wave_at_the_back_passes_with_a_word_on_gaze():
    recording = traps.planted("PO8", 0.17, 15, text="CALIBRATED", repetitions=6)
    check = plotcnn.validate_occlusion(recording, "lda")
    assert (check.passed, check.metrics["people"][0]["depends_on_gaze"]) == (True, True)
    assert "probably depends on gaze" in check.verdict
    assert "gaze" not in plotcnn.validate_occlusion(honest(), "lda").verdict


@pytest.mark.parametrize(("method", "kind"), [("lda", "luck"), (DummyClassifier(), "constant_net")])
def test_a_model_at_chance_gets_no_verdict(method, kind):
    check = plotcnn.validate_occlusion(honest(size=0), method)
    assert check.verdict.startswith("NO VERDICT")
    assert (kinds(check), check.passed) == ([kind], False)
    assert (check.metrics["peak_channel"], check.metrics["peak_milliseconds"]) == (None, None)
    assert "Of the evidence" not in check.verdict


def test_several_people_get_their_own_maps_and_a_mean_of_those_above_chance():
    reordered = honest(1).reorder_channels(["Oz", "Pz", "Cz", "Fz"]).drop_channels("Cz").crop(tmax=0.8)
    check = plotcnn.validate_occlusion({"a": honest(), "b": reordered, "<c>": honest(2, size=0)}, "lda", out="check")
    found, (a, b, c) = check.metrics, check.metrics["people"]
    assert (check.passed, c["beats_chance"], c["peak_channel"]) == (True, False, None)
    assert "<c> (AUC" in not_checked(check)
    mean, own, other = ({record["channel"]: record for record in each["channels"]} for each in (found, a, b))
    assert mean["Oz"]["auc_drop"] == pytest.approx((own["Oz"]["auc_drop"] + other["Oz"]["auc_drop"]) / 2)
    assert mean["Oz"]["evidence_interval"][0] < mean["Oz"]["evidence"] < mean["Oz"]["evidence_interval"][1]
    assert (mean["Cz"]["evidence"], mean["Cz"]["evidence_interval"]) == (own["Cz"]["evidence"], None)
    assert [len(each["windows"]) for each in (found, a, b)] == [10, 10, 8]
    assert set(pd.read_csv("check/results.csv")["person"]) == {"a", "b", "<c>"}
    assert "<c>" not in check._repr_html_()


def test_one_person_among_several_in_a_file_who_blinks_is_named():
    X, y = noise(flashes=800)
    subject = np.resize(["calm", "blinking"], len(y))
    X = traps.with_blinks(
        traps.with_response(X, y * (subject == "calm"), 4), y * (subject != "calm"), FROM_THE_EYES, 60
    )
    check = plotcnn.validate_occlusion(traps.named(traps.oddball(X, y, subject=subject)), "lda")
    assert [problem["sentence"].partition(":")[0] for problem in check.metrics["problems"]] == ["blinking"]


def test_the_command_resumes_and_keeps_an_earlier_result(tmp_path, monkeypatch):
    files = [saved(honest(seed), tmp_path / f"{seed}-epo.fif") for seed in range(2)]
    command, fit, fits = ("validate", "occlusion", "--arch", "lda", "--out", "check"), occlusion.fit, []
    monkeypatch.setattr(occlusion, "fit", lambda *given, **how: fits.append(1) or fit(*given, **how))
    assert "300 to 400 ms" in succeed(*command, files[0]).stdout
    first = metrics(tmp_path / "check")
    both = succeed(*command, *files)
    assert "1 of 2 jobs are already done" in both.stderr
    assert "Peak channel" in both.stdout
    assert len(fits) == 2
    assert metrics(tmp_path / "check" / "earlier-1") == first
    assert (tmp_path / "check" / "report.html").read_text().count("<img") == 3


def test_one_person_shows_progress_and_the_auc_of_train():
    shown = []
    with shown_by(lambda items, description, total: shown.append(description) or items):
        check = plotcnn.validate_occlusion(honest(), "lda")
    assert "Hiding parts" in shown
    assert check.metrics["auc"] == pytest.approx(plotcnn.train(honest(), arch="lda").metrics["auc"])


def test_memory_does_not_grow_with_the_windows():
    """The same samples are taken for one second, and then for eight."""
    peaks = []
    X, y = noise(flashes=2000)
    epochs = traps.oddball(traps.with_response(X, y, 3).repeat(3, axis=-1), y)
    for rate in (96, 96, 12):
        tracemalloc.start()
        plotcnn.validate_occlusion(epochs, RandomWeights(), options=plotcnn.ReadOptions(sfreq=rate))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def charts(tmp_path, size, leak=""):
    rng = np.random.default_rng(0)
    table = traps.speller_table(rng, 14)
    X = traps.with_response(traps.background(rng, len(table), 1), table["target"].to_numpy(), size)
    return traps.write_charts(tmp_path / "charts", X[:, 0], table, leak)


@with_tensorflow
@may_warn("goes with the pictures")
@pytest.mark.parametrize("leak", ["title", "axis", "ground"])
def test_a_net_that_reads_outside_the_curve_fails(tmp_path, leak):
    check = plotcnn.validate_occlusion(charts(tmp_path, 0, leak), **AS_DRAWN)
    assert "outside_the_curve" in kinds(check)
    assert check.metrics["people"][0]["outside"]["auc_alone"] > 0.9


@with_tensorflow
def test_honest_charts_pass_and_have_times_only_with_a_rate(tmp_path):
    occlude = partial(plotcnn.validate_occlusion, charts(tmp_path, 5), **AS_DRAWN)
    untimed, timed = occlude(), occlude(options=plotcnn.ReadOptions(sfreq=198))  # the frame is 198 pixels wide
    assert "in a title, an axis or the ground" in untimed.verdict.partition("Ruled out")[2]
    assert untimed.metrics["peak_milliseconds"] is None
    assert untimed.metrics["peak_percent"] == pytest.approx(36, abs=8)
    assert "time scale" in not_checked(untimed)
    assert "how large" in not_checked(untimed)
    assert timed.metrics["peak_milliseconds"] == pytest.approx(360, abs=80)
    assert "time scale" not in not_checked(timed)


@with_tensorflow
@pytest.mark.parametrize(("trap", "expected"), [("blinks", ["blinks"]), ("huge wave", [])])
def test_our_own_pictures_keep_their_times_and_sizes(trap, expected):
    """A wave that runs off the picture leaves a gap in its outline, and is still no mark outside the curve."""
    X, y = noise(flashes=1000)
    X = traps.with_blinks(X, y, FROM_THE_EYES, 60) if trap == "blinks" else traps.with_response(X, y, 10)
    plotcnn.render(traps.named(traps.oddball(X, y)), "plots", repetitions=4)
    check = plotcnn.validate_occlusion("plots", **AS_DRAWN)
    assert kinds(check) == expected
    assert check.metrics["peak_milliseconds"] == pytest.approx(350, abs=80)


@may_warn(UNKNOWN_LENGTH)
def test_traced_pictures_do_not_vouch_for_a_time_that_was_assumed(tmp_path):
    rng = np.random.default_rng(0)
    table = traps.speller_table(rng, 14)
    X = traps.with_artefact(traps.background(rng, len(table), 1), table["target"].to_numpy(), 2.5)
    folder = traps.write_plots(tmp_path / "plots", X, table)
    assumed = plotcnn.validate_occlusion(folder, "lda")
    assert (kinds(assumed), "time scale" in not_checked(assumed)) == ([], True)
    assert kinds(plotcnn.validate_occlusion(folder, "lda", options=plotcnn.ReadOptions(sfreq=120))) == ["too_early"]


@needs_data
@pytest.mark.parametrize(("trap", "expected"), [("honest", []), ("blinks", ["blinks"]), ("early", ["too_early"])])
def test_the_traps_that_pass_every_other_check(trap, expected):
    assert kinds(plotcnn.validate_occlusion(DATA / "traps" / f"{trap}-epo.fif")) == expected


@needs_data
def test_real_people_with_a_strong_visual_response_pass():
    check = plotcnn.validate_occlusion([DATA / "guger" / "s8.mat", DATA / "bci2000" / "eeg3_2.dat"], "lda")
    assert check.passed
    assert [person["depends_on_gaze"] for person in check.metrics["people"]] == [True, True]
