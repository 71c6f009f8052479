"""Live markers on the EEG's clock, in whichever way they are sent."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn.core.errors import collect_warnings
from plotcnn.live.amplifiers.clock import StreamClock
from plotcnn.live.markers import ArrivingMarkers
from plotcnn.live.session import Session
from plotcnn.spelling.decoder import KeyDecoder
from plotcnn.spelling.letters import text_of
from plotcnn.spelling.policy import Policy
from tests.support.helpers import speller
from tests.support.writers import events_of

RAW = speller(text="HOLA", letter_pause=3)
SAMPLES, CODES, _, _ = events_of(RAW)
VALUES = np.pad(RAW.get_data("eeg").T, ((0, 1024), (0, 0)), "reflect")
ROWS = np.arange(len(VALUES))


def listen(run, stamps, sent, moments, labels, *, rate=0, chunk=32):
    """The text and the warnings, for markers that are `sent` at these samples. Samples with no stamp are lost."""
    run = plotcnn.load_run(run)
    session = Session(KeyDecoder(run, run.setup, Policy()), 256)
    clock = StreamClock(256)
    arriving = ArrivingMarkers(rate, clock.steps)
    with collect_warnings(quiet=True) as found:
        for rows in np.array_split(ROWS, range(chunk, len(ROWS), chunk)):
            now = np.isin(sent, rows)
            arriving.push(np.asarray(labels)[now].tolist(), moments[now])
            if len(rows := rows[np.isfinite(stamps[rows])]):
                session.buffer.add(*clock.push(VALUES[rows], stamps[rows]))
            for moment, label in arriving.placed(session.buffer):
                session.events.hear(moment, label)
            list(session.updates())
    return text_of(session.letters), "\n".join(found)


@settings(max_examples=12)
@given(
    at=st.integers(SAMPLES[150], SAMPLES[-10]),
    seconds=st.sampled_from([0.5, 20]),
    stepping=st.sampled_from(["eeg", "both", "markers"]),
    burst=st.sampled_from([1, 32]),
    lost=st.integers(0, 100),
)
def test_a_step_back_is_named_and_the_text_is_right(plotnet_run, at, seconds, stepping, burst, lost):
    stamps = 100 + (ROWS // burst * burst + burst - 1) / 256 - seconds * (at <= ROWS) * (stepping != "markers")
    stamps[1024 : 1024 + lost] = np.nan
    moments = 100 + SAMPLES / 256 - seconds * (at <= SAMPLES) * (stepping != "eeg")
    text, said = listen(plotnet_run, stamps, SAMPLES, moments, CODES)
    assert (text, "step back" in said) == ("HOLA", True)


@pytest.mark.parametrize("held", [1, 16])
def test_a_steady_stream_of_mostly_zeros_in_bursts(plotnet_run, held):
    values = np.zeros(len(ROWS))
    values[SAMPLES[:, None] + np.arange(held)] = CODES[:, None]
    stamps = 100 + (ROWS // 64 * 64 + 63) / 256
    assert listen(plotnet_run, stamps, ROWS, stamps, values, rate=256, chunk=64) == ("HOLA", "")


@pytest.mark.parametrize("rows", [False, True])
def test_codes_from_zero(plotnet_run, rows):
    labels = [f"{'row' if code <= 6 else 'col'} {(code - 1) % 6}" for code in CODES] if rows else CODES - 1
    text, said = listen(plotnet_run, 100 + ROWS / 256, SAMPLES, 100 + SAMPLES / 256, labels)
    assert (text, "count from 0" in said) == ("HOLA", True)


def test_a_zero_after_each_marker_is_no_code(plotnet_run):
    sent = np.c_[SAMPLES, SAMPLES + 16].ravel()
    labels = np.c_[CODES, 0 * CODES].ravel()
    assert listen(plotnet_run, 100 + ROWS / 256, sent, 100 + sent / 256, labels) == ("HOLA", "")


@pytest.mark.parametrize("offset", [-1.6e9, 1000])
def test_different_clocks(plotnet_run, offset):
    with pytest.raises(plotcnn.PlotcnnError, match="different clocks"):
        listen(plotnet_run, 100 + ROWS / 256, SAMPLES, 100 + offset + SAMPLES / 256, CODES)
