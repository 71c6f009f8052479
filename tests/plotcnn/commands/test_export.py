"""Nets that are taken away, and the log for TensorBoard."""

import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import plotcnn
from plotcnn.preprocessing.flashes import load
from tests.support.helpers import (
    few_channels,
    in_process_of_its_own,
    may_warn,
    refused,
    saved,
    small_net,
    speller,
    succeed,
)

ELSEWHERE = """
import json, sys
sys.modules["plotcnn"] = None  # so that importing it would fail
import keras, numpy as np, onnxruntime
found = {}
for name in sys.argv[1:]:
    inputs = np.load(f"{name.split('.')[0]}.npy").astype(np.float32)
    if name.endswith(".onnx"):
        (scores,) = onnxruntime.InferenceSession(name).run(None, {"input": inputs})
    else:
        scores = keras.saving.load_model(name, safe_mode=True)(inputs).numpy()
    found[name] = scores.ravel().tolist()
print(json.dumps(found))
"""


def calibration():
    return few_channels(speller(boost=8))


def message():
    return speller(text="H", boost=8, seed=1)


def test_exported_nets_score_as_the_run_does_in_a_process_without_plotcnn(msv16_run):
    plotcnn.load_run(msv16_run).save("tuned")
    plotcnn.train(calibration(), arch="vgg16", channel="Pz", recipe="paper", epochs=1, out="one-channel")
    plotcnn.train(calibration(), net=small_net(activation="sigmoid"), recipe="as-drawn", epochs=1, out="own")
    plotcnn.train(calibration(), arch="eegnet", epochs=1, out="eegnet")
    expected = {}
    for name in ("tuned", "one-channel", "own", "eegnet"):
        run = plotcnn.load_run(name)
        X = load(message(), plotcnn.ReadOptions(), run.setup).X[:12]
        plots = name != "eegnet" and plotcnn.render(message(), f"{name}-plots", run=name, single=True)
        np.save(name, np.load(f"{name}-plots/tensors.npy")[:12] / 255 if plots else X)
        slope, offset = run.decoder.calibration_ or (1, 0)
        logits = (run.decoder.decision_function(X) - offset) / slope
        endings = ["keras"] if name == "tuned" else ["keras", "onnx"]  # 24 million weights take long to convert
        for file in (f"{name}.{ending}" for ending in endings):
            succeed("export", name, "--out", file)
            expected[file] = expit(logits) if name == "own" else logits
    done = in_process_of_its_own(ELSEWHERE, *expected)
    assert done.returncode == 0, done.stderr
    for file, scores in json.loads(done.stdout).items():
        assert scores == pytest.approx(expected[file], abs=np.ptp(expected[file]) / 100), file


@pytest.mark.parametrize(
    ("arch", "recipe"), [("bn3", "paper"), *((arch, "tuned") for arch in ("mscnn", "cnn-re", "ogmp", "rsvp-cnn"))]
)
@may_warn("no better than chance")
def test_the_other_papers_nets_bring_their_scaling_and_only_keras_own_layers(arch, recipe):
    run = plotcnn.train(calibration(), arch=arch, recipe=recipe, epochs=1, train_letters=2, test=message())
    X = load(message(), plotcnn.ReadOptions(), run.setup).X[:12]
    X[0, 1] *= 1000  # a wild channel
    X[1] *= 10  # one that is clipped
    model = run.to_keras()
    assert model(X.astype(np.float32)).numpy()[:, 0] == pytest.approx(run.decoder.decision_function(X), abs=1e-3)
    assert "plotcnn" not in model.to_json()


@may_warn("no better than chance")
def test_what_cannot_be_exported_says_why(plotnet_run):
    assert "plotnet is computed in NumPy" in refused("export", plotnet_run, "--out", "net.keras")
    assert "must end in .keras or .onnx" in refused("export", plotnet_run, "--out", "net.h5")
    plotcnn.train(calibration(), arch="mscnn", recipe="paper", epochs=1, train_letters=2, test=message(), out="paper")
    assert "paper: under its paper's recipe" in refused("export", "paper", "--out", "net.keras")
    assert not list(Path().glob("net.*"))


@pytest.mark.parametrize("ending", ["keras", "onnx"])
def test_only_an_earlier_export_is_overwritten(ending):
    small_net().save("mine.keras")
    plotcnn.train(calibration(), net="mine.keras", recipe="as-drawn", epochs=1, out="run")
    succeed("export", "run", "--out", f"net.{ending}")
    assert "Add --overwrite" in refused("export", "run", "--out", f"net.{ending}")
    succeed("export", "run", "--out", f"net.{ending}", "--overwrite")
    assert "did not write it" in refused("export", "run", "--out", "mine.keras", "--overwrite")


def test_the_log_holds_the_learning_curves_and_is_replaced_with_its_run():
    events = import_module("plotcnn.models.backend").tf.compat.v1.train.summary_iterator
    small_net().save("mine.keras")
    command = ("train", saved(calibration(), Path("eeg_raw.fif")), "--net", "mine.keras", "--recipe", "as-drawn")
    for epochs in (3, 2):
        succeed(*command, "--epochs", epochs, "--tensorboard", "--out", "run", "--overwrite")
    for side, key in (("train", "loss"), ("test", "test_loss")):
        (log,) = Path("run/tensorboard", side).iterdir()
        values = [value for event in events(str(log)) for value in event.summary.value if value.tag == "epoch_loss"]
        history = plotcnn.load_run("run").decoder.history_
        assert [value.simple_value for value in values] == pytest.approx([point[key] for point in history])
    assert "not trained in epochs" in refused("train", "eeg_raw.fif", "--tensorboard")
