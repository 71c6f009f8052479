"""Pictures in, letters out."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

import plotcnn
from tests.support.helpers import (
    DATA,
    TEXT,
    assert_reads_or_says_why,
    few_channels,
    may_warn,
    metrics,
    needs_data,
    refused,
    saved,
    speller,
    succeed,
    with_tensorflow,
)

STORED = Path(__file__).parents[2] / "stored" / "version-1"


def averages(text="ABCD"):
    flashes = plotcnn.load_flashes(speller(text=text, matrix="AB/CD")).pick(["Cz", "Pz"])
    for (trial, code, target), rows in flashes.metadata.groupby(["trial", "code", "target"]).indices.items():
        for channel, waveform in zip(flashes.ch_names, flashes.get_data()[rows].mean(axis=0) * 1e6, strict=True):
            yield {"trial": trial, "code": code, "channel": channel, "target": target}, waveform


def foreign(folder, ending="png", *, filled=False, dark=False, size=(3, 2), **saving):
    """As someone would draw them with matplotlib. Returns the waveforms."""
    folder.mkdir()
    rows, waveforms = zip(*averages(), strict=True)
    figure, ink = Figure(size, 50, facecolor="black" if dark else "white"), "yellow" if dark else "navy"
    axes = figure.add_subplot()
    for number, (row, waveform) in enumerate(zip(rows, waveforms, strict=True)):
        axes.clear()
        (axes.fill_between if filled else axes.plot)(np.arange(len(waveform)), waveform, color=ink)
        axes.set_ylim(-35, 35)
        axes.set_axis_off()
        row["file"] = f"plot {number}.{ending}"
        figure.savefig(folder / row["file"], **saving)
    pd.DataFrame(rows).to_csv(folder / "index.csv", index=False)
    return np.array(waveforms)


@with_tensorflow
def test_every_command_reads_what_render_wrote(tmp_path):
    recording = saved(few_channels(speller()), tmp_path / "few_raw.fif")
    succeed("render", recording, "--out", "plots")
    assert (
        "from pictures of averages"
        in succeed("train", "plots", "--arch", "msv16", "--epochs", 1, "--out", "run").stdout
    )
    assert (metrics(tmp_path / "run")["decoded"], metrics(tmp_path / "run")["bits_per_minute"]) == ("O5", None)
    assert succeed("spell", "run", shutil.make_archive("set", "zip", ".", "plots")).stdout == TEXT + "\n"
    assert "1. G" in succeed("explain", "run", "plots", "--letter", 1, "--out", "why").stdout
    assert json.loads(succeed("inspect", "plots", "--json").stdout)[0]["text"] == TEXT
    assert "plotnet" in succeed("compare", "plots", "--out", "table").stdout
    succeed("validate", "permutation", "plots", "--shuffles", 2, "--out", "check")
    assert metrics(tmp_path / "check")["real"] == 1
    assert "averages are being used together with single flashes" in succeed("spell", "run", recording).stderr


def test_single_flashes_come_back_as_they_were(recording, plotnet_run):
    plotcnn.render(recording, "plots", single=True)
    theirs, ours = (plotcnn.spell(plotnet_run, source, scores=True) for source in (recording, "plots"))
    assert ours.scores["score"].tolist() == pytest.approx(theirs.scores["score"].tolist(), abs=0.1)
    assert plotcnn.inspect("plots").facts["flash_interval"] == pytest.approx(0.125)


@may_warn("pictures of averages are being used")
def test_whitened_plots_are_not_whitened_twice(recording, msv16_run):
    plotcnn.render(recording, "plots", run=msv16_run)
    back = plotcnn.load_flashes("plots")
    flashes = plotcnn.load_flashes(recording)
    means = [
        flashes.get_data()[rows].mean(axis=0) for rows in flashes.metadata.groupby(["trial", "code"]).indices.values()
    ]
    assert np.corrcoef(back.get_data().ravel(), np.ravel(means))[0, 1] > 0.9
    assert plotcnn.spell(msv16_run, "plots").text == TEXT


@may_warn("pictures of averages are being used", "no detectable P300")
def test_a_set_that_the_release_wrote_is_spelled():
    assert plotcnn.spell(STORED / "lda", STORED / "rendered.zip").text == "CAB"
    assert plotcnn.train(STORED / "rendered.zip").metrics["decoded"] == "B"


@pytest.mark.parametrize(
    "look",
    [
        {},
        {"ending": "jpg", "size": (5, 3)},
        {"ending": "tiff", "dark": True, "size": (1.3, 2)},
        {"filled": True},
        {"filled": True, "dark": True, "ending": "jpeg"},
        {"transparent": True},
    ],
)
def test_other_peoples_pictures_are_traced(tmp_path, look):
    waveforms = foreign(tmp_path / "set", **look)
    found = plotcnn.inspect("set", options=plotcnn.ReadOptions(matrix="AB/CD"))
    assert found.facts["text"] == "ABCD"
    assert np.corrcoef(found.flashes.get_data().ravel(), waveforms.ravel())[0, 1] > 0.97


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    foreign(folder := tmp_path_factory.mktemp("clean") / "set")
    return folder


@settings(max_examples=10)
@given(place=st.integers(0, 300), junk=st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"1e999", b"-1"]))
def test_a_damaged_index_gives_a_plain_error_or_a_reading(tmp_path_factory, clean, place, junk):
    folder, whole = tmp_path_factory.mktemp("damaged") / "set", (clean / "index.csv").read_bytes()
    (shutil.copytree(clean, folder) / "index.csv").write_bytes(whole[:place] + junk + whole[place + 1 :])
    assert_reads_or_says_why(folder)


def drawn_on(what):
    def spoil(path):
        with Image.open(path) as picture:
            what(ImageDraw.Draw(picture))
            picture.save(path)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (Path.unlink, "is missing"),
        (lambda path: Image.new("RGB", (150, 100), "white").save(path), "is blank"),
        (lambda path: path.write_bytes(path.read_bytes()[:300]), "is damaged"),
        (drawn_on(lambda pen: pen.text((60, 2), "Pz average", "black")), "more than one stroke"),
        (drawn_on(lambda pen: pen.rectangle((18, 10, 140, 90), outline="black")), "more than one stroke"),
        (drawn_on(lambda pen: pen.line((22, 5, 22, 95), "black")), "has an axis"),
    ],
)
def test_a_picture_that_cannot_be_traced_is_named(tmp_path, clean, spoil, cause):
    spoil(shutil.copytree(clean, tmp_path / "set") / "plot 7.png")
    message = refused("train", "set")
    assert "set: plot 7.png: " in message
    assert cause in message


def test_a_wiped_picture_of_a_rendered_set_is_named():
    shutil.unpack_archive(STORED / "rendered.zip", "set")
    Image.new("L", (150, 150)).save("set/plots/000003_001_Pz.png")
    assert "000003_001_Pz.png: is blank" in refused("inspect", "set")


@pytest.mark.parametrize("name", ["../outside.png", "/outside.png", "C:\\outside.png", "link.png"])
def test_a_path_that_leaves_the_set_is_refused(tmp_path, clean, name):
    index = shutil.copytree(clean, tmp_path / "set") / "index.csv"
    (index.parent / "link.png").symlink_to(Path(shutil.copy(clean / "plot 7.png", "outside.png")).resolve())
    index.write_text(index.read_text().replace("plot 7.png", name))
    assert f"{name}: lies outside the set" in refused("inspect", "set")


def test_mistakes_in_the_set(tmp_path, clean):
    index = shutil.copytree(clean, tmp_path / "set") / "index.csv"
    table = pd.read_csv(index)
    table.drop(3).to_csv(index, index=False)
    assert "trial 0, code 2 has no picture of Pz" in refused("inspect", "set")
    table.drop(columns="code").to_csv(index, index=False)
    assert "lacks code" in refused("inspect", "set")
    index.unlink()
    assert "no index.csv" in refused("inspect", "set")
    with zipfile.ZipFile("large.zip", "w", zipfile.ZIP_DEFLATED) as archive, archive.open("index.csv", "w") as file:
        for _ in range(30):
            file.write(bytes(10**7))
    assert "large.zip: unpacks to more than" in refused("inspect", "large.zip")


@needs_data
def test_the_authors_own_pictures():
    facts = plotcnn.inspect(DATA / "plots" / "als" / "A08.zip").facts
    assert (facts["text"], len(facts["channels"])) == ("2BACI5ROSEZUPPAGATTOMENTEVIOLAREBUS", 8)
    assert facts["auc"] > 0.7
