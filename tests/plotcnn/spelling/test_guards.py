"""Do not type what the person did not mean."""

import json
from functools import cache
from pathlib import Path

import mne
import numpy as np
import pytest

import plotcnn
from tests.helpers import DATA, metrics, needs_data, saved, speller, succeed
from tests.writers import annotated

pytestmark = pytest.mark.filterwarnings("ignore::plotcnn.PlotcnnWarning")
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


def test_the_flags_and_fields(tmp_path):
    trained().save("run")
    file = saved(coded(looking_away([1]), -0.075), tmp_path / "a_raw.fif")
    found = json.loads(succeed("spell", "run", file, "--json").stdout)
    assert (found["text"], [letter["idle"] for letter in found["letters"][:3]]) == ("H?LLO", [False, True, False])
    assert found["delay"] == pytest.approx(-0.075, abs=0.026)
    forced = json.loads(succeed("spell", "run", file, "--json", "--always-answer", "--delay", -75).stdout)
    assert ("?" in forced["text"], forced["delay"]) == (False, -0.075)
    assert "Unsure of letter" in succeed("spell", "run", file, "--repetitions", 1).stderr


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
