"""Samples and markers on one clock, whatever the timestamps and counters did."""

from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn import ReadOptions, readers
from plotcnn.core.errors import collect_warnings
from plotcnn.readers.timing.lost_samples import counter_of
from tests.support.helpers import read_as, refused, speller
from tests.support.writers import annotated, events_of, xdf_bytes

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
RAW = annotated(speller(text="BRAIN"), lambda code, target: code)
SAMPLES, CODES, TARGETS, _ = events_of(speller(text="BRAIN"))
ROWS = np.arange(len(RAW))
EEG = pd.DataFrame(RAW.get_data().T * 1e6, columns=RAW.ch_names).round(2)


def spelled(run, source, **options):
    with collect_warnings(quiet=True) as found:
        return plotcnn.spell(run, source, options=ReadOptions(**options)).text, "\n".join(found)


def placed(source, **options):
    """Each flash's sample, and the warnings."""
    with collect_warnings(quiet=True) as found:
        return readers.read(source, ReadOptions(**options)).parts[0].flashes["sample"].tolist(), "\n".join(found)


def write_events(**times):
    pd.DataFrame(times | {"code": CODES}).to_csv("log.csv", index=False)


@reusing_the_folder
@given(
    at=st.integers(SAMPLES[60], SAMPLES[-10]),
    seconds=st.sampled_from([0.3, 0.5, 2, 20, 500]),
    stepping=st.sampled_from(["eeg", "both", "markers"]),
    lost=st.none() | st.tuples(st.integers(600, SAMPLES[-1]), st.integers(1, 200)),
)
def test_after_a_step_back_and_a_loss_the_text_is_right_and_both_are_named(plotnet_run, at, seconds, stepping, lost):
    stamps = 500 + ROWS / 256 - seconds * (at <= ROWS) * (stepping != "markers")
    moments = 500 + SAMPLES / 256 - seconds * (at <= SAMPLES) * (stepping != "eeg")
    if lost and abs(lost[0] - at) > 256:
        stamps[lost[0] : sum(lost)] = np.nan
    Path("a.xdf").write_bytes(xdf_bytes(RAW, 0.0005, stamps=stamps, marks=(moments, CODES)))
    text, said = spelled(plotnet_run, "a.xdf")
    assert ("samples were lost" in said) == np.isnan(stamps).any()
    if stepping != "markers" or np.diff(moments).min() < 0:
        assert (text, "step back" in said) == ("BRAIN", True)
    else:  # a short step inside a pause leaves no trace in the markers
        assert all(typed in (meant, "?") for typed, meant in zip(text, "BRAIN", strict=True))


@reusing_the_folder
@given(
    first=st.sampled_from([0, 15, 60_000]),
    modulus=st.sampled_from([256, 250, 2**16, 2**32]),
    stride=st.sampled_from([1, 2]),
    losses=st.lists(st.tuples(st.integers(300, len(ROWS) - 300), st.integers(1, 40)), min_size=1, max_size=3),
    stamped=st.booleans(),
)
def test_a_counter_shows_what_was_lost(first, modulus, stride, losses, stamped):
    kept = np.setdiff1d(ROWS, np.concatenate([np.arange(start, start + length) for start, length in losses]))
    table = EEG.iloc[:, :2].assign(Counter=(first + stride * ROWS) % modulus)
    table.assign(**{"time": ROWS // 8 / 32} if stamped else {}).iloc[kept].to_csv("a.csv", index=False)
    write_events(onset=SAMPLES / 256)
    samples, said = placed("a.csv", events="log.csv", sfreq=256)
    assert samples == pytest.approx(SAMPLES, abs=4 * stamped)
    assert f"{len(ROWS) - len(kept)} sample" in said


@given(st.lists(st.floats() | st.integers(-5, 300).map(float), max_size=6), st.integers(0, 50))
def test_junk_in_a_counter_never_moves_time_back(junk, at):
    counter = counter_of(np.insert(np.arange(50.0), at, junk))
    assert counter is None or counter.advances.min() >= 1


@pytest.mark.parametrize("first", [15, 2**16 - 5000])
def test_events_that_count_by_the_counter(plotnet_run, first):
    EEG.assign(Sample=(first + ROWS) % 2**16).drop(range(3000, 3128)).to_csv("a.csv", index=False)
    write_events(sample=(first + SAMPLES) % 2**16)
    text, said = spelled(plotnet_run, "a.csv", events="log.csv", sfreq=256)
    assert (text, "128 samples lost" in said, "step back" in said) == ("BRAIN", True, False)
    assert placed("a.csv", events="log.csv", sfreq=256)[0] == SAMPLES.tolist()


@pytest.mark.parametrize(("sign", "decimal"), [(",", "."), (".", ","), ("\xa0", ",")])
def test_counts_with_their_thousands_grouped(sign, decimal):
    def grouped(counts):
        return [f"{15 + count:,}".replace(",", sign) for count in counts]

    EEG.assign(Sample=grouped(ROWS)).to_csv("a.csv", index=False, sep=";", decimal=decimal)
    write_events(sample=grouped(SAMPLES))
    assert placed("a.csv", events="log.csv", sfreq=256)[0] == SAMPLES.tolist()


def test_a_counter_that_wraps_too_often_cannot_place_events():
    EEG.assign(Sample=ROWS % 256).to_csv("a.csv", index=False)
    write_events(sample=SAMPLES % 256)
    assert "wraps every 256" in refused("train", "a.csv", "--events", "log.csv", "--rate", 256)


def test_a_counter_channel_in_any_format():
    kept = np.delete(ROWS, slice(3000, 3100))
    info = mne.create_info([*RAW.ch_names, "COUNTER"], 256, ["eeg"] * 8 + ["misc"])
    raw = mne.io.RawArray(np.vstack([RAW.get_data(), ROWS % 128])[:, kept], info)
    write_events(onset=SAMPLES / 256)
    assert placed(raw, events="log.csv")[0] == SAMPLES.tolist()
    seen = np.isin(SAMPLES, kept)
    raw.set_annotations(mne.Annotations(np.searchsorted(kept, SAMPLES[seen]) / 256, 0, CODES[seen].astype(str)))
    assert placed(raw)[0] == SAMPLES[seen].tolist()
    Path("a.xdf").write_bytes(
        xdf_bytes(RAW, 0.02, stamps=np.where(ROWS % 1000, 500 + ROWS / 256, np.nan), extra=("Counter", ROWS))
    )
    assert "counter skips" in placed("a.xdf")[1]


def test_unicorns_csve_is_found_beside_its_eeg():
    title = "collect.....= UnicornPy_2020.05.30.0\n"
    table = EEG.assign(Battery=73.333, Sample=ROWS + 15.0).drop(range(3000, 3020))
    Path("a.csv").write_text(f"{title}samplerate..= 256.000\n{table.to_csv(index=False)}")
    marks = "".join(f"{sample + 15},{10 + 10 * target}\n" for sample, target in zip(SAMPLES, TARGETS, strict=True))
    Path("a.csve").write_text(f"{title}Latency, Event\n100,0\n{marks}")
    assert placed("a.csv", target=20)[0] == SAMPLES.tolist()
    assert "a.csv." in refused("inspect", "a.csve")


@pytest.mark.parametrize(
    ("start", "column", "offset", "said"),
    [
        (1, "onset", 0, "'onset' is read from the first sample"),
        (1, "timestamp", 1, "'timestamp' is read on the EEG's clock"),
        (1000, "onset", 1000, None),
        (1000, "time", 0, None),
    ],
)
def test_onsets_where_the_clock_does_not_start_at_zero(start, column, offset, said):
    EEG.assign(time=start + ROWS / 256).to_csv("a.csv", index=False)
    write_events(**{column: offset + SAMPLES / 256})
    samples, found = placed("a.csv", events="log.csv")
    assert samples == SAMPLES.tolist()
    assert said in found if said else not found


def test_events_that_are_listed_by_code_are_no_clock_step():
    pd.DataFrame({"onset": SAMPLES / 256, "code": CODES}).sort_values("code").to_csv("log.csv", index=False)
    assert placed(RAW, events="log.csv") == (SAMPLES.tolist(), "")


def test_a_clock_that_steps_back_and_then_forward_again_loses_nothing():
    stamps = 500 + ROWS / 256 - 3 * ((ROWS > 3000) & (ROWS < 6000))
    Path("a.xdf").write_bytes(xdf_bytes(RAW, 0, stamps=stamps))
    assert placed("a.xdf")[0] == SAMPLES.tolist()


def test_streams_on_different_clocks(plotnet_run):
    Path("a.xdf").write_bytes(xdf_bytes(RAW, stamps=1.6e9 + ROWS / 256))
    assert "a.xdf: its markers and its EEG are on different clocks" in refused("spell", plotnet_run, "a.xdf")
    Path("b.xdf").write_bytes(xdf_bytes(RAW, stamps=520 + ROWS / 256))
    assert "on a different clock" in read_as("b.xdf")["said"]
