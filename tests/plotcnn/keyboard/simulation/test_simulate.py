import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import plotcnn
from plotcnn.keyboard.logic.settings import KeyboardSettings
from plotcnn.keyboard.simulation import outcome
from plotcnn.keyboard.simulation.responses import NonTarget, Responses
from plotcnn.language.sources import Sources
from plotcnn.runs.matching import flashes_for
from tests.support.helpers import (
    DATA,
    metrics,
    needs_data,
    needs_trigrams,
    read_flashes,
    refused,
    saved,
    speller,
    succeed,
)

# The decoder speaks of idle letters and noisy channels, which these tests make on purpose.
PERSON = {"boost": 1.5, "repetitions": 8, "letter_pause": 1, "flash_interval": 0.2}
PLAIN = KeyboardSettings(language=None, flashing="rows")


@cache
def person():
    """A run that errs now and then, and other letters of the same person."""
    run = plotcnn.train(speller(text="CALIBRATIONS", **PERSON), train_letters="all")
    return run, plotcnn.load_flashes(speller(text="OTHERLETTERS", seed=1, **PERSON))


def typist_for(settings, run=None, flashes=None):
    who = outcome.typist_for(run or person()[0], flashes or read_flashes(person()[1]), settings, 0)
    return who.keyboard, who


def typed(phrases, settings, *whose):
    who = typist_for(settings, *whose)[1]
    for phrase in phrases:
        who.type_phrase(phrase)
    return who.tally


@pytest.fixture
def files(tmp_path):
    """The command's arguments."""
    person()[0].save(tmp_path / "run")
    person()[1].save(tmp_path / "other-epo.fif")
    (tmp_path / "text.txt").write_text("Thank you.\r\n\r\n  I\u2019m  OK\r\n", encoding="utf-8-sig")
    return ["simulate", "run", "other-epo.fif", "--text", "text.txt"]


def test_the_figures_add_up_and_the_seed_decides_them(files):
    found = json.loads(succeed(*files, "--json").stdout)
    assert (found["phrases"], found["phrases_finished"]) == (2, 2)
    assert found["characters_per_minute"] == pytest.approx(60 * len("thank you.i'm ok") / found["seconds"])
    assert 3.9 * found["choices"] < found["seconds"]  # the pause and the wait for the last flash's EEG
    assert f"{found['seconds'] / 60:.1f} minutes" in succeed(*files).stdout
    assert found != json.loads(succeed(*files, "--json", "--seed", 1).stdout)


@needs_trigrams
def test_the_report_has_each_setting(tmp_path, files, monkeypatch):
    """Each setting idles for two minutes. The test above goes through all twenty."""
    monkeypatch.setattr("plotcnn.keyboard.simulation.typist._FEWEST_RESTS", 2)
    (tmp_path / "text.txt").write_text("thank you very much")
    alone = json.loads(succeed(*files, "--json").stdout)
    assert "adaptive, language, 6 word keys, stop at 0.99" in succeed(*files, "--out", "report").stdout
    assert alone.items() <= metrics(tmp_path / "report").items()  # so the same seed gives the same figures
    speeds = pd.read_csv("report/results.csv")["characters_per_minute"]
    assert len(speeds) == 7
    assert speeds[0] < speeds[2] < speeds[5]
    assert speeds[5] > 3 * speeds[0]
    assert "simulated, and no person typed" in (tmp_path / "report" / "report.html").read_text()
    assert "7 of 7 jobs are already done" in succeed(*files, "--out", "report").stderr


def test_a_recording_that_the_run_has_learned_from_is_refused(tmp_path, files, plotnet_run, recording):
    text = files[-2:]
    copy = speller().apply_function(lambda values: 1000 * values, picks="eeg")
    assert "was trained on this" in refused("simulate", plotnet_run, saved(copy, tmp_path / "mV_raw.fif"), *text)
    assert "--held-out to use only its 2 other letters" in refused("simulate", plotnet_run, recording, *text)
    assert "has 16 target flashes" in refused("simulate", plotnet_run, recording, *text, "--held-out")
    replace(plotcnn.load_run(plotnet_run), trained_on=None).save("older")
    assert "was trained on this" in refused("simulate", "older", recording, *text)
    succeed("spell", "run", "other-epo.fif", "--adapt", "--out", "adapted")
    assert "was trained on this" in refused("simulate", "adapted", "other-epo.fif", *text)


def test_a_recording_with_no_p300_types_nothing(tmp_path, files):
    files[2] = saved(speller(text="OTHERLETTERS", seed=1, **PERSON | {"boost": 0}), tmp_path / "none_raw.fif")
    result = succeed(*files, "--json")
    found = json.loads(result.stdout)
    assert (found["characters_per_minute"], found["choices"], found["phrases_finished"]) == (0, 0, 0)
    assert "Is there a P300?" in result.stderr


def test_mistakes(tmp_path, files, recording):
    (tmp_path / "greek.txt").write_text("καλημέρα", encoding="utf-8")
    (tmp_path / "empty.txt").write_text("\n \n")
    assert "greek.txt: has 'έ'" in refused(*files[:-1], "greek.txt")
    assert "empty.txt: has no text" in refused(*files[:-1], "empty.txt")
    assert "from 0 to 12" in refused(*files, "--words", 40)
    succeed("train", recording, "--arch", "hist", "--channels", "Pz", "--out", "hist")
    assert "hist: this hist run has no probability scaling" in refused("simulate", "hist", *files[2:])


def test_the_language_alone_never_types_a_key():
    """Its favourite has over 90%, the threshold is low, and the EEG says nothing either way."""
    run, flashes = person()
    settings = KeyboardSettings(Sources(None, "yes. " * 500), stop_at=0.5)
    keyboard, who = typist_for(settings)
    assert keyboard.offer.prior.max() > 0.7
    assert [who.one_try(None)[0].key for _ in range(8)] == [None] * 8
    scores = run.decoder.decision_function(flashes.get_data())
    keyboard, _ = typist_for(settings)
    for place in np.argsort(np.abs(scores))[:4]:
        keyboard.next_flash()
        assert keyboard.answer(flashes.get_data()[place]) is None
    assert keyboard.decoder.belief().confidence > 0.5


def test_mistakes_are_mended_and_their_time_is_counted():
    tally = typed(["quiz jukebox"], KeyboardSettings(stop_at=0.4))
    assert tally.phrases_finished == 1
    assert tally.choices_right < tally.choices
    assert tally.seconds >= 2.7 * tally.tries + 0.2 * tally.flashes


def test_names_and_digits_take_under_twice_as_long_as_with_no_model():
    phrases = ["xochitl zbigniew", "0794 3162"]
    for phrase in phrases:
        without = typed([phrase], KeyboardSettings(language=None))
        assert typed([phrase], KeyboardSettings()).seconds < 2 * without.seconds


def test_resting_ends_only_when_the_person_watches_the_key_that_wakes():
    keyboard, who = typist_for(KeyboardSettings())
    rest = [key.name for key in keyboard.offer.keys].index("rest")
    assert who.one_try(rest)[0].place == rest
    assert [who.one_try(watched)[0].key for watched in (None, None, 0, 14)] == [None] * 4
    assert who.one_try(rest)[0].key.name == "wake"


@pytest.mark.parametrize("arch", ["lda", "msv16"])
def test_other_calibrated_methods_type(request, arch):
    run = (
        plotcnn.load_run(request.getfixturevalue("msv16_run"))
        if arch == "msv16"
        else plotcnn.train(speller(), arch=arch)
    )
    tally = typed(
        ["thank you"],
        KeyboardSettings(),
        run,
        flashes_for(run, [speller(text="OTHERS", seed=1)], plotcnn.ReadOptions())[0],
    )
    assert (tally.phrases_finished, tally.choices_right) == (1, tally.choices)


def test_answers_keep_the_gap_the_neighbours_and_the_order_of_the_recording():
    flashes = read_flashes(person()[1])
    table = flashes.table
    numbered = np.arange(len(flashes))[:, None, None] * np.ones(flashes.X.shape)
    responses = Responses(replace(flashes, X=numbered), 0.2)
    targets = np.flatnonzero(table["target"])
    responses.begin()
    for gap, allowed in ((1, {1}), (4, {4, 5}), (7, {6, 7, 8})):
        places = [int(responses.target(gap)[0, 0]) for _ in range(6)]
        assert places == sorted(set(places))
        assert {place - targets[targets < place][-1] for place in places} <= allowed
    for beside, before, after in ((True, False, False), (False, True, False), (False, False, True)):
        for place in (int(responses.non_target(NonTarget(beside, before, after))[0, 0]) for _ in range(8)):
            assert (place - 1 in targets, place + 1 in targets) == (before, after) or place % 96 in (0, 95)
            code = table["code"][place]
            wanted = table["code"][table["target"].eq(1) & table["trial"].eq(table["trial"][place])]
            distance = (wanted[(wanted > 6) == (code > 6)] - code).abs().min()
            assert distance == 1 if beside else distance > 1


@needs_data
def test_with_rows_and_no_language_it_agrees_with_spell_on_real_letters():
    run = plotcnn.train(DATA / "akimpech" / "LAG-train-epo.fif", train_letters="all")
    flashes = plotcnn.load_flashes(DATA / "akimpech" / "LAG-test-epo.fif")
    letters = plotcnn.spell(run, flashes, stop_at=0.95).letters
    tally = typed(["the quick brown fox", "jumps over the lazy dog"], PLAIN, run, read_flashes(flashes))
    assert tally.flashes / tally.tries / 12 == pytest.approx(np.mean([each.repetitions for each in letters]), rel=0.3)
    assert tally.choices_right / tally.tries > 0.9
