"""Stopping early, the language prior, and adapting."""

import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plotcnn
from plotcnn.core.layout import Layout
from plotcnn.language.sources import Sources, read_sources
from plotcnn.spelling.bitrate import bits_per_letter
from plotcnn.spelling.language import LanguagePrior
from plotcnn.spelling.target_interval import TargetInterval
from tests.support.helpers import metrics, refused, saved, speller, succeed

LAYOUT = Layout.matrix()
WORDS = "THE_OTHER_THING_IS_HERE_"
HARD = {"boost": 1.2, "repetitions": 8, "letter_pause": 1}


@cache
def run_from(text):
    return plotcnn.train(speller(text=text, **HARD), train_letters="all")


@cache
def english():
    return read_sources("english")


def right(spelling, text=WORDS):
    return np.mean([ours == theirs for ours, theirs in zip(spelling.text, text, strict=True)])


@pytest.mark.filterwarnings("ignore:several letters in a row are far from sure")  # as they are after one repetition
def test_a_letter_ends_at_the_first_repetition_that_is_sure_enough():
    run, flashes = run_from("CALIBRATIONS"), plotcnn.load_flashes(speller(text=WORDS, **HARD))["trial < 10"]
    guarded = plotcnn.spell(run, flashes, stop_at=0.9).letters
    assert all(letter.probability >= 0.9 or letter.repetitions == 8 for letter in guarded)
    # The guards learn from the earlier letters, which differ between these spellings.
    alone = {"always_answer": True, "delay": 0}
    fixed = [plotcnn.spell(run, flashes, repetitions=n, **alone).letters for n in range(1, 9)]
    letters = plotcnn.spell(run, flashes, stop_at=0.9, **alone).letters
    for number, letter in enumerate(letters):
        expected = next((each[number] for each in fixed if each[number].probability >= 0.9), fixed[-1][number])
        assert (letter.symbol, letter.repetitions) == (expected.symbol, expected.repetitions)
    assert 2 < np.mean([letter.repetitions for letter in letters]) < 7


def test_the_report_and_spell_agree_on_early_stopping(tmp_path):
    test = saved(speller(text=WORDS, **HARD), tmp_path / "test_raw.fif")
    succeed("train", saved(speller(**HARD), tmp_path / "train_raw.fif"), "--test", test, "--out", "run")
    point = next(point for point in metrics(tmp_path / "run")["stopping"] if point["stop_at"] == 0.95)
    letters = json.loads(succeed("spell", "run", test, "--stop-at", 0.95, "--json").stdout)["letters"]
    assert point["repetitions"] == pytest.approx(np.mean([letter["repetitions"] for letter in letters]))
    assert point["bits_per_minute"] == pytest.approx(
        60 * bits_per_letter(point["accuracy"], 36) / (1.5 * point["repetitions"] + 1)
    )
    assert "a probability" in refused("spell", "run", test, "--stop-at", 95)


def test_a_weak_response_soon_after_another_is_learned_and_forgiven():
    y = np.tile([1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 100)
    recovery = TargetInterval.learn(np.tile([3.0, -1.0, *[-2.0] * 10], 100), y, np.arange(len(y)))
    assert recovery.strengths[0] < 0.6 < 1.4 < recovery.strengths[-1]
    scores, layout = np.array([3.0, -2, -2, -2, -2, -2, -2]), Layout.matrix("AB/CD")
    near, far = (recovery.correction(scores, np.array([[0], [3], [column], [4]]), layout)[0] for column in (1, 6))
    assert near > far + 1


def test_a_language_helps_with_words_and_still_lets_digits_through(tmp_path):
    run, raw = run_from("CALIBRATIONS"), speller(text=WORDS, **HARD)
    (tmp_path / "mine.txt").write_text("Here is the thing. The other one is thére. " * 9, encoding="utf-16")
    plain = right(plotcnn.spell(run, raw, repetitions=2))
    assert right(plotcnn.spell(run, raw, repetitions=2, language="en")) > plain
    assert right(plotcnn.spell(run, raw, repetitions=2, language=tmp_path / "mine.txt")) > plain + 0.1
    assert plotcnn.spell(run, speller(text="Q7XZ49", boost=2, repetitions=8), language="it").text == "Q7XZ49"


@given(st.text(LAYOUT.symbols, max_size=6))
def test_no_history_rules_a_symbol_out(history):
    prior = LanguagePrior(Sources(None, "the " * 100 + "then " * 10 + "quiz"), LAYOUT)
    for symbol in history:
        prior.observe(np.eye(36)[LAYOUT.symbols.index(symbol)])
    assert prior.next_symbol().sum() == pytest.approx(1)
    assert prior.next_symbol().min() > 0.099 / 36


def test_one_wrong_letter_does_not_drag_the_next_ones():
    run, flashes = run_from("CALIBRATIONS"), plotcnn.load_flashes(speller(text="TQE_OTZER_THXNG", **HARD))
    assert plotcnn.spell(run, flashes, language="en").text == plotcnn.spell(run, flashes).text
    prior = LanguagePrior(english(), LAYOUT)
    prior.observe(np.eye(36)[LAYOUT.symbols.index("Q")] * 0.6 + np.eye(36)[LAYOUT.symbols.index("T")] * 0.4)
    assert prior.next_symbol()[LAYOUT.symbols.index("H")] > 1 / 36


def test_languages_that_cannot_serve(tmp_path, plotnet_run, recording):
    (tmp_path / "ru.txt").write_text("привет мир " * 50, encoding="utf-8")
    assert "not on the matrix" in refused("spell", plotnet_run, recording, "--language", "ru.txt")
    assert "neither a file nor a language" in refused("spell", plotnet_run, recording, "--language", "klingon")


def test_adapting_helps_and_depends_on_no_label_or_later_letter():
    run, flashes = run_from("AB"), plotcnn.load_flashes(speller(text=WORDS, **HARD))
    fixed, adapted = (plotcnn.spell(run, flashes, adapt=adapt, scores=True).scores["score"] for adapt in (False, True))
    labels = flashes.metadata.pop("target")
    assert np.corrcoef(adapted, labels)[0, 1] > np.corrcoef(fixed, labels)[0, 1] + 0.03
    early = plotcnn.spell(run, flashes["trial < 5"], adapt=True, scores=True).scores
    assert np.array_equal(early["score"], adapted[: len(early)])
    assert np.array_equal(fixed[:96], adapted[:96])


def test_the_adapted_model_is_a_new_run(tmp_path, plotnet_run):
    path = saved(speller(text="HOLA"), tmp_path / "hola_raw.fif")
    before = {file.name: file.read_bytes() for file in plotnet_run.iterdir()}
    assert succeed("spell", plotnet_run, path, "--adapt", "--out", "next").stdout == "HOLA\n"
    assert before == {file.name: file.read_bytes() for file in plotnet_run.iterdir()}
    assert succeed("spell", "next", path, "--adapt").stdout == "HOLA\n"
    assert plotcnn.load_run("outputs/next-adapted").decoder.adapted_flashes_ == 2 * 4 * 48
    assert metrics(tmp_path / "next")["auc"] is None
    assert "stays as it is" in refused("spell", "next", path, "--adapt", "--out", "next", "--overwrite")
    succeed("train", path, "--arch", "lda", "--out", "lda")
    assert "cannot adapt" in refused("spell", "lda", path, "--adapt")


def test_backspace_is_at_least_as_likely_as_by_chance_and_goes_back_in_the_context():
    layout = Layout.matrix("ABCDEF/GHIJKL/MNOPQR/STUVWX/YZ1234/5678[BS]_")
    prior, keys, backspace = LanguagePrior(english(), layout), np.eye(36), layout.symbols.index("BS")
    prior.observe(keys[layout.symbols.index("Q")])
    after_q = prior.next_symbol()
    assert (after_q[backspace], layout.symbols[after_q.argmax()]) == (pytest.approx(1 / 36), "U")
    prior.observe(0.7 * keys[layout.symbols.index("X")] + 0.3 * keys[layout.symbols.index("U")])
    assert (prior.next_symbol()[backspace], prior.next_symbol().sum()) == pytest.approx((0.3, 1))
    prior.observe(keys[backspace])
    assert prior.next_symbol() == pytest.approx(after_q)
    for _ in range(3):
        prior.observe(keys[backspace])
    assert prior.next_symbol() == pytest.approx(LanguagePrior(english(), layout).next_symbol())


def test_backspace_after_an_idle_letter_takes_back_the_mistake():
    options = plotcnn.ReadOptions(matrix="ABCDEF/GHIJKL/MNOPQR/STUVWX/YZ1234/5678[BS]_")
    raw = speller(text="HXA9I", **HARD | {"boost": 2})
    idle = slice(round(27.9 * 256), round(40.9 * 256))
    raw[:8, idle] = speller(text="HXA9I", **HARD | {"boost": 0}).get_data("eeg")[:, idle]
    spelling = plotcnn.spell(run_from("CALIBRATIONS"), raw, language="en", options=options)
    assert (spelling.text, spelling.typed) == ("HX?BSI", "HI")
