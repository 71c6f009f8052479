"""Flashes are dropped, doubled and joined: the letters come out right, or a warning says why not."""

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn.core.errors import collect_warnings
from plotcnn.preprocessing.letters import number_letters
from tests.support.helpers import TEXT, may_warn, speller
from tests.support.writers import annotated

DOUBTS = ("where its letters start is in doubt", "one letter number covers several letters")


def session(rng, letters, repetitions, pause):
    codes = rng.permuted(np.tile(np.arange(1, 13), (letters * repetitions, 1)), axis=1).ravel()
    trial = np.arange(len(codes)) // (12 * repetitions)
    row, column = rng.integers([1, 7], [3, 9], (letters, 2)).T  # few symbols, so that many letters are doubled
    targets = ((codes == row[trial]) | (codes == column[trial])).astype(int)
    onsets = 0.25 * np.arange(len(codes)) + pause * trial
    return pd.DataFrame({"trial": trial, "code": codes, "target": targets, "onset": onsets})


def found(table, columns):
    with collect_warnings(quiet=True) as warnings:
        return pd.factorize(number_letters(table[columns].reset_index(drop=True)))[0].tolist(), warnings


@settings(max_examples=150)
@example(seed=317575, shapes=[(1, 7)], pause=0.6, share=0.02, burst=18, columns=["onset"])
@given(
    seed=st.integers(0, 10**6),
    shapes=st.lists(st.tuples(st.integers(1, 6), st.integers(2, 10)), min_size=1, max_size=2),
    pause=st.sampled_from([0.6, 1, 3, 4.1]),
    share=st.sampled_from([0, 0.02, 0.2]),
    burst=st.sampled_from([1, 4, 18]),
    columns=st.sampled_from([["onset"], ["onset", "target"], ["trial"], ["trial", "onset", "target"]]),
)
def test_the_letters_are_right_or_in_doubt(seed, shapes, pause, share, burst, columns):
    rng, parts = np.random.default_rng(seed), []
    for letters, repetitions in shapes:
        part = session(rng, letters, repetitions, pause)
        start = parts[-1]["onset"].max() + 0.25 + pause if parts else 0
        parts.append(part.assign(onset=part["onset"] + start, truth=part["trial"] + 100 * len(parts)))
    table = pd.concat(parts)
    table = table[np.convolve(rng.random(len(table)) < share / burst, np.ones(burst))[: len(table)] == 0]
    if len(table) < 24 or (columns == ["trial"] and shapes[0][0] == 1):  # nothing then shows where the join is
        return
    letters, warnings = found(table, ["code", *columns])
    is_doubted = any(warning.startswith(DOUBTS) for warning in warnings)
    assert letters == pd.factorize(table["truth"])[0].tolist() or (is_doubted and share)


@pytest.mark.parametrize("columns", [["onset"], ["onset", "target"]])
@pytest.mark.parametrize("burst", [1, 4, 18])
def test_a_fifth_of_the_flashes_may_be_missing(columns, burst):
    for seed in range(5):
        table = session(rng := np.random.default_rng(seed), 20, 10, 4)
        table = table[np.convolve(rng.random(len(table)) < 0.22 / burst, np.ones(burst))[: len(table)] == 0]
        assert found(table, ["code", *columns])[0] == table["trial"].tolist()


def test_a_missing_letter_is_said():
    table = session(np.random.default_rng(0), 4, 3, 4).query("trial != 1")
    assert "numbers jump from 0 to 2" in found(table, ["trial", "code"])[1][0]


def test_a_rest_after_every_round_is_no_letter():
    table = session(np.random.default_rng(0), 4, 5, 4)
    table["onset"] += np.arange(len(table)) // 12 * 1.3
    assert found(table, ["code", "onset"]) == (table["trial"].tolist(), [])


def test_epochs_that_mne_rejected():
    raw = speller(repetitions=8)
    events = mne.find_events(raw, "Flash stim")
    metadata = plotcnn.load_flashes(raw).metadata[["code", "target"]]
    epochs = mne.Epochs(
        raw.pick("eeg"), events, tmin=0, baseline=None, metadata=metadata, reject={"eeg": 62e-6}, preload=True
    )
    assert 0.6 < len(epochs) / len(events) < 0.95
    assert plotcnn.inspect(epochs).facts["text"] == TEXT


@given(lag=st.integers(1, 4), share=st.floats(0.05, 1))
@settings(max_examples=6)
def test_a_marker_that_comes_twice_is_one_flash(lag, share):
    raw = annotated(speller(), lambda code, target: f"flash/{code}/{'' if target else 'non'}target")
    again = raw.annotations[np.random.default_rng(0).random(288) < share]
    raw.annotations.append(again.onset + lag / 256, 0, again.description)
    facts = plotcnn.inspect(raw).facts
    assert (facts["flashes"], facts["text"]) == (288, TEXT)
    assert any("came again" in warning for warning in facts["warnings"])


@may_warn("a moment to settle")
def test_a_trigger_line_that_takes_a_sample_to_settle():
    raw = speller().drop_channels(["Target stim", "Trial stim"]).rename_channels({"Flash stim": "STI 014"})
    line = (raw.get_data(["STI 014"])[0].astype(int) - 2).clip(0)
    edges = np.flatnonzero(np.diff(line, prepend=0))
    line[edges] = (line[edges] | line[edges - 1]) & 0b1110
    raw[-1, :] = line
    flashes = plotcnn.load_flashes(raw)
    assert flashes.metadata["code"].tolist() == plotcnn.load_flashes(speller()).metadata["code"].tolist()
