"""Markers and channels as other programs and amplifiers write them."""

from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import plotcnn
from plotcnn.spelling.letters import Letter, typed_text
from tests.support.helpers import DATA, TEXT, may_warn, needs_data, plain_epochs, read_as, refused, saved, speller
from tests.support.writers import annotated, checkerboard, events_of, xdf_bytes

SAMPLES, CODES, TARGETS, _ = events_of(speller())
EEG = speller().pick("eeg")
ROWS = np.arange(len(EEG))


def line(values, held=1):
    """A value for every sample, which is 0 between the flashes."""
    found = np.zeros(len(EEG))
    found[SAMPLES[:, None] + np.arange(held)] = np.asarray(values)[:, None]
    return found


def with_status(values):
    return EEG.copy().add_channels([mne.io.RawArray(values[None], mne.create_info(["Status"], 256, "stim"))], True)


def test_a_marker_stream_that_states_a_rate_may_repeat_a_marker_or_send_zero():
    Path("a.xdf").write_bytes(xdf_bytes(EEG, marks=(500 + SAMPLES / 256, TARGETS * 1.0), marker_rate=10_000))
    found = read_as("a.xdf", target=1)
    assert (found["flashes"], found["targets"], found["auc"] > 0.9) == (288, 48, True)


@pytest.mark.parametrize(("held", "rate"), [(1, 256), (16, 256), (1, 0)])
def test_a_steady_stream_of_mostly_zeros(plotnet_run, held, rate):
    stamps = 500 + (ROWS // 32 * 32 if rate else ROWS) / 256
    Path("a.xdf").write_bytes(xdf_bytes(EEG, stamps=stamps, marks=(stamps, line(CODES, held)), marker_rate=rate))
    spelling = plotcnn.spell(plotnet_run, "a.xdf")
    assert (spelling.text, spelling.delay, read_as("a.xdf")["flashes"]) == (TEXT, 0, 288)


@pytest.mark.parametrize(
    "label",
    [
        lambda code, target: f"Event/{code}",
        lambda code, target: code - 1,
        lambda code, target: f"flash/{code - 1}/{'non' * (not target)}target",
        lambda code, target: f"row {code - 1}" if code <= 6 else f"col {code - 7}",
    ],
)
@may_warn("its codes count from 0")
def test_brainvisions_event_type_and_codes_from_zero(plotnet_run, label):
    assert plotcnn.spell(plotnet_run, annotated(speller(), label)).text == TEXT


def test_codes_from_zero_in_epochs_and_on_a_trigger_line(plotnet_run, tmp_path):
    epochs = plain_epochs(plotcnn.load_flashes(speller()))
    epochs.metadata["code"] -= 1
    found = read_as(epochs)
    assert (found["text"], "count from 0" in found["said"]) == (TEXT, True)
    file = saved(with_status(line(CODES - 1, 4)), tmp_path / "a_raw.fif")
    assert "count from 0" in refused("spell", plotnet_run, file)


@may_warn("read as unlabelled")
def test_a_zero_before_each_round_is_no_code(plotnet_run):
    raw = annotated(speller(), lambda code, target: code)
    raw.annotations.append(SAMPLES[::12] / 256 - 0.05, 0, "0")
    assert plotcnn.spell(plotnet_run, raw).text == TEXT


@pytest.mark.parametrize(("idle", "bit"), [(0xFF00, 256), (0, 128), (0, 1 << 16)])
@may_warn("like a button")
def test_a_button_on_another_bit(plotnet_run, idle, bit):
    pressed = (ROWS + 500) % 701 < 77
    raw = with_status((line(CODES, 8).astype(int) | idle) ^ bit * pressed)
    found = read_as(raw)
    assert (found["flashes"], f"worth {bit}" in found["said"]) == (288, True)
    assert plotcnn.spell(plotnet_run, raw).text == TEXT


def test_a_class_on_another_bit_is_no_button():
    assert read_as(with_status(line(CODES + 128 * TARGETS, 8)))["text"] == TEXT


@pytest.mark.parametrize(
    "head",
    [
        "starting_offset_EYETRACKER offset -7\nstarting_offset offset -3400.5\n",
        "calibration_trigger calib 3401.5\noffset offset_correction 1\n",
    ],
)
def test_bcipys_triggers(head):
    table = pd.DataFrame(EEG.get_data().T * 1e6, ROWS + 1, EEG.ch_names).assign(TRG=0)
    Path("raw_data.csv").write_text("daq_type,DSI\nsample_rate,256\n" + table.to_csv(index_label="timestamp"))
    lines = [f"< {'non' * (not t)}target {3400.5 + s / 256}\n" for s, t in zip(SAMPLES, TARGETS, strict=True)]
    Path("triggers.txt").write_text(head + "N prompt 3401\n+ fixation 3401.4\n" + "".join(lines))
    found = read_as("raw_data.csv")
    assert (found["flashes"], found["targets"], found["auc"] > 0.9, found["said"]) == (288, 48, True, "")


@pytest.mark.parametrize("seconds", [0, 0.06])
def test_a_class_that_is_named_bad(seconds):
    raw = annotated(speller(), lambda code, target: "bad" if target else "good")
    raw.annotations.duration[:] = seconds
    epochs = mne.Epochs(raw, *mne.events_from_annotations(raw, regexp=None), 0, 0.8, None, reject_by_annotation=False)
    raw.annotations.append(0.1, 0.2, "bad")
    for found in (read_as(raw), read_as(epochs)):
        assert (found["flashes"], found["targets"], found["rejected"]) == (288, 48, 0)


@pytest.mark.parametrize(
    ("words", "flags", "text"),
    [
        (("no", "yes"), {}, TEXT),
        (("other", "Target"), {}, TEXT),
        (("miss", "hit"), {}, None),
        (("miss", "hit"), {"target": "hit"}, TEXT),
        ((1, 2), {}, None),
        ((1, 2), {"target": 2}, TEXT),
    ],
)
def test_the_words_of_a_class_column(words, flags, text):
    pd.DataFrame({"onset": SAMPLES / 256, "code": CODES, "class": np.where(TARGETS, *words[::-1])}).to_csv("log.csv")
    found = read_as(EEG, events="log.csv", **flags)
    assert (found["flashes"], found["text"]) == (288, text)
    assert (f"{words[0]} (240 times), {words[1]} (48 times)" in found["said"]) == (text is None)


@pytest.mark.parametrize("flicker", [0, 0.022e-6, 0.2e-6])
@may_warn("is dead")
def test_most_channels_are_railed(flicker):
    raw = speller()
    raw[3:8, :] = -0.1875 + flicker * np.random.default_rng(0).integers(0, 2, (5, len(raw)))
    raw[3:8, 10] = 0
    found = read_as(raw)
    assert (found["bad_channels"], found["auc"] > 0.9, "wild" in found["said"]) == (raw.ch_names[3:8], True, False)
    assert "look like" not in found["said"]
    assert plotcnn.train(raw, arch="lda").metrics["decoded"] == TEXT[-2:]


def test_a_run_does_not_take_railed_channels_for_another_gain(plotnet_run):
    raw = speller()
    raw[3:8, :] = -0.1875 + 0.022e-6 * np.random.default_rng(0).integers(0, 2, (5, len(raw)))
    with pytest.warns(plotcnn.PlotcnnWarning) as said:
        text = plotcnn.spell(plotnet_run, raw).text
    assert all(symbol in (meant, "?") for symbol, meant in zip(text, TEXT, strict=True))
    assert not any("times as large" in str(warning.message) for warning in said)


@needs_data
def test_openvibes_railed_recording_keeps_its_two_channels():
    assert read_as(DATA / "openvibe" / "speller.ov")["bad_channels"] == ["P3", "Pz", "P4", "PO7", "Oz", "PO8"]


def test_bigp3bci_with_rows_columns_and_an_eye_tracker():
    raw = checkerboard(["C", "A", "Sp", "B"], dealt=False).rename_channels({"Sp_3_3": "Prd_3_3"})
    states = ["ETLeftEyeGazeX", "ETRightPupilSize", "FakeFeedback", "DisplayResults"]
    values = np.random.default_rng(0).uniform(size=(4, len(raw))) * [[1], [1], [0], [0]]
    raw.add_channels([mne.io.RawArray(values, mne.create_info(states, 256, "misc"))], force_update_info=True)
    raw.crop(0, len(raw) // 256, include_tmax=False).export("a.edf", physical_range="channelwise")
    found = read_as("a.edf")
    assert (found["channels"], found["repetitions"], found["codes"]) == (["EEG_Cz", "EEG_Pz"], 4, 7)
    assert not found["said"]
    in_microvolts = plotcnn.load_flashes("a.edf", options=plotcnn.ReadOptions(unit="uV"))
    assert np.allclose(in_microvolts.get_data(), plotcnn.load_flashes("a.edf").get_data())
    assert plotcnn.spell(plotcnn.train("a.edf", train_letters="all"), "a.edf").typed == "CA.B"


def test_a_key_that_types_nothing_is_not_what_backspace_takes_back():
    assert typed_text(Letter(key, 1, 1) for key in ["H", "X", "Shift", "Bs", "I", "Ret", "Home"]) == "HI\nHome"


def test_guessed_channel_names_are_said_to_be_so():
    savemat("a.mat", {"y": EEG.get_data().T * 1e6, "trig": line(2 * TARGETS - 1), "fs": 256})
    assert "Their names are a guess" in read_as("a.mat")["said"]


@pytest.mark.parametrize(("eeg", "counter", "width"), [(range(8), 15, 19), (range(1, 5), 0, 8), (range(1, 5), 0, 7)])
def test_brainflows_unicorn_and_muse(eeg, counter, width):
    table = np.zeros((len(EEG), width))
    table[:, eeg] = EEG.get_data()[: len(eeg)].T * 1e6
    table[:, counter] = ROWS + 1 if counter else ROWS // 12
    table[:, -2:] = np.c_[1.7e9 + ROWS // 12 * 12 / 256, line(1 + TARGETS)]
    np.savetxt("a.csv", table, "%.6f", "\t")
    found = read_as("a.csv")
    assert (len(found["channels"]), found["sfreq"], found["targets"], found["auc"] > 0.9) == (len(eeg), 256, 48, True)
