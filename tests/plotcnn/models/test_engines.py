"""The Keras engine against the fast one, and the choice between them."""

import json
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import plotcnn
from plotcnn.models import MSV16, VGG16, build_net
from plotcnn.models.image_nets import engines, layers
from plotcnn.models.image_nets.recipes import recipe_for
from tests.support.helpers import few_channels, in_process_of_its_own, load_keras, refused, saved, speller, succeed


@pytest.fixture(scope="module")
def flashes():
    return plotcnn.load_flashes(speller(boost=8)).pick(["Pz"])


def fitted(net, flashes):
    table = flashes.metadata
    return net.fit(flashes.get_data(), table["target"], trials=table["trial"], codes=table["code"])


def test_build_net_is_new_each_time_and_names_the_nets():
    first, second = build_net("vgg16", 2), build_net("vgg16", 2)
    assert (first.input_shape, first.output_shape) == ((None, 150, 150, 2), (None, 1))
    assert not np.array_equal(first.get_weights()[0], second.get_weights()[0])
    with pytest.raises(plotcnn.PlotcnnError, match="one of vgg16, sv16, msv16"):
        build_net("plotnet", 2)


@pytest.mark.filterwarnings("ignore:vgg16 has collapsed")
@pytest.mark.parametrize(("recipe", "epochs", "batch_size"), [("tuned", 1, 64), ("paper", 1, 50)])
def test_without_dropout_both_engines_learn_the_same_weights(flashes, monkeypatch, recipe, epochs, batch_size):
    """So they get the same first weights, batches, loss and learning rates. Each draws its own dropout."""
    usual = recipe_for("vgg16", recipe)
    monkeypatch.setattr("plotcnn.models.image_nets.classifier.recipe_for", lambda *_: replace(usual, dropout=0.0))
    options = {"channel": 0, "recipe": recipe, "epochs": epochs, "batch_size": batch_size, "learning_rate": 1e-4}
    fast, slow = (fitted(VGG16(engine=engine, **options), flashes) for engine in ("fast", "keras"))
    first = layers.first_weights("vgg16", 1, np.random.default_rng([0, 2]))
    # Biases are left out: at their first value of zero, rounding decides whether a blank pixel passes the ReLU.
    for start, ours, theirs in list(zip(first, fast.net_weights(0), slow.net_weights(0), strict=True))[:-2:2]:
        assert np.abs(ours - theirs).mean() < 0.1 * np.abs(ours - start).mean()
    assert slow.history_[-1]["loss"] == pytest.approx(fast.history_[-1]["loss"], abs=1e-3)


def test_a_run_from_either_engine_is_used_by_the_other(tmp_path, recording, msv16_run):
    calibration = saved(few_channels(speller(boost=8)), tmp_path / "calibration_raw.fif")
    succeed(
        "train", calibration, "--arch", "msv16", "--engine", "keras", "--epochs", 1, "--batch-size", 8, "--out", "run"
    )
    assert json.loads((tmp_path / "run" / "run.json").read_text())["model"]["trained_by"] == "keras"
    message = speller(text="HI", boost=8, repetitions=2)
    for run in (tmp_path / "run", msv16_run):
        fast, slow = (plotcnn.spell(run, message, engine=engine, scores=True) for engine in ("fast", "keras"))
        assert fast.text == slow.text == "HI"
        assert slow.scores["score"].to_numpy() == pytest.approx(fast.scores["score"].to_numpy(), abs=1e-2)
        assert not slow.scores.equals(fast.scores)


def test_only_a_net_that_reads_plots_has_an_engine(recording, plotnet_run):
    assert "--engine does not apply to plotnet" in refused("train", recording, "--engine", "keras")
    assert "--engine does not apply to plotnet" in refused("spell", plotnet_run, recording, "--engine", "keras")


def test_a_callback_gets_its_validation_from_training_letters_and_can_stop_the_training(flashes):
    keras = load_keras()

    def trained(watch):
        stopping = keras.callbacks.EarlyStopping(min_delta=10)
        history = keras.callbacks.History()
        net = VGG16(channel=0, recipe="paper", size=32, learning_rate=1e-4, epochs=9, callbacks=[stopping, history])
        net.fit(flashes.get_data()[:240], flashes.metadata["target"][:240], watch=watch)
        return net, history.history

    X, y = flashes.get_data()[240:], flashes.metadata["target"][240:]
    (net, logs), (_, with_other_labels) = trained((X, y)), trained((X, 1 - y))
    assert len(net.history_) == len(logs["val_loss"]) == 2
    assert logs == with_other_labels
    with pytest.raises(plotcnn.PlotcnnError, match="fast engine cannot call"):
        fitted(MSV16(engine="fast", callbacks=[keras.callbacks.History()]), flashes)


def test_auto_takes_keras_where_tensorflow_sees_a_gpu(flashes, monkeypatch, request):
    """No GPU has been tried. This stands in for its driver and for TensorFlow's list of devices."""
    request.addfinalizer(engines.sees_gpu.cache_clear)
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.setattr("shutil.which", lambda name: f"/usr/bin/{name}")
    tf = import_module("plotcnn.models.backend").tf
    for devices, engine in (([], "fast"), ([tf.config.PhysicalDevice("/physical_device:GPU:0", "GPU")], "keras")):
        engines.sees_gpu.cache_clear()
        monkeypatch.setattr(tf.config, "get_visible_devices", lambda kind=None, devices=devices: devices)
        assert fitted(VGG16(channel=0, recipe="paper", epochs=1), flashes[:96]).trained_by_ == engine


def test_with_no_sign_of_a_gpu_tensorflow_is_not_asked(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "-1")
    code = "from plotcnn.models.image_nets.engines import sees_gpu; import sys\n"
    code += "print(sees_gpu(), 'tensorflow' in sys.modules)"
    assert in_process_of_its_own(code).stdout.split() == ["False", "False"]
