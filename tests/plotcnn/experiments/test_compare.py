import pandas as pd
import pytest

from plotcnn.runs.people import people_from
from tests.support.helpers import DATA, few_channels, metrics, needs_data, refused, saved, speller, succeed


def test_methods_over_people(tmp_path):
    files = [saved(few_channels(speller(boost=2, seed=n)), tmp_path / f"={n}_raw.fif") for n in range(6)]
    command = ["compare", *files, "--arch", "plotnet", "--arch", "hist", "--out", "table"]
    assert "ahead of hist" in succeed(*command).stdout
    found, rows = metrics(tmp_path / "table")["methods"], pd.read_csv("table/results.csv")
    assert found["hist"]["p_value"] == pytest.approx(2 / 2**6)
    assert found["plotnet"]["auc_interval"][0] < found["plotnet"]["auc"] < found["plotnet"]["auc_interval"][1]
    assert found["plotnet"]["bits_per_minute"]["2"] > 0
    assert (len(rows), set(rows["test_letters"]), rows["person"][0]) == (2 * 6 * 4, {2}, "'=0_raw.fif")
    assert "12 of 12 jobs are already done" in succeed(*command).stderr
    assert "--epochs does not apply" in refused(*command, "--epochs", 3)


def test_training_and_test_files_are_paired_by_name():
    people = people_from(["a/X-test-epo.fif", "a/X-train-epo.fif", "b/s7.mat"], [], False)
    assert [(p.files, p.tests) for p in people] == [
        (["a/X-train-epo.fif"], ["a/X-test-epo.fif"]),
        (["b/s7.mat"], []),
    ]


@needs_data
def test_the_rivals_match_the_reference_results_and_plotnet_beats_them(tmp_path):
    archs = [flag for arch in ("plotnet", "lda", "toeplitz-lda") for flag in ("--arch", arch)]
    succeed("compare", *sorted((DATA / "guger").glob("*.mat")), *archs, "--out", "table")
    areas = {arch: summary["auc"] for arch, summary in metrics(tmp_path / "table")["methods"].items()}
    assert (areas["lda"], areas["toeplitz-lda"]) == pytest.approx((0.864, 0.874), abs=0.006)
    assert areas["plotnet"] > 0.874
