"""Any size, thickness, span and grid, from the drawing to a stored run and its explanation."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

import plotcnn
from plotcnn import PlotSettings, draw
from plotcnn.plots.framing import Frame
from tests.support import traps
from tests.support.helpers import may_warn, metrics, refused, saved, small_net, succeed

CHANNELS = ("Fz", "Cz", "Pz", "Oz", "P3")
QUICK = {"recipe": "as-drawn", "epochs": 4, "learning_rate": 0.01}
DRAWING = ("--size", 96, "--grid", "--span", 2.5, "--style", "line", "--thickness", 2)


def planted(text="CALIBRAT", **design):
    """Only Oz responds, at 500 ms. In a grid of five its panel starts the second row."""
    return traps.planted("Oz", 0.5, 40, CHANNELS, text=text, **{"repetitions": 6} | design)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A recording, its usual pictures, those of a message, and a small net's run on them."""
    folder = tmp_path_factory.mktemp("any-drawing")
    plotcnn.render(saved(planted(), folder / "me_raw.fif"), folder / "plots")
    plotcnn.render(planted("HELLO"), folder / "message")
    plotcnn.train(folder / "plots", net=small_net(5), out=folder / "run", **QUICK)
    return folder


def assert_reads_oz(run, source):
    assert plotcnn.spell(run, source, always_answer=True).text == "HELLO"
    (why,) = plotcnn.explain(run, source, letters=[1])
    assert why.channels[why.shares.argmax()] == "Oz"
    assert why.milliseconds[why.winner.evidence[3].argmax()] == pytest.approx(520, abs=70)
    assert why.figure.axes


@given(st.integers(90, 512), st.integers(2, 64), st.sampled_from([1, 3]))
def test_a_grid_holds_each_panel_whole_and_apart(size, channels, colours):
    frame = Frame(size, grid=True, colours=colours)
    panels = np.random.default_rng(0).integers(1, 256, (1, *frame.panel(channels), channels, colours), dtype=np.uint8)
    grid = frame.fit(panels)
    assert grid.shape == (1, size, size, colours)
    assert np.array_equal(frame.split(grid, channels), panels)
    assert np.count_nonzero(grid) == panels.size


@given(st.integers(32, 512), st.integers(1, 15))
def test_a_flat_line_is_as_thick_as_was_asked_and_the_span_is_at_the_top(size, thickness):
    flat = draw(np.zeros((1, 1, 8)), PlotSettings("line", size=size, thickness=thickness))[0, ..., 0]
    assert np.count_nonzero(flat, axis=0).tolist() == [thickness] * size
    full = draw(np.full((1, 1, 8), 7.0), PlotSettings("area", span=7, size=size))[0, ..., 0]
    assert np.count_nonzero(full, axis=0).tolist() == [size // 2] * size


def test_a_set_in_another_drawing_is_traced_back_and_replaced(folder):
    succeed("render", folder / "me_raw.fif", *DRAWING, "--out", "set")
    assert np.load("set/tensors.npy").shape == (96, 96, 96, 1)
    assert np.array_equal(Image.open("set/plots/000003_000_grid.png"), np.load("set/tensors.npy")[3, ..., 0])
    assert json.loads(Path("set/render.json").read_text())["format_version"] == 3
    assert json.loads((folder / "plots" / "render.json").read_text())["format_version"] == 1
    back, usual = (plotcnn.load_flashes(source).get_data() for source in ("set", folder / "plots"))
    assert np.corrcoef(back.ravel(), usual.ravel())[0, 1] > 0.85
    succeed("render", folder / "me_raw.fif", "--size", 32, "--channels", "Pz", "--out", "set", "--overwrite")
    assert not list(Path("set/plots").glob("*grid*"))


@pytest.mark.parametrize("recipe", ["tuned", "paper", "as-drawn"])
def test_a_net_of_three_planes_gets_its_size_and_a_grid_by_itself(folder, recipe):
    plotcnn.train(
        folder / "me_raw.fif",
        net=small_net(3, size=100, cells=20),
        out="run",
        recipe=recipe,
        epochs=4,
        learning_rate=0.003,
    )
    plots = plotcnn.load_run("run").decoder.plots_
    assert (plots.size, plots.grid) == (100, True)
    assert_reads_oz("run", planted("HELLO"))
    plotcnn.render(planted("H"), "again", run="run")
    assert np.load("again/tensors.npy").shape == (12, 100, 100, 3)


def test_the_usual_pictures_are_fitted_to_such_a_net_and_a_recording_likewise(folder):
    run = plotcnn.train(folder / "plots", net=small_net(3, size=120), out="run", **QUICK)
    assert_reads_oz("run", folder / "message")
    from_eeg, from_pictures = (plotcnn.spell("run", each).letters for each in (planted("HELLO"), folder / "message"))
    plotcnn.render(planted("HELLO"), "again", run="run")
    assert [letter.symbol for letter in from_eeg] == [letter.symbol for letter in from_pictures]
    tensors = np.load("again/tensors.npy")
    scores = plotcnn.spell("run", "again", scores=True).scores["score"]
    assert run.to_keras()(tensors / 255).numpy().ravel() == pytest.approx(scores, abs=1e-3)


def test_a_papers_net_of_another_size_goes_to_keras_and_its_run_keeps_the_drawing(folder):
    flags = ("--arch", "msv16", "--recipe", "as-drawn", "--epochs", 3, "--learning-rate", 0.001)
    succeed("train", folder / "me_raw.fif", *flags, *DRAWING[2:], "--size", 48, "--out", "run")
    decoder = plotcnn.load_run("run").decoder
    assert (decoder.trained_by_, decoder.plots_) == ("keras", PlotSettings("line", "fixed", 2.5, 48, 2, True))
    assert plotcnn.spell("run", planted("HI")).text == "HI"
    assert plotcnn.load_run("run").to_keras().input_shape == (None, 48, 48, 1)
    assert "fast engine reads only plots of 150" in refused("spell", "run", folder / "me_raw.fif", "--engine", "fast")
    assert "150 pixels a side, and the net takes line plots" in refused("spell", "run", folder / "plots")


def test_the_comparison_and_the_checks_draw_as_they_are_told(folder):
    small_net(1, size=96).save("mine.keras")
    net = ("--net", "mine.keras", "--recipe", "as-drawn", "--epochs", 4, "--learning-rate", 0.01)
    succeed("render", folder / "me_raw.fif", *DRAWING, "--out", "grids")
    succeed("compare", folder / "me_raw.fif", "--arch", "lda", *net, *DRAWING, "--out", "compared")
    succeed("validate", "occlusion", "grids", *net, "--out", "read")
    assert metrics(Path("compared"))["methods"]["mine.keras"]["accuracy"]["6"] == 1
    found = metrics(Path("read"))
    assert (found["passed"], found["peak_channel"]) == (True, "Oz")
    assert found["peak_milliseconds"] == pytest.approx(500, abs=80)


def test_mistakes(folder):
    recording = folder / "me_raw.fif"
    assert "from 32 to 512, not 16" in refused("render", recording, "--size", 16, "--out", "x")
    assert "--thickness must be" in refused("train", recording, "--arch", "msv16", "--thickness", 0)
    assert "--size does not apply to plotnet" in refused("train", recording, "--size", 64)
    assert "Give --span to `render`" in refused("train", folder / "plots", "--recipe", "as-drawn", "--span", 2)
    with pytest.raises(plotcnn.PlotcnnError, match="64 channels do not fit"):
        draw(np.zeros((1, 64, 8)), PlotSettings(size=64, grid=True))
    with pytest.raises(plotcnn.PlotcnnError, match=r"shape \(96, 96, 5\), and these plots are \(64, 64, 5\)"):
        plotcnn.train(recording, net=small_net(5, size=96), size=64, **QUICK)


def changed(folder, change):
    shutil.copytree(folder, "changed")
    for path in Path("changed").glob("**/*_*.png"):
        change(Image.open(path)).save(path)
    return "changed"


def test_a_set_that_is_upside_down_is_turned_over(folder):
    result = succeed("spell", folder / "run", changed(folder / "message", ImageOps.flip))
    assert result.stdout == "HELLO\n"
    assert "upside down" in result.stderr


def test_a_negative_is_named_whichever_side_it_is_on(folder):
    assert "as in a negative" in refused("spell", folder / "run", changed(folder / "message", ImageOps.invert))
    shutil.rmtree("changed")
    plotcnn.train(changed(folder / "plots", ImageOps.invert), net=small_net(5), out="run", **QUICK)
    for source in (folder / "message", folder / "me_raw.fif"):
        assert "as in a negative" in refused("spell", "run", source)


def test_averages_of_another_number_of_flashes_are_named(folder):
    plotcnn.render(planted("HI"), "fewer", repetitions=2)
    for source in ("fewer", planted("HI", repetitions=2)):
        with pytest.warns(plotcnn.PlotcnnWarning, match="average 2 flashes, and the net learned from averages of 6"):
            plotcnn.spell(folder / "run", source)


@may_warn("does not give its")
def test_other_peoples_pictures_that_are_a_negative_upside_down_or_noisier():
    rng = np.random.default_rng(0)

    def written(name, noise):
        table = traps.speller_table(rng, 6)
        X = traps.background(rng, len(table), 1)
        X = traps.with_response(X, table["target"].to_numpy(), 8) - (1 - noise) * X
        X[0, 0, :4] = 20  # so that every set is drawn on one scale
        return traps.write_plots(Path(name), X, table, colour="black")

    run = plotcnn.train(written("mine", 0.5), net=small_net(1), train_letters="all", **QUICK)
    text = plotcnn.spell(run, message := written("message", 0.5)).text
    assert text == plotcnn.inspect(message).facts["text"]
    with pytest.warns(plotcnn.PlotcnnWarning, match="upside down"):
        assert plotcnn.spell(run, changed(message, ImageOps.flip)).text == text
    shutil.rmtree("changed")
    for source, cause in ((changed(message, ImageOps.invert), "negative"), (written("noisy", 1.5), "fewer flashes")):
        with pytest.warns(plotcnn.PlotcnnWarning) as caught:
            plotcnn.spell(run, source)
        assert cause in str(caught[0].message)
