"""The page's messages, and its clock."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plotcnn.keyboard.app.link import Link
from plotcnn.keyboard.app.messages import LONGEST, Pause, Refused, Shown, parse
from plotcnn.keyboard.app.page_clock import PageClock
from plotcnn.spelling.flash import Flash

VALUES = st.recursive(st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5), st.lists)
SHOWN = {"type": "shown", "flash": 3, "time": 1200.5, "frame_rate": 60, "dropped": 0}


@given(st.sampled_from([*SHOWN, "other"]), VALUES)
def test_a_message_is_refused_or_has_sound_fields(field, value):
    try:
        message = parse(json.dumps(SHOWN | {field: value}))
    except Refused:
        return
    assert isinstance(message, Shown)
    assert (type(message.flash), type(message.dropped)) == (int, int)
    assert np.isfinite([message.time, message.frame_rate]).all()


@given(st.text(max_size=30) | st.sampled_from(["[" * 999, "9" * 999, " " * LONGEST + '{"type": "start"}', "null"]))
def test_other_text_is_refused(text):
    with pytest.raises(Refused):
        parse(text)


@given(st.integers(0, 1000))
def test_the_fastest_trips_set_the_clock_though_most_are_slow_one_way(seed):
    rng, clock = np.random.default_rng(seed), PageClock()
    for sent in np.arange(64) / 4:
        there = 0.0002 + rng.exponential(0.02) * (rng.random() < 0.7)
        clock.add(sent, sent + there - 500, sent + there + 0.0002)
    assert clock.ours(7.0) == pytest.approx(507, abs=0.001)


def test_a_clock_that_jumps_is_set_afresh():
    clock = PageClock()
    for sent in range(20):
        clock.add(sent, sent, sent + 0.001)
    clock.add(80, 20, 80.002)
    assert not clock.is_set
    assert clock.ours(21) == pytest.approx(81, abs=0.002)


def test_only_the_flash_that_was_asked_for_is_published_and_only_once():
    sent, published = [], []
    link = Link(lambda: 100.0, lambda *marker: published.append(marker))
    link.attach(lambda text: sent.append(json.loads(text)))
    for _ in range(10):
        link.ping()
        link.receive(json.dumps({"type": "pong", "ping": sent[-1]["ping"], "time": 5000}))
    link.ask_for(Flash(None, np.array([False, True])))
    report = SHOWN | {"flash": sent[-1]["flash"], "time": 4990, "dropped": 2}
    for message in (report | {"flash": 0}, report | {"time": 9000}, report, report, {"type": "pause", "paused": True}):
        link.receive(json.dumps(message))
    assert published == [({"lit": [1]}, pytest.approx(99.99))]
    assert (link.refusals, link.frames.dropped, link.take_commands()) == (1, 2, [Pause(True)])
