"""Markers in a file of their own, in a lab's own numbering, or among others that are no flashes."""

from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

import plotcnn
from tests.support.helpers import TEXT, refused, saved, speller, succeed
from tests.support.writers import annotated, events_of, headset_table

SAMPLES, CODES, TARGETS, STARTS = events_of(speller())


def facts(source, **options):
    return plotcnn.inspect(source, options=plotcnn.ReadOptions(**options)).facts


@pytest.mark.parametrize(
    "columns",
    [
        {"onset": SAMPLES / 256, "code": CODES, "target": TARGETS.astype(int)},
        {"Sample": SAMPLES, "Marker": [f"{'Non' * (not t)}Target/{c}" for c, t in zip(CODES, TARGETS, strict=True)]},
        {"Time (ms)": SAMPLES / 0.256, "Code": CODES, "Is target": TARGETS, "Letter": np.arange(288) // 48},
    ],
)
@pytest.mark.parametrize("saving", [{}, {"sep": ";", "decimal": ",", "encoding": "utf-16"}])
def test_events_beside_the_eeg(columns, saving):
    pd.DataFrame(columns).to_csv("log.csv", index=False, **saving)
    found = facts(speller().pick("eeg"), events="log.csv")
    assert (found["text"], found["auc"] > 0.9) == (TEXT, True)


def test_a_code_that_is_sometimes_a_target_is_listed_once(tmp_path):
    pd.DataFrame({"onset": SAMPLES / 256, "code": CODES, "target": TARGETS.astype(int)}).to_csv("log.csv", index=False)
    shown = succeed("inspect", saved(speller().pick("eeg"), tmp_path / "a_raw.fif"), "--events", "log.csv").stdout
    assert "Markers   target or not, as each flash's own label says: 1, " in shown
    assert "; target: " not in shown


@pytest.mark.parametrize("name", ["a-eve.fif", "a.eve"])
def test_mnes_events(name):
    raw = speller().crop(1)
    mne.write_events(name, mne.find_events(raw, "Target stim"))
    found = facts(raw.pick("eeg"), events=name)
    assert (found["targets"], found["auc"] > 0.9) == (48, True)


def test_events_on_the_clock_of_a_headset():
    table = headset_table(30)
    table.drop(columns="Marker").to_csv("eeg.csv", index=False)
    table.query("Marker > 0")[["timestamps", "Marker"]].to_csv("log.csv", index=False)
    assert facts("eeg.csv", events="log.csv")["auc"] > 0.8
    assert "only one of these 2" in refused("train", "eeg.csv", "--test", "eeg.csv", "--events", "log.csv")
    assert "gone.csv: no such file" in refused("train", "eeg.csv", "--events", "gone.csv")


def test_a_marker_table_with_codes_or_symbols(tmp_path):
    raw = annotated(speller(), lambda code, target: f"S{7 * code + 100 * target:3d}")
    raw.annotations.append([1, 1.5], 0, ["S255", "S254"])
    file, layout = saved(raw, tmp_path / "lab_raw.fif"), plotcnn.train(speller()).setup.layout
    rows = [
        (7 * code + 100 * target, code, "non" * (not target) + "target") for code in range(1, 13) for target in (0, 1)
    ]
    table = pd.DataFrame([*rows, (255, None, "ignore")], columns=["marker", "code", "class"])
    table.to_csv("codes.csv", index=False)
    lit = table.pop("code").map(lambda code: layout.text(layout.groups[int(code) - 1]).lower(), "ignore")
    table.assign(lit=lit).to_csv("symbols.csv", index=False)
    assert facts(file, marker_table="symbols.csv")["text"] == TEXT.lower()
    result = succeed("train", file, "--marker-table", "codes.csv")
    assert f"Expected: {TEXT[-2:]}" in result.stdout
    assert "ignored: 254 (1 times). Give a marker a row" in result.stderr
    Path("bad.csv").write_text("marker,code,class\n7,1,taget\n")
    assert "bad.csv: marker 7 has the class 'taget'" in refused("train", file, "--marker-table", "bad.csv")


def test_button_presses_and_pause_marks_are_no_flashes_and_rare_ones_are():
    raw = annotated(speller(), lambda code, target: 11 if target else 12)
    raw.annotations.description[np.flatnonzero(~TARGETS)[[30, 90]]] = "13"
    raw.annotations.append(SAMPLES / 256 + 0.06, 0, "50")
    raw.annotations.append(SAMPLES[TARGETS] / 256 + 0.09, 0, "77")
    raw.annotations.append(0.2, 0, "99")
    found = facts(raw, target="11")
    assert found["markers"] == {
        "target": ["11"],
        "non_target": ["12", "13"],
        "unlabelled": [],
        "ignored": ["50", "77", "99"],
    }
    assert found["flashes"] == 288


def test_one_range_for_non_targets_and_another_for_targets():
    assert facts(annotated(speller(), lambda code, target: 100 + code + 20 * target))["text"] == TEXT


def test_openvibes_last_cell_is_a_zero():
    raw = annotated(speller(text="A_"), lambda code, target: [33024 + code, 33286 - target, 32779])
    assert facts(raw)["text"] == "A0"
