"""What a set's files show: by its folders, or by an index however that was sorted, cut or repeated."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn.plots.listing import natural_key
from tests.support import traps
from tests.support.helpers import (
    DATA,
    TEXT,
    may_warn,
    metrics,
    needs_data,
    read_as,
    refused,
    small_net,
    speller,
    succeed,
    with_tensorflow,
)

pytestmark = may_warn("do not say how long", "does not give its")
MATRIX = plotcnn.ReadOptions(matrix="AB/CD")


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    """Forty targets and eighty non-targets, numbered from 0 in each folder."""
    return traps.write_class_folders(tmp_path_factory.mktemp("classes") / "set", np.random.default_rng(0), 120)


def arranged(classes, layout):
    """A copy in which each folder of the `layout` has these numbers of that class."""
    for folder, (kind, numbers) in layout.items():
        Path("set", folder).mkdir(parents=True)
        for number in numbers:
            shutil.copy(classes / kind / f"plot {number}.png", Path("set", folder))
    return "set"


def waveform_of(classes, kind, number):
    pair = {"target": ("target", [number if kind == "target" else 0]), "other": ("nontarget", [number % 80])}
    flashes = plotcnn.load_flashes(arranged(classes, pair))
    shutil.rmtree("set")
    return flashes["Target" if kind == "target" else "NonTarget"].get_data()[0]


@given(st.lists(st.integers(0, 10**30), unique=True), st.sampled_from(["", "0", "000"]))
def test_names_are_sorted_as_people_count(numbers, zeros):
    names = [f"Plot {zeros * (n % 2)}{n}.png" for n in numbers]
    assert [int(name[5:-4]) for name in sorted(names, key=natural_key)] == sorted(numbers)


def test_class_folders_are_an_oddball_task_whose_last_pictures_test(classes, tmp_path):
    succeed("train", classes, "--out", "run")
    found = metrics(tmp_path / "run")
    assert (found["train_flashes"], found["flashes"], found["problems"]) == (84, 120, [])
    assert found["auc"] > 0.9
    assert "does not say when its examples were recorded" in " ".join(found["not_checked"])
    assert "some of the same EEG cannot be seen" in found["leak_check"]["summary"]
    targets = plotcnn.load_flashes(classes)["Target"].get_data()
    for number in (2, 10, 39):
        assert np.allclose(targets[number], waveform_of(classes, "target", number), atol=1e-6)


@pytest.mark.parametrize(
    "command", [["train"], ["compare", "--folds", 2], ["validate", "permutation", "--shuffles", 19]]
)
def test_nothing_calls_such_pictures_flashes_since_they_may_be_averages(classes, command):
    said = succeed(*command, classes, "--arch", "lda", "--out", "out").stdout
    report = Path("out/report.html").read_text(encoding="utf-8")
    words = [said, *re.findall(r"<(?:h2|p|th)\b[^>]*>([^<]*)", report)]
    if command != ["train"]:
        words.append(Path("out/methods.md").read_text(encoding="utf-8").split("\n\n")[2])
        assert "The data were pictures of two classes" in words[-1]
    assert "pictures" in report
    assert [each for each in words if re.search("flashes|single.flash", each, re.IGNORECASE)] == []


def test_a_zip_with_a_folder_around_it_and_litter_is_the_same_set(classes):
    shutil.copytree(classes, "packed/my plots")
    for litter in ("target/.DS_Store", "target/._plot 1.png", "README.txt", ".ipynb_checkpoints/plot 1.png"):
        (path := Path("packed/my plots", litter)).parent.mkdir(exist_ok=True)
        path.write_bytes(b"litter")
    zipped = plotcnn.load_flashes(shutil.make_archive("set", "zip", "packed"))
    assert np.array_equal(zipped.get_data(), plotcnn.load_flashes(classes).get_data())


@pytest.mark.parametrize(
    ("target", "other"),
    [("P300", "NonP300"), ("1", "0"), ("Target", "rest"), ("p300", "no_p300"), ("yes", "no"), ("hit", "standard")],
)
def test_the_target_is_known_by_its_usual_names(classes, target, other):
    folder = arranged(classes, {target: ("target", range(3)), other: ("nontarget", range(5))})
    assert plotcnn.load_flashes(folder).metadata["target"].sum() == 3


@pytest.mark.parametrize(("target", "other"), [("cats", "dogs"), ("2", "1"), ("target", "P300")])
def test_a_target_that_is_not_known_must_be_named(classes, target, other):
    folder = arranged(classes, {target: ("target", range(3)), other: ("nontarget", range(5))})
    assert "is the target. Name its folder with --target" in refused("inspect", folder)
    named = plotcnn.load_flashes(folder, options=plotcnn.ReadOptions(target=[target]))
    assert named.metadata["target"].sum() == 3


def test_three_classes_are_said_to_be_three(classes):
    layout = {"target": ("target", [0]), "nontarget": ("nontarget", [0]), "novel": ("nontarget", [1])}
    assert "has 3 classes, nontarget, novel, target" in refused("inspect", arranged(classes, layout))
    with pytest.warns(plotcnn.PlotcnnWarning, match="join into two"):
        plotcnn.load_flashes("set", options=plotcnn.ReadOptions(target=["target"]))


@pytest.mark.parametrize("method", [{}, pytest.param({"recipe": "as-drawn", "epochs": 3}, marks=with_tensorflow)])
@pytest.mark.parametrize("splits", [("val",), ("test", "val")])
def test_the_folders_of_a_split_are_the_split(classes, method, splits):
    layout = {"train/target": ("target", range(20, 40)), "train/nontarget": ("nontarget", range(40, 80))}
    for number, split in enumerate(splits):
        layout[f"{split}/target"] = ("target", range(10 * number, 10 + 5 * number))
        layout[f"{split}/nontarget"] = ("nontarget", range(20 * number, 20 + 5 * number))
    net = {"net": small_net(1), "learning_rate": 0.01} if method else {}
    found = plotcnn.train(arranged(classes, layout), **method, **net).metrics
    assert (found["train_flashes"], found["flashes"] - found["train_flashes"]) == (60, 30)
    assert found["auc"] > 0.85


def test_pictures_outside_the_classes_are_named(classes):
    shutil.copytree(classes, "set")
    shutil.copy("set/target/plot 0.png", "set/stray.png")
    Path("set/target/moving.gif").touch()
    said = read_as("set")["said"]
    assert "1 picture left out: stray.png" in said
    assert "1 picture left out: target/moving.gif" in said


@needs_data
def test_the_lines_that_pillow_drew():
    assert plotcnn.train(DATA / "traps" / "class-folders.zip").metrics["auc"] > 0.95


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    """Twelve letters of a 2 x 2 matrix in two channels, and how they read."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"trial": np.repeat(np.arange(1, 13), 4), "code": np.tile([1, 2, 3, 4], 12)})
    table["target"] = (
        np.c_[np.eye(2)[rng.integers(2, size=12)], np.eye(2)[rng.integers(2, size=12)]].ravel().astype(int)
    )
    X = traps.with_response(traps.background(rng, 48, 2), table["target"].to_numpy(), 6)
    return traps.write_plots(tmp_path_factory.mktemp("indexed") / "set", X, table, size=(64, 48))


def read(folder):
    flashes = plotcnn.load_flashes(folder, options=MATRIX)
    return flashes.ch_names, flashes.get_data().tolist(), flashes.metadata[["code", "target"]].to_dict("list")


def with_index(indexed, change, folder="set"):
    index = shutil.copytree(indexed, Path(folder)) / "index.csv"
    change(pd.read_csv(index, dtype=str)).to_csv(index, index=False)
    return folder


@settings(max_examples=3, phases=[Phase.generate])
@given(seed=st.integers(0, 1000))
def test_the_order_of_the_rows_does_not_matter(indexed, tmp_path_factory, seed):
    folder = tmp_path_factory.mktemp("shuffled") / "set"
    assert read(with_index(indexed, lambda rows: rows.sample(frac=1, random_state=seed), folder)) == read(indexed)


@pytest.mark.parametrize("spelled", ["{}", "letter {}"])
def test_an_index_that_was_sorted_as_text(indexed, spelled):
    def sort(rows):
        return rows.assign(trial=rows["trial"].map(spelled.format)).sort_values(["trial", "channel"])

    assert read(with_index(indexed, sort)) == read(indexed)


@pytest.mark.parametrize("column", ["subject", "Participant ID", "patient"])
def test_two_peoples_letters_stay_apart_and_each_is_tested(indexed, column):
    def two_people(rows):
        trials = rows["trial"].astype(int)
        return rows.assign(trial=(trials - 1) % 6 + 1, **{column: np.where(trials > 6, "10", "007")})

    folder = with_index(indexed, two_people)
    assert read(folder) == read(indexed)
    found = plotcnn.train(folder, arch="lda", options=MATRIX).metrics
    assert (found["train_letters"], found["test_letters"]) == (8, 4)
    assert [person["person"] for person in found["people"]] == ["007", "10"]


def test_an_index_that_was_cut_short_or_has_rows_twice(indexed):
    with pytest.warns(plotcnn.PlotcnnWarning, match="8 pictures left out: 44_0.png, 44_1.png, .* and 4 more"):
        read(with_index(indexed, lambda rows: rows[:-8], "short"))
    with pytest.warns(plotcnn.PlotcnnWarning, match="repeats 2 rows, of 0_0.png, 0_1.png"):
        assert read(with_index(indexed, lambda rows: pd.concat([rows, rows[:2]]), "twice")) == read(indexed)
    clashing = with_index(indexed, lambda rows: pd.concat([rows, rows[:1].assign(file="./0_0.PNG", code="2")]))
    assert "lists 0_0.png twice, in rows that differ" in refused("inspect", clashing)


def test_the_same_holds_for_a_rendered_index():
    plotcnn.render(speller().pick(["Pz", "Flash stim", "Target stim"]), "plots")
    whole = plotcnn.load_flashes("plots").get_data()
    shuffled = with_index("plots", lambda rows: rows.sample(frac=1, random_state=0), "shuffled")
    assert np.array_equal(plotcnn.load_flashes(shuffled).get_data(), whole)
    twice = read_as(with_index("plots", lambda rows: pd.concat([rows, rows[-12:]]), "twice"))
    assert "repeats 12 rows, of plots/000060_000_Pz.png" in twice["said"]
    assert twice["text"] == TEXT
    assert "12 pictures left out: plots/000060" in read_as(with_index("plots", lambda rows: rows[:-12]))["said"]


def test_averages_cannot_be_spelled_with_no_calibration():
    plotcnn.render(speller().pick(["Pz", "Flash stim", "Target stim"]), "plots")
    assert "plots: holds only averages" in refused("spell", "--no-calibration", "plots")
