"""Whatever goes wrong, `spell`, `live`, `explain` and the report's tables give the same letters. The guards are on."""

from dataclasses import dataclass
from functools import cache

import mne
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn import readers
from plotcnn.live.player import markers_of
from plotcnn.live.session import Session
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.policy import Policy
from tests.support.helpers import may_warn, speller

TEXT = "WATER"
RATE = 256
DESIGN = {"boost": 2, "repetitions": 6, "letter_pause": 1, "flash_interval": 0.15}
CHANNELS = ["Cz", "Pz", "P3", "P4", "PO7", "PO8"]
LETTERS = st.integers(0, len(TEXT) - 1)


@dataclass(frozen=True)
class Faults:
    """Those with a letter's number start there."""

    delay: float = 0.0
    gain: float = 1.0
    lost: int | None = None
    noisy: int | None = None
    gap: tuple[int, float] | None = None
    idle: frozenset[int] = frozenset()


FAULTS = st.builds(
    Faults,
    delay=st.sampled_from([0, 0.086, -0.06]),
    gain=st.sampled_from([1, 15, -1, 1e-3]),
    lost=st.none() | LETTERS,
    noisy=st.none() | LETTERS,
    gap=st.none() | st.tuples(LETTERS, st.sampled_from([0.1, 3, 9])),
    idle=st.frozensets(LETTERS, max_size=2),
)


def calibration():
    return speller(text="CALIBRATE", seed=1, **DESIGN).pick([*CHANNELS, "Flash stim", "Target stim"])


@cache
def trained():
    return plotcnn.train(calibration(), train_letters="all")


def recording(faults):
    """The EEG, with its markers as annotations, and the same markers as (sample, label) for a stream."""
    raw = speller(text=TEXT, **DESIGN)
    marks = markers_of(readers.read(raw, plotcnn.ReadOptions()).parts[0])
    starts = [*(sample for sample, label in marks if label == "letter"), len(raw)]
    eeg = raw.get_data(CHANNELS)
    for letter in faults.idle:
        start, stop = starts[letter : letter + 2]
        eeg[:, start:stop] = speller(text=TEXT, **DESIGN | {"boost": 0}).get_data(CHANNELS)[:, start:stop]
        marks = [(at, label.replace("/target", "/nontarget") if start <= at < stop else label) for at, label in marks]
    if faults.noisy is not None:
        eeg[1, starts[faults.noisy] :] += np.random.default_rng(0).normal(0, 2e-4, len(raw) - starts[faults.noisy])
    if faults.lost is not None:
        eeg[2, starts[faults.lost] :] = np.nan
    if faults.gap:
        letter, seconds = faults.gap
        eeg[:, starts[letter] + 50 :][:, : round(seconds * RATE)] = np.nan
    marks = [(sample + round(faults.delay * RATE), label) for sample, label in marks]
    faulty = mne.io.RawArray(faults.gain * eeg, mne.create_info(CHANNELS, RATE, "eeg"))
    samples, labels = zip(*(mark for mark in marks if mark[1] != "end"), strict=True)
    return faulty.set_annotations(mne.Annotations(np.array(samples) / RATE, 0, labels)), marks


def live(run, raw, marks, **policy):
    session = Session(KeyDecoder(run, trained().setup, Policy(**policy)), RATE)
    for sample, label in marks:
        session.events.hear(sample / RATE, label)
    for rows in np.array_split(np.arange(len(raw)), 100):
        session.buffer.add(raw.get_data(start=rows[0], stop=rows[-1] + 1).T, rows / RATE)
        list(session.updates())
    return session.letters


def assert_the_same(ours, theirs):
    assert [pytest.approx(vars(letter), abs=1e-4) for letter in ours] == [vars(letter) for letter in theirs]


def assert_explained(explanations, letters):
    assert [why.number for why in explanations] == [n for n, letter in enumerate(letters, 1) if letter.repetitions]
    for why in explanations:
        letter = letters[why.number - 1]
        assert (why.winner.symbol, why.winner.probability) == (letter.symbol, pytest.approx(letter.probability))
        assert why.sentence.startswith("Left unspelled") == bool(letter.unspelled)


@settings(max_examples=3)
@given(FAULTS, st.sampled_from([0.8, 0.95]))
@example(Faults(delay=0.086, gain=-15, lost=2, gap=(3, 9), idle=frozenset([1])), 0.95)
@may_warn(
    "has no values for",
    "rejected for missing EEG",
    "is flat",
    "times as large as the training EEG",
    "is inverted",
    "later than in training",
    "is noisy or dead",
    "too little EEG",
    "no better than chance",
)
def test_the_four_agree(faults, stop_at):
    raw, marks = recording(faults)
    run = plotcnn.train(calibration(), test=raw)
    letters = plotcnn.spell(run, raw, stop_at=stop_at).letters
    assert_the_same(live(run, raw, marks, stop_at=stop_at), letters)
    assert_explained(plotcnn.explain(run, raw, stop_at=stop_at), letters)

    chosen = [(letter, TEXT[number]) for number, letter in enumerate(letters) if number not in faults.idle]
    point = next(point for point in run.metrics["stopping"] if point["stop_at"] == stop_at)
    assert point["accuracy"] == pytest.approx(np.mean([letter.symbol == meant for letter, meant in chosen]))
    assert point["unspelled"] == pytest.approx(np.mean([letter.symbol == "?" for letter, _ in chosen]))
    assert point["repetitions"] == pytest.approx(np.mean([letter.repetitions for letter, _ in chosen]))
    if faults.idle and stop_at == 0.95:
        assert run.metrics["idle"]["left_alone"] == sum(letters[number].symbol == "?" for number in faults.idle)


@settings(max_examples=2)
@given(FAULTS, st.booleans(), st.sampled_from([None, 3]), st.sampled_from([None, "en"]))
@example(Faults(lost=3, idle=frozenset([2])), False, None, None)
@may_warn("has no values for", "rejected for missing EEG", "later than in training", "is noisy or dead")
def test_they_agree_with_other_flags_and_with_no_calibration(faults, calibrated, repetitions, language):
    raw, marks = recording(faults)
    run = trained() if calibrated else None
    flags = {"repetitions": repetitions, "language": language, "adapt": calibrated}
    letters = plotcnn.spell(run, raw, **flags).letters
    assert_the_same(live(run, raw, marks, **flags), letters)
    assert_explained(plotcnn.explain(run, raw, **flags), letters)


@pytest.mark.parametrize(
    ("faults", "said"),
    [
        (Faults(delay=0.086), "ms later than in training"),
        (Faults(gain=15), "another gain"),
        (Faults(gain=1e-3), "another unit"),
        (Faults(lost=2), "P3 is noisy or dead from letter 3"),
        (Faults(gain=-1), "the signal is inverted"),
    ],
)
def test_a_stream_types_the_right_text_and_names_the_fault_alone(faults, said):
    with pytest.warns(plotcnn.PlotcnnWarning) as warnings:
        letters = live(trained(), *recording(faults))
    assert "".join(letter.symbol for letter in letters) == TEXT
    assert all(said in str(warning.message) for warning in warnings)


@may_warn("is inverted", "later than in training", "is noisy or dead")
def test_the_evidence_is_painted_at_the_delay_and_on_the_channels_that_were_used():
    (clean,) = plotcnn.explain(trained(), recording(Faults())[0], letters=[4])
    (why,) = plotcnn.explain(trained(), recording(Faults(delay=0.086, gain=-1, noisy=1))[0], letters=[4])
    assert (why.winner.symbol, why.inverted, why.replaced) == ("E", True, ("Pz",))
    assert why.delay == pytest.approx(0.086, abs=0.026)
    assert all(words in why.sentence for words in ("inverted", "ms late", "stood in for Pz"))
    assert abs(why.shares[CHANNELS.index("Pz")]) < 1e-9 < abs(clean.shares[CHANNELS.index("Pz")])
    for name in ("waveforms", "evidence"):
        ours, theirs = (getattr(each.winner, name).sum(axis=0) for each in (why, clean))
        assert np.corrcoef(ours, theirs)[0, 1] > 0.8
