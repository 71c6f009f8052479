"""Nets as people who classify pictures write them."""

import json
import re
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from plotcnn.models import KerasNet
from tests.support.helpers import (
    few_channels,
    in_process_of_its_own,
    load_keras,
    may_warn,
    refused,
    saved,
    small_net,
    speller,
    succeed,
)

SIZE = 40
QUICK = {"recipe": "as-drawn", "epochs": 3, "learning_rate": 0.01}


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    return saved(few_channels(speller(boost=8)), tmp_path_factory.mktemp("calibration") / "calibration_raw.fif")


@pytest.fixture(scope="module")
def pictures():
    """Waveforms with a rise or a dip, as pixels, and their labels."""
    rng, y = np.random.default_rng(0), np.arange(96) % 2
    waveforms = 0.5 * rng.standard_normal((96, 3, 16)) + (4 * y - 2)[:, None, None] * (np.abs(np.arange(16) - 6) < 2)
    return plotcnn.draw(waveforms, plotcnn.PlotSettings(size=SIZE)), y


def linear(before, *, outputs=1, activation=None):
    """A net with nothing that would make up for pixels of the wrong range. `before` is applied to them."""
    keras = load_keras()
    pixels = keras.Input((SIZE, SIZE, 3))
    flat = keras.layers.Flatten()(keras.layers.AveragePooling2D(4)(before(keras, pixels)))
    return keras.Model(pixels, keras.layers.Dense(outputs, activation, kernel_initializer="zeros")(flat))


def fitted(net, pictures, **arguments):
    X, y = pictures
    return KerasNet(net, **QUICK | arguments).fit(X[:64], y[:64])


def accuracy(net, pictures):
    return net.score(pictures[0][64:], pictures[1][64:])


def as_it_is(keras, pixels):
    return pixels


def test_two_outputs_are_as_good_as_one(pictures):
    scores = [
        fitted(
            linear(as_it_is, outputs=outputs, activation=activation), pictures, learning_rate=rate
        ).decision_function(pictures[0])
        for outputs, activation, rate in ((1, None, 0.01), (2, None, 0.005), (2, "softmax", 0.005))
    ]
    assert np.array_equal(scores[0] > 0, pictures[1])
    assert scores[1] == pytest.approx(scores[0], abs=1e-2)  # two weights move apart twice as fast as one moves
    assert scores[2] == pytest.approx(scores[0], abs=1e-2)


FOR_255 = {
    "nested": lambda keras, x: keras.Sequential([keras.layers.Identity(), keras.layers.Rescaling(1 / 255)])(x),
    "not first": lambda keras, x: keras.layers.Rescaling(1 / 127.5, -1)(keras.layers.Resizing(SIZE, SIZE)(x)),
    "arithmetic": lambda keras, x: keras.applications.mobilenet_v2.preprocess_input(x),
    "normalised": lambda keras, x: keras.layers.Normalization(mean=[124, 116, 104], variance=[58**2] * 3)(x),
}


@pytest.mark.parametrize("kind", FOR_255)
def test_a_net_that_expects_255_gets_it_and_its_export_takes_what_every_export_does(pictures, kind):
    net = fitted(linear(FOR_255[kind]), pictures)
    assert (net.pixel_range_, accuracy(net, pictures)) == (255, 1)
    assert np.ptp(scores := net.decision_function(pictures[0])) > 1
    assert net.to_keras()(pictures[0] / 255).numpy().ravel() == pytest.approx(scores, abs=1e-3)


@pytest.mark.parametrize(
    ("before", "white"),
    [
        (lambda keras, x: keras.layers.RandomBrightness(0.1)(x), 255),
        (lambda keras, x: keras.applications.resnet.preprocess_input(x), 255),
        (lambda keras, x: keras.layers.RandomBrightness(0.1, value_range=(0, 1))(x), 1),
        (lambda keras, x: keras.layers.RandomContrast(0.1)(x), 1),
        (lambda keras, x: keras.layers.Rescaling(2, -1)(x), 1),
        (lambda keras, x: keras.layers.Rescaling(1 / 255)(keras.layers.Rescaling(255)(x)), 1),
        (lambda keras, x: keras.layers.Normalization(mean=[0.5] * 3, variance=[0.05] * 3)(x), 1),
    ],
)
@may_warn("has collapsed")
def test_the_range_is_told_by_what_the_layers_do(pictures, before, white):
    assert fitted(linear(before), pictures, epochs=1).pixel_range_ == white


def test_a_doubt_is_said_and_the_flag_settles_it_for_good(calibration):
    linear(lambda keras, x: keras.layers.Rescaling(1 / 12)(x)).save("mine.keras")
    command = ("train", calibration, "--net", "mine.keras", "--recipe", "as-drawn", "--epochs", 2, "--out", "run")
    assert "--pixel-range settles it" in succeed(*command).stderr
    assert "--pixel-range" not in succeed(*command, "--pixel-range", 255, "--overwrite").stderr
    run = plotcnn.load_run("run")
    assert run.decoder.pixel_range_ == 255
    assert plotcnn.train(calibration, net="mine.keras", recipe="as-drawn", epochs=2, pixel_range=255).metrics[
        "auc"
    ] == pytest.approx(run.metrics["auc"])


@pytest.mark.parametrize(
    ("layer", "harm"),
    [
        (lambda layers: layers.RandomFlip("horizontal"), "runs time backward\\. "),
        (lambda layers: layers.RandomFlip(), "backward and turns a rise into a fall"),
        (lambda layers: layers.RandomRotation(0.2), "72 degrees, which mixes time with voltage"),
        (lambda layers: layers.RandomRotation(0.01), None),
    ],
)
def test_flips_and_large_rotations_are_warned_of(pictures, layer, harm, recwarn):
    fitted(linear(lambda keras, x: keras.Sequential([layer(keras.layers)])(x)), pictures, epochs=1)
    said = [str(each.message) for each in recwarn if each.category is plotcnn.PlotcnnWarning]
    assert [bool(re.search(harm, message)) for message in said] == [True] * bool(harm)


def with_batch_norm(keras, pixels):
    return keras.layers.BatchNormalization()(keras.layers.Conv2D(4, 3, padding="same", activation="relu")(pixels / 4))


def test_batch_normalisation_has_the_training_pictures_statistics_after_a_few_steps(pictures):
    net = fitted(linear(with_batch_norm), pictures)
    model = net.to_keras()
    convolution, norm = (layer for layer in model.layers if layer.name.startswith(("conv", "batch")))
    seen = convolution(pictures[0][:64] / 255 / 4).numpy()
    assert norm.moving_mean.numpy() == pytest.approx(seen.mean(axis=(0, 1, 2)), rel=0.01, abs=1e-6)
    assert norm.moving_variance.numpy() == pytest.approx(seen.var(axis=(0, 1, 2)), rel=0.01, abs=1e-6)
    assert (norm.momentum, accuracy(net, pictures), net.history_[-1]["accuracy"]) == (0.99, 1, 1)


@may_warn("has collapsed", "no better than chance", "is constant")
def test_a_stock_backbone_stays_frozen_under_a_new_head(calibration):
    keras = load_keras()
    backbone = keras.applications.MobileNetV3Small((64, 64, 3), minimalistic=True, include_top=False, weights=None)
    backbone = keras.Model(backbone.input, backbone.get_layer("expanded_conv_project_bn").output)
    backbone.trainable = False
    head = [keras.layers.Flatten(), keras.layers.Dense(2, "softmax")]
    model = keras.Sequential([keras.Input((64, 64, 3)), backbone, *head])
    model.save("mine.keras")
    run = plotcnn.train(calibration, net="mine.keras", recipe="as-drawn", epochs=1)
    *frozen, kernel, _ = run.to_keras().get_weights()
    assert all(map(np.array_equal, frozen, backbone.get_weights()))
    assert not np.array_equal(kernel, model.get_weights()[-2])
    assert (run.decoder.pixel_range_, run.decoder.plots_.size) == (255, 64)


def test_a_checkpoint_is_the_users_own_model(pictures):
    keras, model = load_keras(), linear(lambda keras, x: with_batch_norm(keras, FOR_255["nested"](keras, x)))
    net = fitted(model, pictures, callbacks=[keras.callbacks.ModelCheckpoint("last.keras")])
    loaded = keras.saving.load_model("last.keras")
    assert [layer.name for layer in loaded.layers] == [layer.name for layer in model.layers]
    assert loaded(pictures[0].astype("float32")).numpy().ravel() == pytest.approx(
        net.decision_function(pictures[0]), abs=1e-3
    )


def of_any_size(keras):
    layers = [keras.layers.Conv2D(2, 3, activation="relu"), keras.layers.GlobalMaxPooling2D(), keras.layers.Dense(1)]
    return keras.Sequential([keras.Input((None, None, 3)), *layers])


def in_bfloat16(keras):
    layers = [keras.layers.AveragePooling2D(4), keras.layers.Flatten(), keras.layers.Dense(1, dtype="mixed_bfloat16")]
    return keras.Sequential([keras.Input((SIZE, SIZE, 3)), *layers])


def subclassed(keras):
    @keras.saving.register_keras_serializable("tests")
    class Mine(keras.Model):
        def __init__(self, **options):
            super().__init__(**options)
            self.pool, self.dense = keras.layers.AveragePooling2D(10), keras.layers.Dense(1)

        def call(self, pixels):
            return self.dense(keras.ops.reshape(self.pool(pixels), (-1, 4 * 4 * 3)))

    return Mine()


@pytest.mark.parametrize("net", [lambda _: linear(FOR_255["normalised"]), in_bfloat16, of_any_size, subclassed])
@may_warn("no better than chance")
def test_the_onnx_of_an_awkward_net_takes_one_input_and_gives_our_scores(calibration, net):
    run = plotcnn.train(calibration, net=net(load_keras()), size=SIZE, out="run", **QUICK | {"epochs": 1})
    assert f"({SIZE}, {SIZE}, 3) pixels from 0 to 1" in succeed("export", "run", "--out", "net.onnx").stdout
    plotcnn.render(few_channels(speller(text="H", boost=8, seed=1)), "plots", run=run)
    tensors = np.load("plots/tensors.npy")
    session = pytest.importorskip("onnxruntime").InferenceSession("net.onnx")
    (scores,) = session.run(None, {"input": tensors / np.float32(255)})
    ours = run.decoder.decision_function(tensors)
    assert scores.ravel() == pytest.approx(ours, abs=np.ptp(ours) / 20)


def test_an_onnx_file_that_scores_otherwise_is_not_kept(calibration, monkeypatch):
    keras = load_keras()
    plotcnn.train(calibration, net=linear(as_it_is), out="run", **QUICK)
    export, other = keras.Model.export, linear(as_it_is)
    other(np.zeros((2, SIZE, SIZE, 3)))
    monkeypatch.setattr(keras.Model, "export", lambda _, *given, **how: export(other, *given, **how))
    assert "gives other scores" in refused("export", "run", "--out", "net.onnx")
    assert not Path("net.onnx").exists()


def declaring(name, model, old, new):
    """Save a model, and then change its description as no model in memory could be."""
    model.save("honest.keras")
    with zipfile.ZipFile("honest.keras") as honest, zipfile.ZipFile(name, "w") as changed:
        for member in honest.namelist():
            content = honest.read(member)
            changed.writestr(member, content.replace(old, new) if member == "config.json" else content)
    return name


UNDER_A_CAP = """
import json, resource, sys
from plotcnn.models import backend
import plotcnn
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2 * 10**9,) * 2)
said = []
for net in sys.argv[2:]:
    try:
        plotcnn.train(sys.argv[1], net=net, recipe="as-drawn")
    except plotcnn.PlotcnnError as error:
        said.append(str(error))
print(json.dumps(said))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory as Linux does")
def test_an_enormous_layer_is_refused_under_a_cap_on_memory(calibration):
    keras = load_keras()
    unbuilt = keras.Sequential([keras.layers.Flatten(), keras.layers.Dense(7), keras.layers.Dense(1)])
    growing = linear(
        lambda keras, x: keras.layers.GlobalMaxPooling2D(keepdims=True)(keras.layers.UpSampling2D(7)(x)) + x
    )
    files = [
        declaring("dense.keras", linear(as_it_is, outputs=7), b'"units": 7', b'"units": 900000000'),
        declaring("unbuilt.keras", unbuilt, b'"units": 7', b'"units": 900000'),
        declaring("growing.keras", growing, b"[7, 7]", b"[9000, 9000]"),
        declaring("input.keras", linear(as_it_is), b"40, 40", b"90000, 90000"),
        declaring("deep.keras", linear(as_it_is), b'"units": 1', b'"units": ' + b"[" * 9000 + b"]" * 9000),
    ]
    done = in_process_of_its_own(UNDER_A_CAP, calibration, *files)
    limits = ["300,000,000", "300,000,000", "50,000,000", "32 and 512", "100 levels"]
    for file, limit, said in zip(files, limits, json.loads(done.stdout), strict=True):
        assert re.search(f"{file}: .*limits? (of|are) {limit}", said)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_a_full_temporary_folder_is_named_and_out_is_not(calibration, monkeypatch, tmp_path):
    small_net().save("mine.keras")
    plotcnn.render(calibration, "plots")
    make = tempfile.mkdtemp

    def full_folder(*given, **how):
        Path(folder := make(*given, **how), "net.keras").symlink_to("/dev/full")
        return folder

    monkeypatch.setattr(tempfile, "mkdtemp", full_folder)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: Path("/dev/full").open("r+b"))  # noqa: SIM115
    for source in (calibration, "plots"):
        said = refused("train", source, "--net", "mine.keras", "--recipe", "as-drawn", "--out", "my-run")
        assert re.search("the temporary folder .*No space left.*TMPDIR", said)
        assert "my-run" not in said
