"""The live decoder, fed directly."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn import readers
from plotcnn.core.layout import Layout
from plotcnn.live.amplifiers.clock import StreamClock
from plotcnn.live.player import markers_of
from plotcnn.live.session import Session
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.policy import Policy
from tests.support.helpers import speller
from tests.support.writers import KEYS, checkerboard

RAW = speller(text="HOLA", boost=2)
MARKS = markers_of(readers.read(RAW, plotcnn.ReadOptions()).parts[0])


def as_openvibe(marks, flash_marks):
    """The group is announced before its flash, or is itself the flash. Nothing marks a letter's end."""
    for sample, label in marks:
        if label == "letter":
            yield from ((sample - 200, 32773), (sample - 200, 32777), (sample - 199, 33026), (sample - 100, 32778))
        elif label != "end":
            yield sample - 14 * flash_marks, 33024 + int(label.split("/")[1])
            yield from [(sample, 32779)] * flash_marks


def listen(run, policy, marks=MARKS, chunk=16, lost=range(0), gain=1.0, jitter=0.0):
    run = plotcnn.load_run(run)
    session, waiting = Session(KeyDecoder(run, run.setup, policy), 256), [*marks, (len(RAW) - 1, "stop")]
    clock = StreamClock(256)
    kept, values = np.setdiff1d(np.arange(len(RAW)), lost), RAW.get_data("eeg").T * gain
    for rows, late in zip(
        np.array_split(kept, len(kept) // chunk), np.random.default_rng(0).uniform(0, jitter, len(kept)), strict=False
    ):
        while waiting and waiting[0][0] <= rows[-1]:
            session.events.hear(100 + waiting[0][0] / 256, waiting.pop(0)[1])
        session.buffer.add(*clock.push(values[rows], 100 + rows / 256 + late))
        list(session.updates())
    assert session.stopped
    return session


def same(ours, theirs):
    assert [(letter.symbol, letter.repetitions) for letter in ours] == [
        (letter.symbol, letter.repetitions) for letter in theirs
    ]
    assert [letter.probability for letter in ours] == pytest.approx([letter.probability for letter in theirs], abs=1e-3)


@settings(max_examples=8)
@given(
    chunk=st.integers(8, 3000),
    stop_at=st.sampled_from([None, 0.9]),
    repetitions=st.sampled_from([None, 2]),
    adapt=st.booleans(),
)
def test_live_and_offline_agree_however_the_samples_are_packed(plotnet_run, chunk, stop_at, repetitions, adapt):
    flags = {"repetitions": repetitions, "stop_at": stop_at, "adapt": adapt}
    policy = Policy(**flags)
    same(listen(plotnet_run, policy, chunk=chunk).letters, plotcnn.spell(plotnet_run, RAW, **flags).letters)


@pytest.mark.parametrize("flash_marks", [True, False])
def test_openvibes_codes_and_letters_that_end_with_a_pause(plotnet_run, flash_marks):
    same(
        listen(plotnet_run, Policy(), list(as_openvibe(MARKS, flash_marks))).letters,
        plotcnn.spell(plotnet_run, RAW).letters,
    )


def test_bare_codes_a_jittery_clock_and_a_misstated_unit(plotnet_run):
    bare = [(sample, label.split("/")[1]) for sample, label in MARKS if "/" in label]
    with pytest.warns(plotcnn.PlotcnnWarning, match="another unit"):
        session = listen(plotnet_run, Policy(), bare, gain=1e6, jitter=0.01)
    assert [letter.symbol for letter in session.letters] == list("HOLA")
    assert session.buffer.count == len(RAW)


def test_a_few_lost_samples_cost_nothing_and_a_lost_letter_is_not_made_up(plotnet_run):
    few = listen(plotnet_run, Policy(), lost=range(3500, 3503))
    assert ("".join(letter.symbol for letter in few.letters), few.buffer.count) == ("HOLA", len(RAW))
    letters = listen(plotnet_run, Policy(adapt=True), lost=range(3300, 4700)).letters
    assert ("".join(letter.symbol for letter in letters), letters[1].probability) == ("H?LA", 0)


def test_flashes_that_light_another_set_each_time():
    raw = checkerboard("CAB")
    run = plotcnn.train(raw, train_letters="all")
    setup = replace(run.setup, layout=Layout.matrix([KEYS[:6], KEYS[6:]]))
    session = Session(KeyDecoder(run, setup, Policy(stop_at=0.999)), 256)
    for sample, label in markers_of(readers.read(raw, plotcnn.ReadOptions()).parts[0]):
        session.events.hear(sample / 256, label)
    session.buffer.add(raw.get_data("eeg").T, raw.times)
    list(session.updates())
    same(session.letters, plotcnn.spell(run, raw, stop_at=0.999).letters)
    assert [letter.symbol for letter in session.letters] == list("CAB")
