import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.dummy import DummyClassifier

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.experiments import holdout
from plotcnn.experiments.permutation import shuffled_labels
from plotcnn.preprocessing.schedule import intended_symbols
from plotcnn.runs.fitting import Data, fit
from tests.support.helpers import DATA, invoke, metrics, needs_data, refused, saved, speller, succeed

LONG = "THEQUICKBROWNFOX"
BOOST = ["validate", "boost", "--arch", "lda", "--out", "check", "--repetitions", 4, "--flash-interval", 0.125]


def permute(tmp_path, *flags, name="p_raw.fif", **design):
    if not (tmp_path / name).exists():
        saved(speller(text=LONG, **design).pick(["Cz", "Pz", "PO8", "Flash stim", "Target stim"]), tmp_path / name)
    return invoke("validate", "permutation", name, "--arch", "lda", "--out", "check", *flags)


@pytest.fixture
def planted_leak(monkeypatch):
    """A pipeline with a bug: it trains on the test letters."""
    monkeypatch.setattr(holdout, "fit", lambda data, settings, **_: fit(Data(data.tests[0], []), settings))


@given(st.integers(0, 10**6))
def test_shuffled_labels_keep_one_target_row_and_column_a_letter(seed):
    table = pd.DataFrame({"trial": np.repeat([0, 1, 5], 24), "code": np.tile(np.arange(1, 13), 6)})
    table["target"] = shuffled_labels(table, Layout.matrix(), np.random.default_rng(seed))
    assert (intended_symbols(table, Layout.matrix()) >= 0).all()
    assert table.groupby("trial")["target"].sum().tolist() == [4, 4, 4]


def test_a_real_p300_passes_and_names_stay_text(tmp_path):
    result = permute(tmp_path, "--shuffles", 19, name="<b>&x_raw.fif")
    found, page = metrics(tmp_path / "check"), (tmp_path / "check" / "report.html").read_text()
    assert (found["real"], found["p_value"], found["passed"], found["chance"]) == (1, 0.05, True, 1 / 36)
    assert len(found["permuted"]) == 19
    assert np.mean(found["permuted"]) < 0.2
    assert "PASSED" in result.stdout
    assert ("got every letter right too" in found["verdict"]) == (1 in found["permuted"])
    assert "will take about" in result.stderr
    assert len(pd.read_csv("check/results.csv")) == 20 * 4
    assert "&lt;b&gt;&amp;x" in page
    assert "<b>" not in page
    assert page.index("PASSED") < page.index("<img") < page.index("plotcnn validate permutation")


def test_a_plot_net_learns_real_labels_and_not_shuffled_ones(tmp_path):
    permute(tmp_path, "--arch", "msv16", "--epochs", 1, "--shuffles", 2, repetitions=2, boost=6)
    found = metrics(tmp_path / "check")
    assert (found["arch"], found["real"], found["p_value"]) == ("msv16", 1, 1 / 3)
    assert found["auc"] > 0.95
    assert np.mean(found["permuted_auc"]) < 0.75


def test_a_table_too_wide_to_print_is_split(tmp_path):
    permute(tmp_path, "--shuffles", 2, repetitions=12)
    page = (tmp_path / "check" / "report.html").read_text()
    assert page.count("<th>Repetitions</th>") == 2
    assert all(page.count(f"<th>{n}</th>") == 1 for n in range(1, 13))


def test_a_recording_with_no_p300_fails(tmp_path):
    assert "could be luck" in permute(tmp_path, "--shuffles", 19, boost=0).stdout
    assert not metrics(tmp_path / "check")["passed"]


def test_a_planted_leak_fails_the_permutation_check(tmp_path, planted_leak):
    assert "something leaks" in permute(tmp_path, "--shuffles", 19).stdout
    assert metrics(tmp_path / "check")["p_value"] == 1


def test_shuffles_that_get_half_of_the_letters_are_a_leak_and_no_luck(tmp_path, monkeypatch):
    calls = itertools.count()

    def leaks_now_and_then(data, settings, **how):
        return fit(data if next(calls) % 2 else Data(data.tests[0], []), settings, **how)

    monkeypatch.setattr(holdout, "fit", leaks_now_and_then)
    permute(tmp_path, "--shuffles", 19)
    found = metrics(tmp_path / "check")
    assert 0.4 < np.mean(found["permuted"]) < 0.6
    assert [problem["kind"] for problem in found["problems"]] == ["shuffles_beat_chance"]


def test_a_method_that_gives_one_score_to_all_gets_the_letters_by_chance():
    check = plotcnn.validate_permutation(speller(text="AAAAAA"), DummyClassifier(), shuffles=19)
    assert check.metrics["real"] == pytest.approx(1 / 36)
    assert check.metrics["problems"][0]["kind"] == "constant_net"
    assert check.verdict.startswith("FAILED")


def test_too_few_shuffles_never_pass(tmp_path):
    assert "too few shuffles" in permute(tmp_path, "--shuffles", 3).stdout
    assert (metrics(tmp_path / "check")["real"], metrics(tmp_path / "check")["passed"]) == (1, False)


def test_the_training_file_as_test_fails(tmp_path):
    assert permute(tmp_path, "--shuffles", 1, "--test", "p_raw.fif").exit_code == 1
    assert metrics(tmp_path / "check")["leak_check"]["shared_letters"] == len(LONG)


def test_finished_jobs_are_reused_and_only_for_the_same_settings_and_data(tmp_path, monkeypatch):
    fits = []

    def interrupted_once(data, settings, **how):
        fits.append(settings)
        if len(fits) == 3:
            raise KeyboardInterrupt
        return fit(data, settings, **how)

    monkeypatch.setattr(holdout, "fit", interrupted_once)
    assert permute(tmp_path, "--shuffles", 3).exit_code == 130
    assert not (tmp_path / "check" / "metrics.json").exists()
    assert "2 of 4 jobs are already done" in permute(tmp_path, "--shuffles", 3).stderr
    assert len(fits) == 5
    first = metrics(tmp_path / "check")
    permute(tmp_path, "--shuffles", 3, "--band", 1, 10)
    assert len(fits) == 9
    assert metrics(tmp_path / "check" / "earlier-1") == first
    (tmp_path / "p_raw.fif").unlink()
    permute(tmp_path, "--shuffles", 3, boost=3)
    assert len(fits) == 13


def test_a_second_command_on_the_same_folder_is_refused_while_the_first_runs(tmp_path, recording, monkeypatch):
    refusals = []

    def fit_while_another_starts(data, settings, **how):
        if not refusals:
            with pytest.raises(plotcnn.PlotcnnError, match="check: is in use by another command") as refusal:
                plotcnn.validate_permutation(recording, "lda", shuffles=20, out="check")
            refusals.append(refusal)
        return fit(data, settings, **how)

    monkeypatch.setattr(holdout, "fit", fit_while_another_starts)
    permute(tmp_path, "--shuffles", 2)
    assert len(metrics(tmp_path / "check")["permuted"]) == 2
    assert not list((tmp_path / "check").glob(".*"))
    assert permute(tmp_path, "--shuffles", 3).exit_code == 0


def test_the_boost_check_passes(tmp_path):
    assert "PASSED" in succeed(*BOOST, "--levels", "0,1,4").stdout
    found = metrics(tmp_path / "check")
    assert found["levels"] == [0, 1, 4]
    assert found["letter_accuracy"][0] < found["letter_accuracy"][1] < found["letter_accuracy"][2] == 1
    assert all(
        low <= value <= high for value, (low, high) in zip(found["letter_accuracy"], found["intervals"], strict=True)
    )


def test_the_boost_check_fails_without_a_p300(tmp_path):
    assert "does not clearly rise" in succeed(*BOOST, "--levels", "0,0.01").stdout
    assert not metrics(tmp_path / "check")["passed"]


def test_a_planted_leak_fails_the_boost_check(planted_leak):
    assert "still beats chance" in succeed(*BOOST, "--levels", "0,4").stdout


def test_mistakes(tmp_path, recording):
    assert "needs 0" in refused(*BOOST, "--levels", "1,2")
    assert "list of numbers" in refused(*BOOST, "--levels", "low")
    assert "no labelled letters" in refused(
        "validate", "permutation", recording, "--out", "c", "--train-letters", "all"
    )
    assert not any(tmp_path.iterdir())


@needs_data
def test_an_amplifiers_swing_at_the_start_of_each_part_is_no_leak():
    how = {"levels": [0, 4], "text": "HELLOWORLD", "repetitions": 4, "basal": DATA / "guger" / "s7.mat"}
    assert plotcnn.validate_boost(arch="lda", **how).metrics["problems"] == []
