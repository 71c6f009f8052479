"""Do not type what the person did not mean."""

import json
import operator
from functools import cache, partial
from pathlib import Path

import mne
import numpy as np
import pytest

import plotcnn
from plotcnn.core.errors import collect_warnings
from tests.support.helpers import DATA, may_warn, metrics, needs_data, plain_epochs, saved, speller, succeed
from tests.support.writers import annotated

MARKED = "ABCDEF/GHIJKL/MN?PQR/STUVWX/YZ1234/56789_"  # a question mark in the place of the O
DESIGN = {"boost": 1.5, "repetitions": 10, "letter_pause": 1, "flash_interval": 0.2}
STORED = Path(__file__).parents[2] / "stored" / "version-1"


@cache
def trained(arch="plotnet"):
    options = {"epochs": 3} if arch == "msv16" else {}
    return plotcnn.train(speller(text="CALIBRATES", **DESIGN), arch=arch, train_letters="all", **options)


def coded(raw, late=0.0):
    raw = annotated(raw, lambda code, target: f"flash/{code}/{'' if target else 'non'}target")
    return raw.set_annotations(mne.Annotations(raw.annotations.onset + late, 0, raw.annotations.description))


def looking_away(letters):
    raw, idle = speller(text="HELLO", **DESIGN), speller(text="HELLO", **DESIGN | {"boost": 0})
    for letter in letters:
        own = slice(round((1.9 + 25 * letter) * 256), round((26.9 + 25 * letter) * 256))
        raw[:8, own] = idle.get_data("eeg")[:, own]
    return raw


@pytest.mark.parametrize("arch", ["plotnet", "lda", "msv16"])
def test_idling_a_delay_and_a_noisy_electrode(arch):
    assert plotcnn.spell(trained(arch), looking_away([1, 2])).text == "H??LO"
    with pytest.warns(plotcnn.PlotcnnWarning, match="ms later than in training"):
        spelling = plotcnn.spell(trained(arch), coded(speller(text="HELLO", **DESIGN), 0.1))
    assert (spelling.text, spelling.delay) == ("HELLO", pytest.approx(0.1, abs=0.026))
    raw = speller(text="HELLO", **DESIGN)
    raw[2, 6800:19500] = raw.get_data([2])[:, 6800:19500] + np.random.default_rng(0).normal(0, 3e-4, 12700)
    with pytest.warns(plotcnn.PlotcnnWarning, match="Pz is noisy or dead from letter 2"):
        assert plotcnn.spell(trained(arch), raw).text == "HELLO"


@may_warn("earlier than in training")
def test_blinks_at_a_quick_pace_are_not_named_as_a_noisy_electrode():
    run = plotcnn.train(speller(flash_interval=0.1, boost=3), train_letters="all")
    blinking = speller(text="THE_QUICK_BROWN_FOX_JUMPS", flash_interval=0.1, repetitions=2, boost=6, seed=10)
    explanations = plotcnn.explain(run, blinking)  # a warning would be an error
    assert any("Fz" in explanation.replaced for explanation in explanations)


def test_the_flags_and_fields(tmp_path):
    trained().save("run")
    file = saved(coded(looking_away([1]), -0.075), tmp_path / "a_raw.fif")
    found = json.loads(succeed("spell", "run", file, "--json").stdout)
    assert (found["text"], [letter["idle"] for letter in found["letters"][:3]]) == ("H?LLO", [False, True, False])
    assert found["delay"] == pytest.approx(-0.075, abs=0.026)
    forced = json.loads(succeed("spell", "run", file, "--json", "--always-answer", "--delay", -75).stdout)
    assert ("?" in forced["text"], forced["delay"]) == (False, -0.075)
    assert "Unsure of letter" in succeed("spell", "run", file, "--repetitions", 1).stderr


def test_a_question_mark_is_accounted_for(tmp_path):
    trained().save("run")
    result = succeed("spell", "run", saved(looking_away([1, 2]), tmp_path / "away_raw.fif"), "--matrix", MARKED)
    assert result.stdout == "H??L?\n"
    assert "The ? at letter 2, 3 means that nobody seemed to be choosing." in result.stderr
    assert "The ? at letter 5 is a key of the matrix" in result.stderr


def test_an_idle_letter_teaches_nothing_and_no_letter_depends_on_a_later_one():
    flashes = plotcnn.load_flashes(looking_away([1, 2]))
    whole = plotcnn.spell(trained(), flashes, adapt=True, language="en")
    assert whole.run.decoder.adapted_flashes_ == 3 * 120
    assert plotcnn.spell(trained(), flashes["trial < 4"], adapt=True, language="en").letters == whole.letters[:4]


def test_swapped_leads_give_no_letters_and_one_warning():
    raw = speller(text="HELLO_YOU", **DESIGN)
    raw.rename_channels(dict(zip(raw.ch_names[:8], np.roll(raw.ch_names[:8], 3).tolist(), strict=True)))
    with pytest.warns(plotcnn.PlotcnnWarning) as warnings:
        assert plotcnn.spell(trained(), raw).text == "?" * 9
    assert sum("leads are swapped" in str(warning.message) for warning in warnings) == 1


@may_warn("later than in training")
def test_a_released_run_is_guarded_too():
    raw = mne.io.read_raw(STORED / "drugged_raw.fif.gz", preload=True)
    raw[-1, :] = np.roll(raw.get_data(["Trial stim"]), 26)
    raw[-3:-1, :] = np.roll(raw.get_data(["Target stim", "Flash stim"]), 26, axis=1)
    spelling = plotcnn.spell(STORED / "plotnet", raw)
    assert (spelling.text, spelling.delay) == ("CAB", pytest.approx(0.1, abs=0.026))


def test_training_lines_its_files_up():
    def auc(late):
        files = [coded(speller(text="HELLO", **DESIGN)), coded(speller(text="WORLD", **DESIGN), late)]
        return plotcnn.train(files, arch="lda").metrics["auc"]

    with pytest.warns(plotcnn.PlotcnnWarning, match="ms later than the first file's"):
        assert auc(0.1) > auc(0) - 0.04


@needs_data
def test_real_idle_blocks(tmp_path):
    files, flags = [DATA / "idle" / f"C-run{n}.mat" for n in (1, 2)], ["--rate", 256, "--matrix", "ABCDEFG"]
    assert "false letters a minute" in succeed("train", files[0], "--test", files[1], "--out", "run", *flags).stdout
    assert metrics(tmp_path / "run")["expected"] == "FDE????AB??G?C"
    assert succeed("spell", "run", files[1], "--rate", 256).stdout == "FDE????AB??G?C\n"


@pytest.mark.parametrize("arch", ["lda", "msv16", "riemann"])
def test_an_inverted_signal_is_named_and_read(arch):
    raw = speller(text="HELLO", **DESIGN).apply_function(lambda x: -x, "eeg")
    with pytest.warns(plotcnn.PlotcnnWarning) as warnings:
        spelling = plotcnn.spell(trained(arch), raw, stop_at=0.99)
    assert (spelling.text, spelling.delay) == ("HELLO", 0)
    said = [str(warning.message)[:22] for warning in warnings if "rough guide" not in str(warning.message)]
    assert said == ["the signal is inverted"]


def test_so_it_is_for_a_method_that_reads_averages_and_has_no_probability_calibration():
    strong = DESIGN | {"boost": 4}
    run = plotcnn.train(speller(text="CALIB", **strong), arch="hist", train_letters="all")
    assert run.decoder.calibration_ is None
    for sign in (1, -1):
        raw = speller(text="HI", **strong).apply_function(partial(operator.mul, sign), "eeg")
        with collect_warnings(quiet=True) as found:
            assert plotcnn.spell(run, raw).text == "HI"
        assert any("inverted" in warning for warning in found) == (sign < 0)


def test_letters_that_are_each_far_from_sure_get_a_warning():
    weak = DESIGN | {"boost": 0.8}
    run, raw = plotcnn.train(speller(text="CALIBRATES", **weak), train_letters="all"), speller(text="HELLO", **weak)
    with pytest.warns(plotcnn.PlotcnnWarning, match="far from sure"):
        plotcnn.spell(run, raw, repetitions=1)
    with collect_warnings(quiet=True) as found:
        plotcnn.spell(run, raw)
    assert not found


@pytest.mark.parametrize("arch", ["plotnet", "hist"])
def test_a_calibration_with_no_p300_is_said_in_training_and_in_spelling(tmp_path, arch):
    file = saved(speller(boost=0), tmp_path / "flat_raw.fif")
    assert "flat_raw.fif: no detectable P300" in succeed("train", file, "--arch", arch, "--out", "run").stderr
    assert "calibration had no detectable P300" in succeed("spell", "run", file).stderr
    assert not trained().no_p300


@may_warn("microvolts stored as volts")
def test_each_file_is_read_in_its_own_unit():
    files = [speller(text="HI", **DESIGN), speller(text="YO", **DESIGN).apply_function(lambda x: 1e6 * x, "eeg")]
    assert plotcnn.spell(trained(), files, repetitions=5).text == "HIYO"


@may_warn("ready-made epochs are being used")
def test_labels_change_no_text_or_their_use_is_said():
    flashes = plotcnn.load_flashes(speller(text="HELO", **DESIGN))
    with pytest.warns(plotcnn.PlotcnnWarning, match="labels were used to tell where its letters start"):
        assert plotcnn.spell(trained(), plain_epochs(flashes, columns=["code", "target"])).text == "HELO"
    for columns in (["trial", "code", "target"], ["trial", "code"]):
        with collect_warnings(quiet=True) as found:
            assert plotcnn.spell(trained(), plain_epochs(flashes, columns=columns)).text == "HELO"
        assert not any("labels" in warning for warning in found)


@may_warn("does not give its symbols")
def test_so_is_their_use_for_the_matrix():
    three_by_five = plain_epochs(plotcnn.load_flashes(speller(text="AFKOL", matrix="ABCDE/FGHIJ/KLMNO")))
    with pytest.warns(plotcnn.PlotcnnWarning, match="labels were used to tell its matrix"):
        assert plotcnn.spell(None, three_by_five).text == "AFKOL"


def test_explain_takes_the_flags_of_spell_and_says_what_was_left_unspelled(tmp_path):
    trained().save("run")
    file = saved(looking_away([1]), tmp_path / "a_raw.fif")
    flags = ["--stop-at", 0.99, "--language", "en", "--adapt"]
    assert "2. Left unspelled" in succeed("explain", "run", file, "--out", "why", "--letter", 2, *flags).stdout
    (ours,) = json.loads(Path("why/explanation.json").read_text())["letters"]
    theirs = json.loads(succeed("spell", "run", file, "--json", *flags).stdout)["letters"][1]
    assert all(ours[name] == theirs[name] for name in ("symbol", "probability", "repetitions", "unspelled"))
    assert "1. H (" in succeed("explain", "--no-calibration", file, "--out", "alone", "--letter", 1).stdout


@needs_data
@may_warn("earlier than the first file", "is noisy or dead")
def test_another_days_cap_types_nothing_wrong_as_sure_and_the_unlabelled_recording_is_spelled():
    folder = DATA / "competition2"
    run = plotcnn.train(sorted(folder.glob("AAS010*.mat")), train_letters="all")
    with pytest.warns(plotcnn.PlotcnnWarning, match="other keys get a response too"):
        letters = plotcnn.spell(run, sorted(folder.glob("AAS011*.mat"))).letters
    assert "".join(letter.symbol for letter in letters[:3]) == "HAT"
    assert all(a.symbol == b or a.probability < 0.95 for a, b in zip(letters[3:], "HAT", strict=True))
    assert plotcnn.spell(run, folder / "AAS012R03.mat").text == "HAM"
