"""Each net as it is shipped. The other tests shorten their training, and this one gives no option at all."""

import pytest

import plotcnn
from plotcnn import models
from tests.support.helpers import few_channels, metrics, saved, small_net, speller, succeed, with_tensorflow

WITHOUT_TENSORFLOW = ("vgg16", "sv16", "msv16")
NETS = [arch for arch in models.METHODS if "epochs" in models.method(arch)().get_params()]


@pytest.mark.parametrize(
    "arch", [pytest.param(arch, marks=() if arch in WITHOUT_TENSORFLOW else with_tensorflow) for arch in NETS]
)
def test_a_net_learns_with_its_default_recipe(arch, tmp_path):
    recording = saved(few_channels(speller(boost=8)), tmp_path / "me_raw.fif")
    succeed("train", recording, "--arch", arch, "--out", "run")
    found = metrics(tmp_path / "run")
    assert (found["decoded"], found["warnings"]) == (found["expected"], [])
    assert found["auc"] > 0.85


class PlannedError(Exception):
    """Stops a training before its first step, and carries what it was to be."""


@with_tensorflow
@pytest.mark.parametrize(
    ("recipe", "arch", "epochs", "rate", "batch"),
    [
        ("paper", "vgg16", 20, 5e-4, 20),
        ("paper", "sv16", 7, 5e-4, 20),
        ("paper", "msv16", 7, 3e-4, 6),
        ("paper", None, 7, 3e-4, 6),
        ("as-drawn", "vgg16", 7, 3e-4, 16),
        ("as-drawn", "sv16", 7, 3e-4, 16),
        ("as-drawn", "msv16", 7, 3e-4, 16),
        ("as-drawn", None, 15, 1e-3, 16),
    ],
)
def test_the_other_recipes_train_as_the_manual_says(monkeypatch, recipe, arch, epochs, rate, batch):
    def stop(engine, plan):
        raise PlannedError(plan.epochs, plan.rate_at(0), plan.rate_at(0.99), len(next(plan.batches)[1]))

    monkeypatch.setattr("plotcnn.models.image_nets.keras_engine.KerasEngine.train", stop)
    monkeypatch.setattr("plotcnn.models.image_nets.fast.engine.FastEngine.train", stop)
    method = {"arch": arch} if arch else {"net": small_net()}
    with pytest.raises(PlannedError) as planned:
        plotcnn.train(few_channels(speller()), recipe=recipe, **method)
    assert planned.value.args == (epochs, rate, rate, batch)
