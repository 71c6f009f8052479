"""Comparisons across people, over folds and over drawings."""

from functools import cache
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import plotcnn
from plotcnn.experiments import holdout
from plotcnn.experiments.statistics import holm
from tests.support.helpers import few_channels, may_warn, metrics, plain_epochs, refused, saved, speller, succeed


@cache
def _flashes(seed, boost):
    return plotcnn.load_flashes(few_channels(speller(boost=boost, seed=seed, text="GATTO5X")))


def person(seed, *, boost=2, gain=1.0):
    """Five training letters, and two test letters."""
    return plain_epochs(_flashes(seed, boost), gain=gain)


def files_of(people):
    return [saved(person(number), f"p{number}-epo.fif") for number in range(people)]


@pytest.fixture
def runs(monkeypatch):
    """Every run that is fitted, with the data that it was given."""
    fitted, fit = [], holdout.fit

    def watched(data, settings, **how):
        fitted.append((data, settings, fit(data, settings, **how)))
        return fitted[-1][-1]

    monkeypatch.setattr(holdout, "fit", watched)
    return fitted


def test_a_study_across_people(tmp_path, runs):
    command = ["compare", *files_of(3), "--arch", "plotnet", "--arch", "lda", "--across-people"]
    command += ["--own-letters", "0,1,3", "--out", "study"]
    said = succeed(*command).stderr
    assert said.index("30 trainings to run") < said.index("The rest will take")
    assert len(runs) == 30
    plotnets = [(data, settings, run) for data, settings, run in runs if run.arch == "plotnet"]
    of_others = [run for data, _, run in plotnets if data.train.table["person"].nunique() == 2]
    assert [id(settings.start) for _, settings, _ in plotnets if settings.start] == np.repeat(
        list(map(id, of_others)), 2
    ).tolist()
    assert {data.train.table["trial"].nunique() for data, *_ in runs} == {1, 3, 14, 15, 17}

    records = pd.DataFrame(metrics(tmp_path / "study")["across_people"])
    assert records.groupby(["own_letters", "from_others"]).size().to_dict() == {
        (letters, others): 2 for letters in (0, 1, 3) for others in (False, True) if letters or others
    }
    auc = records.set_index(["method", "own_letters", "from_others"])["auc"]
    assert min(auc["lda", 1, True], auc["plotnet", 0, True]) > auc["lda", 1, False] + 0.03
    assert records["letter_accuracy"].between(0, 1).all()
    assert set(pd.read_csv("study/results.csv")["test_letters"]) == {2}
    assert "18 of 18 jobs are already done" in succeed(*command).stderr


def test_the_study_gives_what_train_does():
    people = {name: person(seed) for seed, name in enumerate("abc")}
    rows = plotcnn.compare(people, "plotnet", across_people=True, own_letters=[2]).rows.query("person == 'a'")
    start = plotcnn.train([people["b"], people["c"]], train_letters="all")
    for from_others, found in rows.groupby("from_others"):
        a = people["a"]
        run = plotcnn.train(a[:240], test=a[240:], train_letters=2, start=start if from_others else None)
        assert found["auc"].iloc[0] == pytest.approx(run.metrics["auc"], abs=1e-4)
        assert found["accuracy"].tolist() == pytest.approx(list(run.metrics["letter_accuracy"].values()))


def changed(epochs, rows):
    """These epochs are other EEG, of another size and with an offset, and their labels are of other letters."""
    X, table = epochs.get_data(), epochs.metadata.copy()
    X[rows] = 2.5 * person(9, boost=0).get_data()[rows] + 3e-6
    table.loc[table.index[rows], "code"] = (table["code"] % 6 + 1 + 6 * (table["code"] > 6)).iloc[rows]
    return mne.EpochsArray(X, epochs.info, metadata=table, verbose="error")


def learned(run):
    method = run.decoder
    scaling = [*(method.calibration_ or ()), run.sharpness, len(method.history_)]
    return {**method.weights_, "centre": method.scale_.centre, "spread": method.scale_.spread, "scaling": scaling}


def assert_the_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name in ours:
        np.testing.assert_array_equal(ours[name], theirs[name], err_msg=name)


@pytest.mark.parametrize(
    ("arch", "how"), [("plotnet", {}), ("sv16", {"epochs": 1}), ("msv16", {"recipe": "as-drawn", "epochs": 1})]
)
def test_nothing_of_the_person_who_is_left_out_and_no_test_letter_is_learned(runs, monkeypatch, arch, how):
    class Enough(Exception):
        pass

    def first_persons(a):
        """The model of the other, and the same after two of `a`'s letters. The rest of the study is cut short."""
        runs.clear()
        with pytest.raises(Enough):
            plotcnn.compare({"a": a, "b": person(1)[:144]}, arch, across_people=True, own_letters=[2], **how)
        return [learned(run) for *_, run in runs]

    def evaluate(run, test):
        if len(runs) == 2:
            raise Enough
        return {}

    monkeypatch.setattr(holdout, "evaluate", evaluate)
    of_others, tuned = first_persons(person(0))
    assert_the_same(first_persons(changed(person(0), slice(96, None)))[1], tuned)
    of_the_same_others, tuned_otherwise = first_persons(changed(person(0), slice(None)))
    assert_the_same(of_the_same_others, of_others)
    with pytest.raises(AssertionError):
        assert_the_same(tuned_otherwise, tuned)


def test_a_file_of_several_people_is_taken_apart():
    plotcnn.render(files_of(3), "plots")
    found = plotcnn.compare("plots", "lda", across_people=True)
    assert found.metrics["people"] == ["p0-epo.fif", "p1-epo.fif", "p2-epo.fif"]
    assert found.table.loc[("lda", 0, True), "auc"] > 0.85
    assert "AUC of averages" in found.verdict
    assert "single-flash" not in found.verdict


def together(people, name="S{}"):
    """One file of these people, whom its metadata name."""
    for number, own in enumerate(people):
        own.metadata = own.metadata.assign(subject=name.format(number))
    return mne.concatenate_epochs(people, verbose="error")


def paragraph(folder):
    return Path(folder, "methods.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("folds", [None, 2])
@pytest.mark.parametrize("columns", [["trial", "code", "target"], ["target"]])
def test_several_people_in_a_file_give_what_a_file_each_does(folds, columns):
    people = [plain_epochs(_flashes(seed, 2), columns=columns) for seed in range(3)]
    apart = plotcnn.compare(people, "lda", folds=folds).metrics["methods"]["lda"]["auc_by_person"]
    found = plotcnn.compare(together(people), "lda", folds=folds)
    assert found.metrics["methods"]["lda"]["auc_by_person"] == pytest.approx(
        dict(zip(["S0", "S1", "S2"], apart.values(), strict=True))
    )
    assert "over 3 people" in found.verdict


def test_people_who_train_together_are_said_to():
    pool = together([person(0), person(1)])
    assert len(plotcnn.compare(pool, "lda", one_person=True).metrics["people"]) == 1
    with pytest.warns(plotcnn.PlotcnnWarning, match="not known to be of S0, S1, so all of those train"):
        found = plotcnn.compare(pool, "lda", test=person(2), out="out")
    assert len(found.metrics["people"]) == 1
    assert "trained on 14 letters" in paragraph("out")
    assert "pooled up to 2 people" in paragraph("out")
    assert "of their own" not in paragraph("out")
    for split in ({"folds": 2}, {"across_people": True}):
        with pytest.raises(plotcnn.PlotcnnError, match="not known to be of S0, S1"):
            plotcnn.compare(pool, "lda", test=person(2), **split)


@pytest.mark.parametrize("split", [{}, {"folds": 2}, {"across_people": True}])
def test_peoples_training_and_test_letters_in_two_files_are_paired_by_name(split):
    people = [person(0), person(1)]
    training = together([own[:240] for own in people], "S{}-train")
    test = together([own[240:] for own in people], "S{}-test")
    expected = list(plotcnn.compare(people, "lda", **split).metrics["methods"]["lda"]["auc_by_person"].values())
    for inputs in ({"files": training, "test": test}, {"files": [test, training]}):
        found = plotcnn.compare(archs="lda", **inputs, **split).metrics["methods"]["lda"]["auc_by_person"]
        assert found == pytest.approx(dict(zip(["S0-train", "S1-train"], expected, strict=True)), abs=0.02)


def test_a_name_that_is_in_two_files_is_one_person_with_a_warning():
    sites = [together([person(first), person(first + 1)]) for first in (0, 2)]
    with pytest.warns(plotcnn.PlotcnnWarning, match="taken to be the S. of another file"):
        assert plotcnn.compare(sites, "lda").metrics["people"] == ["S0", "S1"]


def test_letters_that_a_method_leaves_out_are_told():
    lapsing = plain_epochs(plotcnn.load_flashes(speller(boost=4, text="GATTO5X", repetitions=10)))
    first = (lapsing.metadata["trial"] == 1).to_numpy()
    lapsing.metadata.loc[first, ["code", "target"]] = np.roll(lapsing.metadata.loc[first, ["code", "target"]], 60, 0)
    command = ["compare", saved(lapsing, "lapse-epo.fif"), "--arch", "lda", "--arch", "plotnet", "--out", "out"]
    assert "plotnet: lapse-epo.fif: left out training letter 2" in succeed(*command).stderr
    of_lda, of_plotnet = paragraph("out").split("The method plotnet")
    assert "left out 1 letter whose targets showed no response" in of_plotnet
    assert "left out" not in of_lda


def test_a_test_on_the_letters_that_scaled_the_pictures_is_named():
    plotcnn.render(few_channels(speller()), "plots")
    usual, folded = (plotcnn.compare("plots", "lda", folds=folds).metrics["not_checked"] for folds in (None, 2))
    assert ["the pictures' scale" in " ".join(said) for said in (usual, folded)] == [False, True]


def test_numpys_numbers_and_arrays_are_taken_and_other_shapes_are_refused():
    raw = few_channels(speller())
    found = plotcnn.compare(raw, "lda", folds=np.int64(2), vary={"band": np.array([[1, 8], [1, 12]])}, out="out")
    assert list(found.metrics["methods"]) == ["lda, band 1 to 8", "lda, band 1 to 12"]
    with pytest.raises(plotcnn.PlotcnnError, match="needs two numbers"):
        plotcnn.compare(raw, "lda", vary={"band": (1, 8)})
    with pytest.raises(plotcnn.PlotcnnError, match="takes a list"):
        plotcnn.compare(raw, "lda", across_people=True, own_letters=2)


def test_people_with_other_matrices_get_no_line_for_chance():
    small = plotcnn.load_flashes(few_channels(speller(text="ABCDAB", matrix="AB/CD")))
    for people, lines in (([person(0), person(1)], 1), ([person(0), small], 0)):
        figure = plotcnn.compare(people, "lda").page.sections[1].picture
        assert len(figure.axes[1].get_legend_handles_labels()[1]) == lines


def test_a_person_who_is_given_twice_is_refused():
    files = [*files_of(2), saved(person(0, gain=2), "again-epo.fif")]
    assert "Give each person once" in refused("compare", *files, "--across-people", "--out", "study")


def test_each_letter_is_tested_in_one_fold_and_trains_in_the_others(runs):
    found = plotcnn.compare(few_channels(speller(boost=2, text="GATTO5X")), "lda", folds=3)
    tested = [data.tests[0].table["trial"].unique().tolist() for data, *_ in runs]
    assert tested == [[0, 1, 2], [3, 4], [5, 6]]
    for own, (data, *_) in zip(tested, runs, strict=True):
        assert sorted([*own, *data.train.table["trial"].unique()]) == list(range(7))
    folds = found.rows.query("repetitions == 1")
    assert found.table.loc["lda", "right_at_1"] == pytest.approx(np.average(folds["accuracy"], weights=[3, 2, 2]))


def test_an_oddball_task_has_folds_of_time_that_share_no_eeg(runs):
    raw = few_channels(speller(boost=2)).drop_channels(["Flash stim", "Trial stim"])
    found = plotcnn.compare(raw, ["lda", "plotnet"], folds=5)
    assert (found.metrics["paired"]["over"], len(runs)) == ("blocks", 10)
    for data, *_ in runs:
        trained, tested = data.train.table["onset"].to_numpy(), data.tests[0].table["onset"].to_numpy()
        assert np.abs(trained[:, None] - tested).min() >= 0.8


def test_each_value_of_a_flag_is_a_method(tmp_path, runs):
    flags = ["--arch", "sv16", "--arch", "lda", "--recipe", "as-drawn", "--epochs", 1, "--train-letters", 2]
    succeed("compare", *files_of(1), *flags, "--vary", "style=line,area", "--vary", "span=2,6", "--out", "varied")
    drawings = [(style, span) for style in ("line", "area") for span in (2, 6)]
    names = [f"sv16, style {style}, span {span}" for style, span in drawings]
    assert list(metrics(tmp_path / "varied")["methods"]) == [*names, "lda"]
    assert [(run.decoder.plots_.style, run.decoder.plots_.span) for *_, run in runs if run.arch == "sv16"] == drawings


def test_the_band_and_the_recipe_can_be_varied(runs):
    raw = few_channels(speller())
    found = plotcnn.compare(raw, ["lda", "hist"], vary={"recipe": ["paper", "tuned"], "band": [(1, 8), (0.5, 12)]})
    assert list(found.table.index[:3]) == ["lda, band 1 to 8", "lda, band 0.5 to 12", "hist, recipe paper, band 1 to 8"]
    assert len({(run.arch, how.recipe, run.setup.preprocessing.band) for _, how, run in runs}) == len(runs) == 6


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--own-letters", "2"], "Add --across-people"),
        (["--across-people", "--own-letters", "0,6"], "p0-epo.fif: has 5 training letters"),
        (["--across-people", "--own-letters", "-1"], "not a list of whole numbers"),
        (["--across-people", "--one-person"], "needs two people"),
        (["--across-people", "--folds", 2], "Leave out one of them"),
        (["--folds", 8], "has 7 letters, and --folds asks for 8"),
        (["--vary", "colour=red"], "no flag of the drawing or the training"),
        (["--vary", "size"], "has no values"),
        (["--vary", "size=64,150"], "--size does not apply to"),
        (["--arch", "lda", "--arch", "svm", "--epochs", 2], "--epochs does not apply to lda or svm"),
        (["--arch", "lda", "--vary", "seed=1,2"], "--seed does not apply to lda"),
        (["--across-people", "--one-person"], "Leave out --one-person"),
        (["--vary", "band=1:8,1:4"], "p0-epo.fif: has been filtered already"),
        (["--arch", "msv16", "--vary", "style=line,dots"], "'dots' is not one of"),
        (["--arch", "msv16", "--vary", "size=150,9999"], "--size"),
        (["--arch", "msv16", "--size", 64, "--vary", "size=32,150"], "--vary changes it too"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused_before_any_training(runs, flags, said):
    assert said in refused("compare", *files_of(2), *flags, "--out", "study")
    assert not runs


def test_a_flag_that_is_given_twice_points_to_vary():
    said = succeed("render", *files_of(1), "--style", "line", "--style", "area", "--out", "plots").stderr
    assert "only the last counts" in said
    assert "--vary style=A,B" in said


def test_averages_are_not_set_beside_single_flashes():
    plotcnn.render(person(1), "plots")
    assert "plots: holds averages, and p0-epo.fif single" in refused("compare", *files_of(1), "plots", "--out", "mixed")


def test_pictures_are_set_beside_single_flashes_only_with_a_warning():
    plotcnn.render(person(1), "plots", repetitions=1)
    said = succeed("compare", *files_of(1), "plots", "--arch", "lda", "--out", "mixed").stderr
    assert "plots: its pictures are taken to be of single flashes" in said


def test_letters_are_not_set_beside_an_oddball_tasks_flashes():
    oddball = plain_epochs(_flashes(1, 2), columns=["target"])
    with pytest.warns(plotcnn.PlotcnnWarning, match="only their AUCs"):
        found = plotcnn.compare([person(0), oddball], "lda", out="mixed")
    assert found.metrics["methods"]["lda"]["accuracy"] == {}
    said = paragraph("mixed")
    assert all(words in said for words in ("speller of 36 symbols", "other people of an oddball task"))
    assert not any(words in said for words in ("letters (", "forced choices"))
    assert len(found.page.sections[1].picture.axes) == 1
    assert "Right at" not in found.page.sections[0].text


def test_train_and_compare_count_the_same_letters_right():
    run, found = plotcnn.train(person(0, boost=1)), plotcnn.compare(person(0, boost=1), "plotnet")
    assert run.metrics["letter_accuracy"] == pytest.approx(found.metrics["methods"]["plotnet"]["accuracy"])
    assert 0 < run.metrics["letter_accuracy"]["1"] < 1


def test_a_few_letters_that_are_all_right_leave_room_for_doubt():
    found = plotcnn.compare([person(seed, boost=8) for seed in range(2)], "lda").metrics["methods"]["lda"]
    assert found["letter_accuracy"] == 1
    assert found["letter_accuracy_interval"] == pytest.approx([0.51, 1], abs=0.01)  # of four letters


@may_warn("no better than chance")
def test_differences_are_paired_and_corrected():
    found = plotcnn.compare([person(seed) for seed in range(7)], ["plotnet", "hist", "dcpm"])
    methods = found.metrics["methods"]
    areas = {name: np.array(list(summary["auc_by_person"].values())) for name, summary in methods.items()}
    paired = stats.ttest_rel(areas["hist"], areas[found.metrics["best"]]).confidence_interval()
    assert methods["hist"]["difference_interval"] == pytest.approx(paired)
    assert methods["hist"]["difference"] == pytest.approx(np.mean(paired))
    assert (methods["hist"]["p_value"], methods["hist"]["p_corrected"]) == pytest.approx((2 / 2**7, 4 / 2**7))


def first_value(X):
    return X[:, 0, :1]


@may_warn("no better than chance")
def test_one_persons_letters_are_the_pairs_and_too_few_make_no_claim():
    methods = {"plotnet": "plotnet", "one value": make_pipeline(FunctionTransformer(first_value), LDA())}
    many, few = plotcnn.compare(person(0), methods, folds=7), plotcnn.compare(person(0), methods)
    assert (many.metrics["paired"]["over"], many.metrics["paired"]["pairs"]) == ("letters", 7)
    assert "It is ahead of one value" in many.verdict
    assert "From the best, within letters" in many.text_table[0]
    assert "No lead can be shown, since that takes 6 letters here, and not 2" in few.verdict
    assert "cannot tell" not in few.verdict


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8), st.floats(0.001, 0.5))
def test_the_correction_rejects_what_holms_steps_do(p_values, level):
    ordered = sorted(p_values)
    failed = [p for rank, p in enumerate(ordered) if p * (len(ordered) - rank) > level]
    assert [p <= level for p in holm(p_values)] == [p < min(failed, default=2) for p in p_values]
