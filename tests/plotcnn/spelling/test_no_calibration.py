import json

import numpy as np
import pytest

import plotcnn
from plotcnn.core.errors import collect_warnings
from tests.support.helpers import DATA, may_warn, needs_data, refused, saved, speller, succeed
from tests.support.writers import checkerboard

DESIGN = {"boost": 1.5, "repetitions": 8, "letter_pause": 1, "flash_interval": 0.2}
PAST_CORRECTING = "HELLO_YOU_ALL_AND_GOOD_MORNING"  # so long that its first letters are settled before the end


def test_unlabelled_letters_are_spelled_and_give_an_ordinary_run(tmp_path):
    file, other = (
        saved(speller(text=text, **DESIGN).drop_channels(["Target stim"]), tmp_path / f"{text}_raw.fif")
        for text in ("HELLO_YOU", "HI")
    )
    found = json.loads(succeed("spell", "--no-calibration", file, "--json", "--out", "run", "--language", "en").stdout)
    assert (found["text"], found["letters"][-1]["first_symbol"]) == ("HELLO_YOU", "U")
    assert succeed("spell", "run", other).stdout == "HI\n"
    assert "1. H" in succeed("explain", "run", other, "--letter", 1, "--out", "why").stdout
    assert plotcnn.train(speller(**DESIGN), start="run", train_letters=1).metrics["auc"] > 0.8
    assert "takes none" in refused("spell", "--no-calibration", "run", file)
    assert "--no-calibration" in refused("spell", file)


def test_a_wrong_first_letter_is_read_again_and_no_decision_waits_for_a_later_letter():
    flashes = plotcnn.load_flashes(speller(text="HELLO_YOU_ALL", **DESIGN))
    flashes = flashes[(flashes.metadata["trial"] > 0) | (np.arange(len(flashes)) < 36)]
    whole, early = (plotcnn.spell(None, own).letters for own in (flashes, flashes["trial < 4"]))
    assert "".join(letter.symbol for letter in whole) == "HELLO_YOU_ALL"
    assert whole[0].first_symbol != "H"
    assert [letter.first_symbol for letter in early] == [letter.first_symbol for letter in whole[:4]]


def test_stopping_gets_quicker_and_settled_letters_still_teach():
    spelling = plotcnn.spell(None, speller(text=PAST_CORRECTING, **DESIGN), stop_at=0.99)
    used = [letter.repetitions for letter in spelling.letters]
    assert spelling.text == PAST_CORRECTING
    assert np.mean(used[-6:]) < np.mean(used[:2]) - 1


@may_warn("rejected for missing EEG", "no EEG at all")
def test_a_letter_with_no_eeg_takes_no_place_among_the_open_ones():
    flashes = plotcnn.load_flashes(speller(text=PAST_CORRECTING, **DESIGN))
    flashes.get_data(copy=False)[(flashes.metadata["trial"] == 3).to_numpy()] = 0
    assert plotcnn.spell(None, flashes, stop_at=0.99).text == PAST_CORRECTING.replace("LL", "L?", 1)


def test_it_knows_when_it_knows_nothing():
    with pytest.warns(plotcnn.PlotcnnWarning, match="no P300 shows"):
        spelling = plotcnn.spell(None, speller(text="HELLO_YOU", **DESIGN | {"boost": 0}))
    assert (spelling.text, spelling.run) == ("?" * 9, None)


def test_a_slow_start_that_is_mended_gets_no_warning():
    with collect_warnings(quiet=True) as said:
        letters = plotcnn.spell(None, speller(text="HELLO_YOU_ALL", **DESIGN | {"boost": 1.1})).letters
    assert said == []
    assert [letter.first_symbol for letter in letters[:5]] == ["?"] * 5
    assert not any(letter.unspelled for letter in letters)


def test_one_channel_and_another_layout():
    assert plotcnn.spell(None, checkerboard("CABIDE").drop_channels(["EEG_Cz"])).text == "CABIDE"


@needs_data
def test_real_recordings():
    assert plotcnn.spell(None, DATA / "guger" / "s10.mat").text == "LUKASWATER"
    assert plotcnn.spell(None, DATA / "competition2" / "AAS012R03.mat").text == "HAM"


def test_idle_letters_among_choices_are_left_alone():
    flashes, silent = (plotcnn.load_flashes(speller(text="HELLO_YOU", **DESIGN | {"boost": b})) for b in (2, 0))
    resting = flashes.metadata["trial"].isin([0, 3, 4, 7]).to_numpy()
    flashes.get_data(copy=False)[resting] = silent.get_data()[resting]
    assert plotcnn.spell(None, flashes).text == "?EL??_Y?U"


@needs_data
def test_real_idle_blocks():
    options = plotcnn.ReadOptions(sfreq=256, matrix="ABCDEFG")
    assert plotcnn.spell(None, DATA / "idle" / "H-run1.mat", options=options).text == "FC?G??EABD????"
