"""The checks, the comparison and the simulation as functions."""

import warnings

import pandas as pd
import pytest
from matplotlib.figure import Figure
from mne.decoding import Vectorizer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline

import plotcnn
from plotcnn import PlotcnnError, models
from tests.support.helpers import few_channels, metrics, speller, succeed


def their_lda(**options):
    return make_pipeline(Vectorizer(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", **options))


@pytest.fixture
def writes_nothing(tmp_path):
    yield
    assert not any(tmp_path.iterdir())


def test_the_function_and_the_command_agree(tmp_path, recording):
    found = plotcnn.validate_permutation(recording, "lda", shuffles=19)
    assert not any(tmp_path.iterdir())
    succeed("validate", "permutation", recording, "--arch", "lda", "--shuffles", 19, "--out", "check")
    assert metrics(tmp_path / "check") == {"format_version": 1, **found.metrics, "verdict": found.verdict}
    pd.testing.assert_frame_equal(pd.read_csv("check/results.csv"), found.rows)
    assert found.passed
    assert found.table.loc[4, "real"] == 1 > found.table.loc[4, "shuffled_mean"]
    assert isinstance(found.figure, Figure)


@pytest.mark.usefixtures("writes_nothing")
def test_someone_elses_estimator_passes_both_checks():
    estimator = their_lda()
    shuffled = plotcnn.validate_permutation(few_channels(speller(text="GATTO5MENTE")), estimator)
    boosted = plotcnn.validate_boost(estimator, levels=[0, 4], text="HELLO_WORLD", repetitions=4)
    assert (shuffled.passed, len(shuffled.metrics["permuted"]), boosted.passed) == (True, 19, True)
    assert boosted.table.loc[0.0, "auc"] < 0.65 < boosted.table.loc[4.0, "auc"]
    assert not hasattr(estimator[-1], "coef_")


@pytest.mark.usefixtures("writes_nothing")
def test_people_and_methods_can_be_named():
    people = {name: few_channels(speller(boost=2, seed=seed)) for seed, name in enumerate(("first", "second"))}
    forest = make_pipeline(Vectorizer(), RandomForestClassifier(5))
    methods = {"ours": "dcpm", "as published": models.DCPM(recipe="paper"), "forest": forest}
    found = plotcnn.compare(people, methods, seeds=2)
    assert found.table.index.tolist() == list(methods)
    assert found.rows.groupby("arch", sort=False)["seed"].nunique().tolist() == [1, 1, 2]
    with pytest.warns(plotcnn.PlotcnnWarning, match="has only one recipe"):
        by_name = plotcnn.compare(list(people.values()), ["dcpm", forest], recipe="paper", seeds=2)
    assert by_name.metrics["people"] == ["person 1", "person 2"]
    assert by_name.table["auc"].tolist() == found.table["auc"].tolist()[1:]
    assert found.table.loc["ours", "auc"] != found.table.loc["as published", "auc"]


def test_a_users_code_is_never_taken_as_done_already(tmp_path, recording):
    """It may have been edited since."""
    for _ in range(2):
        plotcnn.compare(recording, ["lda", their_lda()], out="table")
    assert len(list((tmp_path / "table" / "jobs").iterdir())) == 3


def test_train_takes_an_estimator_and_a_random_state(recording):
    run = plotcnn.train(recording, arch=models.DCPM(recipe="paper"), random_state=7)
    assert (run.arch, run.decoder.recipe, run.seed) == ("dcpm", "paper", 7)


@pytest.mark.usefixtures("writes_nothing")
def test_a_simulation_with_a_run_or_with_a_method():
    recording = speller(text="HELLO_WORLD", repetitions=10, boost=3)
    settings = {"language": "none", "stop_at": 0.9}
    found = plotcnn.simulate(plotcnn.train(recording), recording, ["Hi"], held_out=True, **settings)
    assert found.metrics["phrases_finished"] == 1
    assert found.table["characters_per_minute"].tolist() == [found.metrics["characters_per_minute"]]
    assert plotcnn.simulate(models.PlotNet(), recording, ["hi"], **settings).metrics == found.metrics
    with pytest.raises(PlotcnnError, match="add `held_out=True`"):
        plotcnn.simulate(plotcnn.train(recording), recording, ["hi"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda file: plotcnn.validate_permutation(file, models.PlotNet), r"as in PlotNet\(\)"),
        (lambda file: plotcnn.validate_permutation(file, LinearDiscriminantAnalysis()), "Vectorizer"),
        (lambda file: plotcnn.validate_permutation(file, shuffles=0), "shuffles must be"),
        (lambda file: plotcnn.validate_permutation(file, epochs=3), "`epochs` does not apply to plotnet"),
        (lambda file: plotcnn.validate_boost(levels=[1, 2]), "`levels` needs 0"),
        (lambda file: plotcnn.validate_boost(file), "Give a method's name"),
        (lambda file: plotcnn.compare(file, ["lda", models.ShrinkageLDA()]), "two of the methods are called lda"),
        (lambda file: plotcnn.compare({"me": file}, test={"you": file}), "names you"),
        (lambda file: plotcnn.compare(file, jobs=0), "jobs must be"),
        (lambda file: plotcnn.compare(file, []), "no method"),
        (lambda file: plotcnn.train(file, arch=their_lda()), "a run cannot hold"),
        (lambda file: plotcnn.train(file, arch="msv16", epochs=0), "epochs must be"),
    ],
)
def test_mistakes(recording, call, message):
    with pytest.raises(PlotcnnError, match=message):
        call(recording)


@pytest.mark.parametrize(
    ("given", "recipe", "seed"),
    [({}, "paper", 3), ({"recipe": "tuned", "seed": 0}, "tuned", 0), ({"random_state": 7}, "paper", 7)],
)
def test_what_train_is_told_takes_the_place_of_the_estimators_own(given, recipe, seed):
    estimator = plotcnn.models.SV16(recipe="paper", seed=3, epochs=1, channel="Pz")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(collapsed|unlike the linear teacher)")
        run = plotcnn.train(few_channels(speller(text="ABC")), arch=estimator, **given)
    assert (run.decoder.recipe, run.decoder.seed, run.seed, run.decoder.channels_) == (recipe, seed, seed, ["Pz"])
    assert (estimator.recipe, estimator.seed, hasattr(estimator, "weights_")) == ("paper", 3, False)


def test_a_band_that_cannot_be_applied_is_named():
    raw = few_channels(speller())
    plotcnn.render(raw, "plots")
    for source in (plotcnn.load_flashes(raw), "plots"):
        with pytest.warns(plotcnn.PlotcnnWarning, match="cannot be filtered"):
            plotcnn.train(source, arch="lda", band=(1, 8))
    with pytest.warns(plotcnn.PlotcnnWarning, match="plots: .* cannot be filtered"):
        plotcnn.compare("plots", ["lda"], band=(1, 8))
    assert plotcnn.train(raw, arch="lda", band=(1, 8)).metrics["warnings"] == []
