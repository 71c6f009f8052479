"""What every method promises."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import plotcnn
from plotcnn import models
from plotcnn.models.state import Stored
from plotcnn.preprocessing.flashes import load
from tests.support.helpers import speller

EPOCHS = dict.fromkeys(("vgg16", "sv16", "msv16", "rsvp-cnn"), 1) | dict.fromkeys(
    ("bn3", "mscnn", "cnn-fe", "cnn-re", "cnn-rm", "ogmp", "eegnet"), 2
)


def recording(text):
    return speller(text=text, boost=8, flash_interval=0.25).pick(["Cz", "Pz", "PO8", "Flash stim", "Target stim"])


@pytest.mark.filterwarnings("ignore:vgg16 reads averages unlike the linear teacher")  # it is hardly trained
@pytest.mark.parametrize("arch", models.METHODS)
def test_the_contract(arch, tmp_path):
    options = {"epochs": EPOCHS[arch]} if arch in EPOCHS else {}
    run = plotcnn.train(recording("GATTO5"), arch=arch, train_letters="all", out=tmp_path / "run", **options)
    model, stored = run.decoder, plotcnn.load_run(tmp_path / "run")
    assert getattr(models, type(model).__name__) is type(model)
    assert plotcnn.spell(stored, recording("HI")).text == "HI"

    flashes = load(recording("HI"), plotcnn.ReadOptions(), run.setup)
    X, y = flashes.X.copy(), flashes.targets
    scores = model.decision_function(X)
    assert np.array_equal(X, flashes.X)
    assert roc_auc_score(y, scores) > 0.85
    assert stored.decoder.decision_function(X[5:6]) == pytest.approx(scores[5:6], abs=1e-3)
    probabilities = model.predict_proba(X[:12])
    assert probabilities.sum(axis=1) == pytest.approx(np.ones(12))
    assert np.array_equal(model.predict(X[:12]), probabilities.argmax(axis=1))
    with pytest.raises(plotcnn.PlotcnnError, match="was trained on"):
        model.predict(X[:, :2])

    fresh = clone(model)
    assert fresh.get_params() == model.get_params()
    with pytest.raises(NotFittedError):
        fresh.predict(X)
    with pytest.raises(plotcnn.PlotcnnError, match="two targets"):
        fresh.fit(X, np.zeros(len(X)))


@pytest.mark.parametrize("arch", ["plotnet", "lda", "toeplitz-lda", "swlda", "svm", "riemann", "hist", "dcpm", "swfp"])
def test_named_classes_a_flat_channel_and_scikit_learns_tools(arch):
    flashes = plotcnn.load_flashes(recording("GATTO5"))
    X, y = flashes.get_data(), np.where(flashes.metadata["target"], "Target", "NonTarget")
    X[:, 0] = 0
    pipeline = make_pipeline(FunctionTransformer(), models.method(arch)())
    search = GridSearchCV(pipeline, {"functiontransformer__func": [np.copy]}, scoring="roc_auc", cv=KFold(2)).fit(X, y)
    assert search.best_score_ > 0.6
    assert set(search.predict(X)) == {"Target", "NonTarget"}


def test_state_that_saving_would_lose_is_an_error(tmp_path, monkeypatch):
    fit = models.ShrinkageLDA._fit

    def fit_and_remember(self, training):
        fit(self, training)
        self.threshold_ = 0.3

    monkeypatch.setattr(models.ShrinkageLDA, "_fit", fit_and_remember)
    run = plotcnn.train(recording("GATTO5"), arch="lda")
    with pytest.raises(plotcnn.PlotcnnError, match="would lose threshold_"):
        run.save("run")
    assert not any(tmp_path.iterdir())

    monkeypatch.setattr(models.ShrinkageLDA, "_stored", {"threshold": Stored("threshold_")}, raising=False)
    run.save("run")
    assert plotcnn.load_run("run").decoder.threshold_ == 0.3
