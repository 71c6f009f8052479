"""The recipe that shows a net the pictures themselves."""

import json
import pickle
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import plotcnn
from plotcnn.models import KerasNet
from plotcnn.models.image_nets.fast.learner import Learner
from plotcnn.plots.framing import Frame
from plotcnn.plots.pictures import from_pixels, pixels_of
from tests.support.helpers import (
    few_channels,
    load_keras,
    may_warn,
    metrics,
    refused,
    saved,
    small_net,
    speller,
    succeed,
)

QUICK = {"recipe": "as-drawn", "epochs": 3, "learning_rate": 0.01}
FLAGS = ("--recipe", "as-drawn", "--epochs", 3, "--learning-rate", 0.01)


def message():
    return few_channels(speller(text="HI", boost=8, seed=1))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A recording, its set of pictures, a small net, and the run of that net on that set."""
    folder = tmp_path_factory.mktemp("as-drawn")
    plotcnn.render(saved(few_channels(speller(boost=8)), folder / "calibration_raw.fif"), folder / "plots")
    small_net().save(folder / "small.keras")
    succeed("train", folder / "plots", "--net", folder / "small.keras", *FLAGS, "--out", folder / "run")
    return folder


@pytest.fixture
def batches(monkeypatch):
    """Each plot's bytes with its label, as the fast engine gets them. It is spared the learning."""
    seen = set()
    monkeypatch.setattr(
        Learner,
        "train",
        lambda _, plots, labels, rate: seen.update(zip(map(np.ndarray.tobytes, plots), labels, strict=True)),
    )
    return seen


def training_plots(plots):
    """The first four letters of six train."""
    index, tensors = pd.read_csv(plots / "index.csv")[:48], np.load(plots / "tensors.npy")[:48]
    return set(zip(map(np.ndarray.tobytes, tensors), index["target"], strict=True))


@pytest.mark.parametrize("source", ["plots", "calibration_raw.fif"])
@may_warn("no better than chance")
def test_the_batches_are_the_stored_pixels_with_their_own_labels(folder, source, batches):
    run = plotcnn.train(folder / source, recipe="as-drawn", epochs=1)
    assert batches == training_plots(folder / "plots")
    assert run.arch == "msv16"
    assert not any(name.startswith("whitening") for name in run.decoder.weights_)


def test_keras_gets_those_pixels_over_255(folder):
    keras, tf, seen = load_keras(), import_module("tensorflow"), set()

    class Spy(keras.layers.Layer):
        def call(self, pixels, training=False):
            if training:
                tf.numpy_function(lambda batch: seen.update(map(np.ndarray.tobytes, batch)), [pixels], [])
            return pixels

    plotcnn.train(folder / "plots", net=small_net(first=[Spy()]), **QUICK)
    assert seen == {(tensor / np.float32(255)).tobytes() for tensor in np.load(folder / "plots" / "tensors.npy")[:48]}


@may_warn("no better than chance")
def test_a_picture_that_the_user_has_changed_is_shown_as_it_now_is(folder, batches):
    plots = shutil.copytree(folder / "plots", Path("plots"))
    tensors = np.load(plots / "tensors.npy")
    tensors[3, ..., 1] = np.random.default_rng(0).integers(256, size=(150, 150))
    Image.fromarray(tensors[3, ..., 1].copy()).convert("RGB").save(next(plots.glob("plots/000003_001_*.png")))
    plotcnn.train(plots, recipe="as-drawn", epochs=1)
    assert {plot for plot, _ in batches} == set(map(np.ndarray.tobytes, tensors[:48]))


@may_warn("no better than chance")
def test_chosen_channels_keep_their_own_pictures(folder, batches):
    tensors = np.load(folder / "plots" / "tensors.npy")[:48]
    options = plotcnn.ReadOptions(channels="PO8,Cz")
    plotcnn.train(folder / "plots", recipe="as-drawn", epochs=1, options=options)
    assert {plot for plot, _ in batches} == {tensor[..., [2, 0]].tobytes() for tensor in tensors}
    batches.clear()
    run = plotcnn.train(folder / "plots", arch="vgg16", recipe="as-drawn", epochs=1, options=options)
    chosen = ["Cz", "Pz", "PO8"].index(run.decoder.channels_[0])
    assert {plot for plot, _ in batches} == {tensor[..., chosen].tobytes() for tensor in tensors}


@pytest.mark.parametrize("single", [False, True])
def test_the_run_draws_a_recording_just_as_its_set_was_drawn(folder, single):
    recording = folder / "calibration_raw.fif"
    plotcnn.render(recording, "plots", style="line", single=single)
    plotcnn.train("plots", net=small_net(), out="run", **QUICK)
    plotcnn.render(recording, "again", run="run")
    assert np.array_equal(np.load("again/tensors.npy"), np.load("plots/tensors.npy"))
    from_eeg, from_pictures = (
        plotcnn.spell("run", source, always_answer=True, delay=0) for source in (recording, "plots")
    )
    assert from_eeg.text == from_pictures.text == "GATTO5"
    odds = [[1 - letter.probability for letter in spelling.letters] for spelling in (from_eeg, from_pictures)]
    assert odds[0] == pytest.approx(odds[1], rel=1e-2, abs=1e-12)


def test_it_spells_and_explains_a_new_recording_and_its_pictures(folder):
    plotcnn.render(message(), "message")
    for source in (message(), "message"):
        assert plotcnn.spell(folder / "run", source).text == "HI"
        (why,) = plotcnn.explain(folder / "run", source, "why", letters=[2], overwrite=True)
        assert why.winner.symbol == "I"
        assert 200 <= np.mean(why.window) <= 600
    assert why.winner.pictures.shape == (3, 150, 150, 3)


def test_pictures_that_were_drawn_otherwise_are_refused(folder):
    plotcnn.render(message(), "lines", style="line")
    plotcnn.render(message(), "singles", single=True)
    assert "lines: holds line plots of averages" in refused("spell", folder / "run", "lines")
    assert "singles: holds area plots of single flashes" in refused("spell", folder / "run", "singles")
    assert "holds line plots" in refused("train", folder / "plots", "lines", "--recipe", "as-drawn")
    assert "only pictures, or only" in refused("train", folder / "plots", folder / "calibration_raw.fif", *FLAGS)
    assert "Give --style" in refused("train", folder / "plots", "--recipe", "as-drawn", "--style", "line")
    assert "cannot be moved in time" in refused("spell", folder / "run", folder / "plots", "--delay", 50)
    assert "lda cannot learn from pictures" in refused(
        "train", folder / "plots", "--arch", "lda", "--recipe", "as-drawn"
    )


def test_a_copy_of_the_training_pictures_is_no_test(folder):
    shutil.copytree(folder / "plots", "copy")
    assert "also in the training data" in refused("train", folder / "plots", "--test", "copy", *FLAGS)


def test_a_set_trains_and_a_recording_tests(folder):
    run = plotcnn.train(folder / "plots", test=message(), net=small_net(), **QUICK)
    assert (run.metrics["decoded"], list(run.metrics["letter_accuracy"])) == ("HI", ["1", "2", "3", "4"])
    assert run.metrics["leak_check"]["summary"].startswith("No test letter")


def test_two_recordings_train_and_a_set_tests(folder):
    plotcnn.render(message(), "message")
    files = [folder / "calibration_raw.fif", few_channels(speller(text="MORE", boost=8, seed=2))]
    assert plotcnn.train(files, test="message", net=small_net(), **QUICK).metrics["decoded"] == "HI"


def test_the_papers_table_takes_pictures_as_drawn(batches):
    Path("als").mkdir()
    plotcnn.render(
        speller(text="TRAININGLETTERSAB", repetitions=1).pick(["Cz", "Pz", "Flash stim", "Target stim"]), "als/A01"
    )
    succeed("reproduce", "als", "--arch", "vgg16", "--recipe", "as-drawn", "--epochs", 1, "--out", "table")
    assert metrics(Path("table"))["channel_chosen_on_test_letters"][0]["channel"] in ("Cz", "Pz")


def test_a_set_of_an_earlier_release_still_gives_its_settings(folder):
    plots = shutil.copytree(folder / "plots", Path("plots"))
    content = json.loads((plots / "render.json").read_text())
    del content["clip"], content["level_segments"], content["pictures"], content["preprocessing"]["as_drawn"]
    (plots / "render.json").write_text(json.dumps(content))
    plotcnn.render(folder / "calibration_raw.fif", "again", run=plotcnn.train(plots, net=small_net(), **QUICK))
    assert np.array_equal(np.load("again/tensors.npy"), np.load("plots/tensors.npy"))


def test_whitened_pictures_spell_others_of_their_kind(recording, msv16_run):
    plotcnn.render(recording, "whitened", run=msv16_run)
    plotcnn.render(speller(text="HI", seed=1), "message", run=msv16_run)
    plotcnn.train("whitened", net=small_net(8), out="run", **QUICK)
    assert plotcnn.spell("run", "message").text == "HI"
    assert "does not hold the whitening" in refused("spell", "run", recording)


def test_the_other_recipes_say_that_they_redraw_and_the_reports_show_what_the_net_got(folder):
    said = succeed(
        "train", folder / "plots", "--net", folder / "small.keras", *FLAGS[2:], "--recipe", "paper", "--out", "run"
    )
    (line,) = (line for line in said.stderr.splitlines() if "as-drawn" in line)
    assert "redraws" in line
    for run, redrawn in ((Path("run"), True), (folder / "run", False)):
        report = (run / "report.html").read_text(encoding="utf-8")
        assert "Pictures that the net was trained on" in report
        assert ("redraws" in report) == redrawn


@pytest.mark.parametrize("recipe", ["tuned", "paper", "as-drawn"])
@may_warn("unlike the linear teacher", "no better than chance")
def test_the_pictures_in_the_report_were_in_the_batches(folder, batches, recipe):
    plots, labels = plotcnn.train(folder / "plots", arch="msv16", recipe=recipe, epochs=1).decoder.training_plots()
    assert (labels > 0.5).tolist() == [True, True, False, False]
    assert len(set(map(np.ndarray.tobytes, plots))) == 4
    assert set(zip(map(np.ndarray.tobytes, plots), labels, strict=True)) <= batches


def test_the_checks_and_the_comparison_take_pictures_as_drawn(folder):
    net = ("--net", folder / "small.keras", *FLAGS)
    succeed("validate", "permutation", folder / "plots", *net, "--shuffles", 2, "--out", "check")
    assert metrics(Path("check"))["auc"] == metrics(folder / "run")["auc"] > max(metrics(Path("check"))["permuted_auc"])
    succeed("compare", folder / "plots", "--arch", "lda", *net, "--out", "compared")
    assert metrics(Path("compared"))["methods"]["small.keras"]["auc"] == metrics(folder / "run")["auc"]


def test_an_array_of_pixels_is_pictures_too(folder):
    tensors, y = np.load(folder / "plots" / "tensors.npy"), pd.read_csv(folder / "plots" / "index.csv")["target"]
    net = KerasNet(small_net(), **QUICK).fit(tensors[:48], y[:48])
    assert net.predict(tensors[48:]).tolist() == net.predict(tensors[48:] / 255).tolist() == y[48:].tolist()
    assert plotcnn.load_run(folder / "run").decoder.predict(tensors[48:]).tolist() == y[48:].tolist()


def test_a_worker_gets_the_pixels_themselves():
    pixels = np.random.default_rng(0).integers(256, size=(3, 150, 150, 2), dtype=np.uint8)
    sent = pickle.dumps(from_pixels(pixels, None))
    assert np.array_equal(pixels_of(pickle.loads(sent), Frame()), pixels)
    assert len({repr(picture) for picture in pickle.loads(sent)}) == 3


def with_axes(folder, raw, background="white"):
    """As someone would draw Pz with matplotlib: in colour, with axes, a grid and a title."""
    Path(folder).mkdir()
    flashes, rows = plotcnn.load_flashes(raw), []
    figure = Figure((3, 2), 60, facecolor=background)
    axes = figure.add_subplot(ylim=(-60, 60), title="Pz (µV)", facecolor=background)
    axes.grid()
    (line,) = axes.plot(flashes.times, np.zeros(len(flashes.times)), color="crimson", linewidth=4)
    for (trial, code, target), own in flashes.metadata.groupby(["trial", "code", "target"]).indices.items():
        line.set_ydata(flashes.get_data("Pz")[own].mean(axis=0)[0] * 1e6)
        figure.savefig(Path(folder, name := f"{trial} {code}.png"))
        rows.append({"file": name, "trial": trial, "code": code, "channel": "Pz", "target": target})
    pd.DataFrame(rows).to_csv(Path(folder, "index.csv"), index=False)


def test_pictures_with_axes_text_and_colour(recording):
    matrix = ("--matrix", "AB/CD")
    with_axes("theirs", speller(text="ABCDDCBABD", matrix="AB/CD", boost=8))
    with_axes("message", speller(text="CAB", matrix="AB/CD", boost=8, seed=1))
    assert "--recipe as-drawn" in refused("train", "theirs", *matrix)
    for planes, made_grey in ((1, True), (3, False)):
        small_net(planes).save("mine.keras")
        said = succeed("train", "theirs", "--net", "mine.keras", *FLAGS, *matrix, "--out", "run", "--overwrite").stderr
        assert ("made grey" in said) == made_grey
        assert plotcnn.spell("run", "message").text == "CAB"

    Path("phrases.txt").write_text("cab\n")
    for command in (("spell",), ("explain", "--out", "why"), ("simulate", "--text", "phrases.txt")):
        assert "cannot draw a recording in their way" in refused(command[0], "run", recording, *command[1:])
    assert "of the way across the picture" in succeed("explain", "run", "message", "--out", "why").stdout
    assert json.loads(Path("why/explanation.json").read_text())["milliseconds"] is None
    with_axes("dark", speller(text="C", matrix="AB/CD"), background="black")
    with pytest.warns(plotcnn.PlotcnnWarning, match="do not look like"):
        plotcnn.spell("run", "dark")


@pytest.mark.parametrize(("mode", "white"), [("L", 255), ("I;16", 65535), ("F", 1), ("RGB", 255)])
def test_other_peoples_pictures_are_only_resized(batches, mode, white):
    greys = np.random.default_rng(0).integers(256, size=(12, 64, 8), dtype=np.uint8)
    for number, grey in enumerate(greys):
        values = (grey * (white / 255)).astype({255: np.uint8, 65535: np.uint16, 1: np.float32}[white])
        Image.fromarray(values).convert(mode).save(f"{number}.tif")
    codes = np.tile([1, 2, 3, 4], 3)
    index = {"file": [f"{n}.tif" for n in range(12)], "trial": np.arange(12) // 4, "code": codes, "target": codes % 2}
    pd.DataFrame(index).assign(channel="Pz").to_csv("index.csv", index=False)
    plotcnn.train(
        "index.csv", recipe="as-drawn", epochs=1, train_letters="all", options=plotcnn.ReadOptions(matrix="AB/CD")
    )
    expected = {Image.fromarray(grey).resize((150, 150), Image.Resampling.BILINEAR).tobytes() for grey in greys}
    assert {plot for plot, _ in batches} == expected
