import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn import ReadOptions, readers
from plotcnn.core.errors import collect_warnings
from plotcnn.readers.timing.clock import clock_of
from tests.support.helpers import assert_reads_or_says_why, may_warn, refused
from tests.support.writers import headset_table

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
TABLE = headset_table()


def part_of(path, **options):
    with collect_warnings(quiet=True):  # the table's markers do not name their classes, so those are guessed
        return readers.read(path, ReadOptions(**options)).parts[0]


@reusing_the_folder
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    signs=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (",", ",")]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from(["", "Sesión 3, 2024; µV\n", "sep=;\n\n", "%Headband\n%4 channels\n"]),
    marker=st.sampled_from(["Marker", "Marker0", "Trigger", "stim", "Event Id", "label"]),
    padded=st.booleans(),
    empty_rows=st.booleans(),
)
def test_however_it_is_saved(tmp_path, encoding, signs, ending, case, title, marker, padded, empty_rows):
    delimiter, decimal = signs
    lines = (
        TABLE.rename(columns={"Marker": marker})
        .rename(columns=case)
        .to_csv(sep=delimiter, decimal=decimal, index=False)
        .splitlines()
    )
    if empty_rows:
        lines[40:40] = ["", delimiter * 6]
        lines += ["", ""]
    if padded and delimiter != decimal:
        lines = [line.replace(delimiter, f" {delimiter} ") + " " for line in lines]
    (tmp_path / "a.csv").write_bytes((title + "\n".join(lines)).replace("\n", ending).encode(encoding))
    part = part_of(tmp_path / "a.csv")
    assert (part.signal.info["sfreq"], part.signal.ch_names) == (256, list(map(case, TABLE.columns[1:5])))
    assert np.allclose(part.signal.get_data().T * 1e6, TABLE.iloc[:, 1:5])
    assert part.flashes["sample"].tolist() == np.flatnonzero(TABLE["Marker"]).tolist()
    assert part.flashes["sample"][part.flashes["target"] == 1].tolist() == np.flatnonzero(TABLE["Marker"] == 2).tolist()


@reusing_the_folder
@given(
    place=st.integers(0, 400) | st.integers(0, 10**5),
    junk=st.binary(min_size=1, max_size=5) | st.sampled_from([b'"', b",,", b"\n", b"9e99"]),
    cut=st.booleans(),
)
def test_damage_gives_a_plain_error_or_a_reading(tmp_path, place, junk, cut):
    whole = TABLE.to_csv(index=False).encode()
    (tmp_path / "a.csv").write_bytes(whole[:place] if cut else whole[:place] + junk + whole[place:])
    assert_reads_or_says_why(tmp_path / "a.csv")


@given(
    rate=st.sampled_from([128, 250, 256, 500]),
    jitter=st.sampled_from([0, 0.001, 0.02]),
    packet=st.sampled_from([1, 12]),
    gap=st.sampled_from([0, 1]),
    step_back=st.booleans(),
)
@may_warn("samples were lost")
def test_the_rate_and_the_gaps_survive_a_bad_clock(rate, jitter, packet, gap, step_back):
    rows = np.arange(30 * rate)
    seconds = 1.7e9 + rows // packet * packet / rate + np.random.default_rng(0).uniform(0, jitter, len(rows))
    seconds += gap * (rows >= 1200) - 0.5 * step_back * (rows >= 2400)
    clock = clock_of(seconds)
    assert clock.sfreq == rate
    assert clock.places[-1] - rows[-1] == pytest.approx(gap * rate, abs=3 * gap)


def test_openbci_and_unicorn_keep_only_their_eeg(tmp_path):
    eeg, count = TABLE.iloc[:, 1:5], np.arange(len(TABLE))
    others = {"Accel Channel 0": TABLE["Right AUX"], "Other": TABLE["Marker"], "Timestamp": 1.7e9 + count // 10 / 25}
    openbci = eeg.set_axis([f"EXG Channel {n}" for n in range(4)], axis=1).assign(
        **others, **{"Marker Channel": TABLE["Marker"]}
    )
    openbci["Timestamp (Formatted)"] = "2024-01-02 10:11:12.131"
    (tmp_path / "a.txt").write_text(
        "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\n" + openbci.to_csv(index_label="Sample Index").replace(",", ", ")
    )
    others = {
        "Gyroscope X": TABLE["Right AUX"],
        "Counter": count,
        "Validation Indicator": 1,
        "Trigger": TABLE["Marker"],
    }
    eeg.set_axis([f"EEG {n}" for n in range(1, 5)], axis=1).assign(**others).to_csv(tmp_path / "b.csv", index=False)
    for part in (part_of(tmp_path / "a.txt"), part_of(tmp_path / "b.csv")):
        assert (part.signal.info["sfreq"], len(part.signal.ch_names), part.flashes["target"].sum()) == (250, 4, 8)


@pytest.mark.parametrize(("lost", "flashes", "rejected"), [(20, 48, 3), (40, 47, 3 + 7)], ids=["bridged", "too long"])
def test_empty_cells_and_lost_rows_cost_only_the_flashes_that_they_touch(tmp_path, lost, flashes, rejected):
    table = TABLE.copy()
    table.loc[600, "AF7"] = np.nan
    table.drop(range(1510, 1510 + lost)).to_csv(tmp_path / "a.csv", index=False)
    facts = plotcnn.inspect(tmp_path / "a.csv").facts
    assert (facts["flashes"], facts["rejected"]) == (flashes, rejected)
    assert any(f"2 gaps with missing or bad EEG, {lost + 1} samples" in warning for warning in facts["warnings"])


def test_dates_milliseconds_and_volts(tmp_path):
    dates = pd.to_datetime(TABLE["timestamps"], unit="s").dt.round("ms")
    for stamps in (dates, (TABLE["timestamps"] * 1000).round()):
        TABLE.assign(timestamps=stamps, **(TABLE.iloc[:, 1:5] * 1e-6)).to_csv(tmp_path / "a.csv", index=False)
        part = part_of(tmp_path / "a.csv")
        assert part.signal.info["sfreq"] == 256
        assert np.allclose(part.signal.get_data().T * 1e6, TABLE.iloc[:, 1:5])


def test_what_cannot_be_known_names_its_flag(tmp_path):
    TABLE.drop(columns="timestamps").rename(columns={"Marker": "Ereignis"}).to_csv(tmp_path / "a.csv", index=False)
    assert "--rate" in refused("train", "a.csv")
    assert "Ereignis. Name it with --markers" in refused("train", "a.csv", "--rate", 256)
    part = part_of(tmp_path / "a.csv", sfreq=200, markers="ereignis", channels="af7,Right AUX", unit="mV", target=1)
    assert (part.signal.info["sfreq"], part.signal.ch_names, part.flashes["target"].sum()) == (
        200,
        ["AF7", "Right AUX"],
        40,
    )
    assert np.allclose(part.signal.get_data()[0] * 1e3, TABLE["AF7"])
    TABLE.astype({"AF8": object}).replace({"AF8": {TABLE["AF8"][9]: "1,234"}}).to_csv(tmp_path / "b.csv", index=False)
    assert "column AF8 holds '1,234' in data row 10" in refused("inspect", "b.csv")


def test_brainflow_and_the_older_openbci_gui_write_no_header(tmp_path):
    eeg, count = np.tile(TABLE.iloc[:, 1:5], 2), np.arange(len(TABLE))
    stamps = 1.7e9 + count // 10 / 25
    rows = np.c_[count % 256, eeg, np.zeros((len(eeg), 13)), stamps, TABLE["Marker"]]
    np.savetxt(tmp_path / "a.csv", rows, "%.6f", "\t")
    old = pd.DataFrame(rows[:, :12]).assign(clock="12:00:53.329", unix=(stamps * 1000).astype(int))
    title = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    (tmp_path / "b.txt").write_text(title + old.to_csv(header=False, index=False).replace(",", ", "))
    for part in (part_of(tmp_path / "a.csv"), part_of(tmp_path / "b.txt")):
        assert part.signal.info["sfreq"] == 250
        assert np.allclose(part.signal.get_data().T * 1e6, eeg)
    assert part_of(tmp_path / "a.csv").flashes["target"].sum() == 8
