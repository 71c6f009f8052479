"""What an earlier release stored must open in this one. The files in tests/stored are made from synthetic EEG.

They were written by the release, as were the scores in `expected.json`, and are never made again: a new format version
adds a folder beside them.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from tests.released.vgg_runs import NETS, write_vgg_run, write_whitened_run
from tests.support.helpers import may_warn, metrics, speller, succeed

STORED = Path(__file__).parents[1] / "stored" / "version-1"
RECORDING = STORED / "drugged_raw.fif.gz"
UNGUARDED = {"always_answer": True, "delay": 0}  # the release weighed neither idling nor a delay
EXPECTED = json.loads((STORED / "expected.json").read_text())
STORED_2 = STORED.with_name("version-2")
EXPECTED_2 = json.loads((STORED_2 / "expected.json").read_text())
STORED_3 = STORED.with_name("version-3")
EXPECTED_3 = json.loads((STORED_3 / "expected.json").read_text())
KEYBOARD = STORED.with_name("keyboard-1")
EXPECTED_KEYBOARD = json.loads((KEYBOARD / "expected.json").read_text())


def assert_as_released(spelling, expected):
    assert spelling.text == expected["text"]
    assert [letter.probability for letter in spelling.letters] == pytest.approx(expected["probabilities"], abs=2e-3)
    assert spelling.scores["score"][::6].tolist() == pytest.approx(expected["scores"], rel=2e-3, abs=2e-3)


def assert_opens_whole(folder, expected):
    run = plotcnn.load_run(folder)
    assert_as_released(plotcnn.spell(run, RECORDING, repetitions=1, scores=True, **UNGUARDED), expected)

    run.save("again")
    before, after = (json.loads((each / "run.json").read_text()) for each in (folder, Path("again")))
    assert run.decoder.facts_ == before["model"] == after["model"]
    assert_as_released(plotcnn.spell("again", RECORDING, repetitions=1, scores=True, **UNGUARDED), expected)


@pytest.mark.parametrize("name", EXPECTED["runs"])
def test_a_stored_run_gives_its_old_letters_and_scores(tmp_path, name):
    folder = write_vgg_run(name, tmp_path / name) if name in NETS else STORED / name
    assert_opens_whole(folder, EXPECTED["runs"][name])


@pytest.mark.parametrize("name", EXPECTED_2["runs"])
@may_warn("far from sure")
def test_a_run_of_version_2_gives_its_old_letters_and_scores(tmp_path, name):
    folder = write_whitened_run(STORED_2 / name, tmp_path / name) if "16" in name else STORED_2 / name
    assert_opens_whole(folder, EXPECTED_2["runs"][name])


@pytest.mark.parametrize("name", EXPECTED_2["guarded"])
@may_warn("other keys get a response")
def test_a_run_of_version_2_spells_its_old_text_by_default(name):
    assert plotcnn.spell(STORED_2 / name, RECORDING).text == EXPECTED_2["guarded"][name]


def test_a_run_of_version_3_opens_whole_and_still_knows_what_it_learned():
    assert_opens_whole(STORED_3 / "plotnet", EXPECTED_3["runs"]["plotnet"])
    other = speller(seed=5)
    with pytest.warns(plotcnn.PlotcnnWarning, match="has learned"):
        assert not plotcnn.train(other, test=RECORDING, start=STORED_3 / "plotnet").metrics["leak_check"]["passed"]
    assert "no full account" in plotcnn.train(other, start=STORED_3 / "plotnet").metrics["not_checked"][0]


def test_a_plotnet_of_version_2_still_adapts():
    spelling = plotcnn.spell(STORED_2 / "plotnet", RECORDING, adapt=True, scores=True, **UNGUARDED)
    assert_as_released(spelling, EXPECTED_2["adapted"]["plotnet"])


@may_warn("pictures of averages are being used")
def test_a_whitened_set_is_read_and_drawn_as_it_was():
    pictures, expected = STORED_2 / "rendered.zip", EXPECTED_2["rendered"]
    microvolts = 1e6 * plotcnn.load_flashes(pictures).get_data()[0, 1, ::4]
    assert microvolts.tolist() == pytest.approx(expected["microvolts"], abs=2e-3)
    assert_as_released(plotcnn.spell(STORED_2 / "plotnet", pictures, scores=True, **UNGUARDED), expected)

    shutil.unpack_archive(pictures, "plots")
    before = np.load("plots/tensors.npy")
    run = write_whitened_run(STORED_2 / "msv16", Path("run"))
    succeed("render", RECORDING, "--run", run, "--out", "plots", "--overwrite")
    assert np.abs(np.load("plots/tensors.npy").astype(int) - before).mean() < 0.01


@pytest.mark.parametrize("name", ["plotnet", "plotnet-pool"])
def test_a_stored_plotnet_still_adapts_and_is_tuned(name):
    assert_as_released(
        plotcnn.spell(STORED / name, RECORDING, adapt=True, scores=True, **UNGUARDED), EXPECTED["adapted"][name]
    )
    assert plotcnn.train(RECORDING, start=STORED / name).metrics["decoded"] == "B"


def test_a_stored_live_recording_is_spelled():
    spelling = plotcnn.spell(STORED / "plotnet", STORED / "live" / "recording.vhdr", scores=True, **UNGUARDED)
    assert_as_released(spelling, EXPECTED["live"])


@pytest.mark.filterwarnings("error::plotcnn.PlotcnnWarning")
def test_a_stored_keyboard_recording_replays_to_the_text_that_was_typed():
    shutil.unpack_archive(KEYBOARD / "typing.zip", "day")
    spelling = plotcnn.spell("day/run", "day/recording.vhdr")
    assert spelling.typed == EXPECTED_KEYBOARD["typed"] == Path("day/text.txt").read_text(encoding="utf-8")
    assert [letter.symbol for letter in spelling.letters] == EXPECTED_KEYBOARD["symbols"]
    probabilities = [letter.probability for letter in spelling.letters]
    assert probabilities == pytest.approx(EXPECTED_KEYBOARD["probabilities"], abs=2e-3)
    assert plotcnn.spell("day/run", "day/calibration.vhdr").text == EXPECTED_KEYBOARD["cued"]


@may_warn("cut off by the end", "rejected for missing EEG", "earlier than in training")
def test_a_recording_of_the_second_version_keeps_its_spaces_and_its_backspace_after_speak():
    folder = KEYBOARD.with_name("keyboard-2")
    shutil.unpack_archive(folder / "typing.zip", "day")
    spelling = plotcnn.spell("day/run", "day/recording.vhdr")
    assert spelling.typed == Path("day/text.txt").read_text(encoding="utf-8") == "I  ! I.as\nN"
    assert [letter.symbol for letter in spelling.letters] == json.loads((folder / "expected.json").read_text())[
        "symbols"
    ]


def test_a_stored_run_draws_the_plots_that_it_drew():
    shutil.unpack_archive(STORED / "rendered.zip", "plots")
    before = np.load("plots/tensors.npy")
    succeed("render", RECORDING, "--run", write_vgg_run("msv16", Path("run")), "--out", "plots", "--overwrite")
    assert np.abs(np.load("plots/tensors.npy").astype(int) - before).mean() < 0.01


def test_a_stored_explanation_is_made_again_in_its_place():
    shutil.unpack_archive(STORED / "explanation.zip", "why")
    (before,) = json.loads(Path("why/explanation.json").read_text())["letters"]
    succeed("explain", STORED / "plotnet", RECORDING, "--letter", 1, "--out", "why", "--overwrite")
    (after,) = json.loads(Path("why/explanation.json").read_text())["letters"]
    assert after["sentence"] == before["sentence"]
    assert np.array(after["evidence"]) == pytest.approx(np.array(before["evidence"]), abs=1e-3)


def test_a_stored_experiment_is_kept_beside_a_new_one():
    shutil.unpack_archive(STORED / "experiment.zip", "table")
    before = metrics(Path("table"))
    succeed("compare", RECORDING, "--arch", "plotnet", "--out", "table")
    assert metrics(Path("table", "earlier-1")) == before
    assert metrics(Path("table"))["methods"]["plotnet"]["auc"] == pytest.approx(before["methods"]["plotnet"]["auc"])
