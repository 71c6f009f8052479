"""Pictures whose class can be told without their curve."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import plotcnn
from plotcnn.checks.findings import Findings
from plotcnn.preprocessing.segments import Preprocessing
from plotcnn.runs.fitting import prepare
from tests.support import traps
from tests.support.helpers import few_channels, speller


def findings(folder):
    return Findings(prepare(folder, [], None, plotcnn.ReadOptions(), Preprocessing(as_drawn=True)).of_files)


def curves(size):
    rng = np.random.default_rng(0)
    table = traps.speller_table(rng, 8)
    return traps.with_response(traps.background(rng, len(table), 1), table["target"].to_numpy(), size), table


@pytest.mark.parametrize("size", [0, 5])
@pytest.mark.parametrize("trait", traps.STYLES)
def test_a_trait_that_goes_with_the_class_is_named(tmp_path, trait, size):
    (problem,) = findings(traps.write_plots(tmp_path / "set", *curves(size), traps.STYLES[trait])).problems
    assert f"{trait} (E1)" in problem.words


def test_two_titles_of_one_length_are_told_apart(tmp_path):
    (problem,) = findings(
        traps.write_plots(tmp_path / "set", *curves(0), {"title": "class 1"}, title="class 0")
    ).problems
    assert "titles or marks" in problem.words


@pytest.mark.parametrize("size", [0, 5, 100])
@pytest.mark.parametrize("for_all", [{}, {"title": "Pz", "suffix": "jpg", "width": 1}])
def test_a_response_of_any_size_is_no_style(tmp_path, size, for_all):
    assert findings(traps.write_plots(tmp_path / "set", *curves(size), **for_all)).problems == []


@pytest.mark.parametrize("style", ["line", "area"])
@pytest.mark.parametrize("boost", [4, 300])
def test_our_own_pictures_are_drawn_alike(style, boost):
    plotcnn.render(few_channels(speller(text="ABCDEFGH", boost=boost)), "set", style=style)
    assert findings("set").problems == []


def test_heat_maps_are_not_called_clean(tmp_path):
    X, table = curves(5)
    folder = traps.write_plots(tmp_path / "set", X, table)
    for number, waveform in enumerate(X):
        figure = Figure((1, 1))
        figure.add_axes((0, 0, 1, 1), xticks=[], yticks=[]).imshow(waveform.reshape(4, 8), aspect="auto")
        figure.savefig(folder / f"{number}_0.png")
    found = findings(folder)
    assert (found.problems, found.ruled_out) == ([], [])
    assert "could not be told apart from their curves" in found.not_checked[0].words


def test_the_check_fails_a_set_in_two_colours(tmp_path):
    folder = traps.write_plots(tmp_path / "set", *curves(5), traps.STYLES["colour"])
    with pytest.warns(plotcnn.PlotcnnWarning, match="do not say how long"):
        outcome = plotcnn.validate_permutation(folder, "lda", shuffles=19)
    assert outcome.verdict.startswith("FAILED: there is a leak")
    assert outcome.metrics["problems"][0]["kind"] == "picture_style"
