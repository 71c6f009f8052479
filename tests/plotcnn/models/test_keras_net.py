"""The user's own net."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

import plotcnn
from plotcnn.models import KerasNet
from plotcnn.models.image_nets.keras_engine import KerasEngine
from tests.support.helpers import few_channels, load_keras, metrics, refused, saved, small_net, speller, succeed

QUICK = ("--epochs", 2, "--learning-rate", 0.01)


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    return saved(few_channels(speller(boost=8)), tmp_path_factory.mktemp("calibration") / "calibration_raw.fif")


def message():
    return speller(text="HI", boost=8, seed=1)


def in_file(model, name="mine.keras"):
    model.save(name)
    return Path(name)


def squaring_layer():
    class Squared(load_keras().layers.Layer):
        def call(self, pixels):
            return pixels * pixels

    return Squared


@pytest.mark.parametrize(("recipe", "activation"), [("tuned", None), ("paper", "sigmoid")])
def test_a_net_from_a_file_gets_a_report_and_spells_and_explains_without_the_file(calibration, recipe, activation):
    net = in_file(small_net(activation=activation))
    succeed("train", calibration, "--net", net, "--recipe", recipe, *QUICK, "--out", "run")
    net.unlink()
    assert metrics(Path("run"))["decoded"] == "O5"
    assert metrics(Path("run"))["parameters"] == small_net().count_params()
    report = Path("run/report.html").read_text(encoding="utf-8")
    assert "Learning curves" in report
    assert "mine.keras" in report
    assert plotcnn.spell("run", message()).text == "HI"
    (why,) = plotcnn.explain("run", message(), letters=[1])
    assert why.winner.symbol == "H"
    assert why.winner.evidence.sum() > why.runner_up.evidence.sum()


def test_a_probability_is_read_as_the_same_net_s_logit(calibration):
    flashes = plotcnn.load_flashes(calibration)
    X, y = flashes.get_data(), flashes.metadata["target"]
    keras = load_keras()
    nested = keras.Sequential([keras.Input((150, 150, 3)), small_net(activation="sigmoid"), keras.layers.Flatten()])
    of_logit, of_probability = (KerasNet(net, recipe="paper", epochs=1).fit(X, y) for net in (small_net(), nested))
    assert (of_logit.gives_probability_, of_probability.gives_probability_) == (False, True)
    assert np.ptp(of_logit.decision_function(X[:20])) > 0.1
    assert np.corrcoef(of_logit.decision_function(X[:20]), of_probability.decision_function(X[:20]))[0, 1] > 0.98
    assert of_probability.decision_function(X[:20]).min() < 0


def test_every_shuffle_starts_from_the_weights_in_the_file(calibration, monkeypatch):
    model, starts, train = small_net(), [], KerasEngine.train
    model.set_weights([np.random.default_rng(0).random(weight.shape) / 10 for weight in model.get_weights()])

    def remember_and_train(engine, plan):
        starts.append(engine.weights())
        train(engine, plan)

    monkeypatch.setattr(KerasEngine, "train", remember_and_train)
    flags = ("--recipe", "paper", "--shuffles", 2, "--out", "check")
    succeed("validate", "permutation", calibration, "--net", in_file(model), *QUICK, *flags)
    assert len(starts) == 3
    assert all(all(map(np.array_equal, start, model.get_weights())) for start in starts)
    assert metrics(Path("check"))["auc"] > max(metrics(Path("check"))["permuted_auc"])


def test_nets_are_compared_under_their_own_names(calibration):
    nets = ("--net", in_file(small_net(), "one.keras"), "--net", in_file(small_net(), "other.keras"))
    succeed("compare", calibration, "--arch", "lda", *nets, *QUICK, "--out", "compared")
    methods = metrics(Path("compared"))["methods"]
    assert list(methods) == ["lda", "one.keras", "other.keras"]
    assert methods["one.keras"]["auc"] == methods["other.keras"]["auc"] > 0.9


def test_the_boost_check_takes_a_net():
    flags = ("--levels", "0,8", "--text", "CALIBRATION", "--repetitions", 2, "--recipe", "paper", "--out", "check")
    succeed("validate", "boost", "--net", in_file(small_net(8)), *QUICK, *flags)
    assert metrics(Path("check"))["passed"]


def two_inputs():
    keras = load_keras()
    inputs = [keras.Input((150, 150, 3)) for _ in range(2)]
    return keras.Model(inputs, small_net()(keras.layers.Add()(inputs)))


def frozen():
    model = small_net()
    model.trainable = False
    return model


def taking_the_log_of_black():
    keras = load_keras()
    pixels = keras.Input((150, 150, 3))
    return keras.Model(pixels, small_net()(keras.ops.log(pixels)))


FAULTS = {
    "has a Lambda layer.*Rescaling": lambda: small_net(first=[load_keras().layers.Lambda(lambda x: 2 * x)]),
    "needs Squared, which is not part of Keras.*custom_objects": lambda: small_net(first=[squaring_layer()()]),
    r"shape \(150, 150, 8\).*keras.Input\(\(150, 150, 3\)\)": lambda: small_net(8),
    r"output of shape \(3,\).*Dense\(1\)": lambda: small_net(outputs=3, activation="softmax"),
    "softmax of one value": lambda: small_net(activation="softmax"),
    "has 2 inputs": two_inputs,
    "no trainable weights": frozen,
    "loss turned to NaN.*--learning-rate": taking_the_log_of_black,
}


@pytest.mark.filterwarnings("ignore:You are using a softmax")
@pytest.mark.parametrize("fault", FAULTS)
def test_a_net_that_cannot_work_is_named_with_the_fix_and_leaves_no_run(calibration, fault, tmp_path):
    said = refused("train", calibration, "--net", in_file(FAULTS[fault]()), "--recipe", "paper", "--out", "run")
    assert re.search(f"mine.keras: .*{fault}", said)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.keras"]


def test_files_and_flags_that_are_no_net(calibration):
    whole = in_file(small_net())
    Path("cut.keras").write_bytes(whole.read_bytes()[:2000])
    Path("old.h5").write_bytes(b"\x89HDF")
    for name, cause in (("cut.keras", "is cut short"), ("old.h5", "is not a .keras file"), ("no.keras", "no such")):
        assert f"{name}: {cause}" in refused("train", calibration, "--net", name)
    assert "takes the place of --arch" in refused("train", calibration, "--net", whole, "--arch", "msv16")
    assert "only the paper's three" in refused("train", calibration, "--net", whole, "--engine", "fast")


def test_a_lambda_in_a_run_is_not_run_even_where_the_user_allows_that_elsewhere(calibration, monkeypatch):
    run = plotcnn.train(calibration, net=small_net(), recipe="paper", epochs=1)
    keras = load_keras()
    marking = keras.layers.Lambda(lambda x: (open("ran", "w").close(), x)[1], output_shape=(150, 150, 3))  # noqa: PTH123
    run.decoder.weights_["net.keras"] = np.frombuffer(in_file(small_net(first=[marking])).read_bytes(), np.uint8)
    run.save("run")
    Path("ran").unlink(missing_ok=True)
    monkeypatch.setattr("keras.src.saving.serialization_lib.in_safe_mode", lambda: False)
    assert "has a Lambda layer" in refused("spell", "run", calibration)
    assert not Path("ran").exists()


def test_own_layers_in_python(calibration):
    layer = squaring_layer()
    model = small_net(first=[layer()])
    before = model.get_weights()
    run = plotcnn.train(calibration, net=model, recipe="paper", epochs=2, learning_rate=0.01, out="run")
    assert plotcnn.spell(run, message()).text == "HI"
    assert all(map(np.array_equal, before, model.get_weights()))
    assert clone(run.decoder).net is model
    with pytest.raises(plotcnn.PlotcnnError, match="needs Squared"):
        plotcnn.spell("run", message())
    assert plotcnn.spell(plotcnn.load_run("run", custom_objects={"Squared": layer}), message()).text == "HI"


def test_a_function_is_given_the_planes_and_the_seed_decides_its_weights(calibration):
    keras = load_keras()

    def build(planes):
        layers = [keras.layers.AveragePooling2D(15), keras.layers.Dropout(0.5), keras.layers.Flatten()]
        return keras.Sequential([keras.Input((150, 150, planes)), *layers, keras.layers.Dense(1)])

    flashes = plotcnn.load_flashes(calibration)
    X, y = flashes.get_data(), flashes.metadata["target"]
    first, again, other = (KerasNet(build, recipe="paper", epochs=1, seed=seed).fit(X, y) for seed in (0, 0, 1))
    scores = first.decision_function(X[:9])
    assert np.array_equal(scores, again.decision_function(X[:9]))
    assert not np.allclose(scores, other.decision_function(X[:9]))
    assert np.array_equal(scores, pickle.loads(pickle.dumps(first.set_params(net=None))).decision_function(X[:9]))
