"""The public recordings, with the answers that their authors give."""

import json

import pytest

import plotcnn
from plotcnn.preprocessing.schedule import intended_symbols
from plotcnn.preprocessing.setup import Setup
from tests.support.helpers import DATA, metrics, needs_data, succeed

pytestmark = needs_data


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("akimpech/LAG-test-epo.fif", {"sfreq": 20, "text": "DORMIRQUIERO_COCAHAMBRE"}),
        ("guger/s8.mat", {"text": "LUKASWATER", "bad_channels": []}),
        ("guger/s4_train.csv", {"text": "LUKAS", "bad_channels": ["Oz", "PO8"]}),
        ("bci2000/eeg3_2.dat", {"text": "6MK?", "channels": ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"]}),
        ("openvibe/speller.gdf", {"flashes": 700, "target_codes": [[1, 8], [2, 8], [5, 13], [4, 14], [2, 11]]}),
        ("gtec/S3.mat", {"sfreq": 250, "flashes": 1200, "targets": 150, "text": None}),
        ("gtec/R_S1.fif", {"targets": 150, "letters": 0}),
        ("muse/run1.csv", {"sfreq": 256, "channels": ["TP9", "AF7", "AF8", "TP10"], "targets": 32}),
        ("emotiv/run1_raw.fif", {"targets": 32, "flashes": 200}),
    ],
)
def test_each_kind_goes_through_with_no_flags(tmp_path, file, expected):
    (facts,) = json.loads(succeed("inspect", DATA / file, "--json").stdout)
    assert {name: facts[name] for name in expected} == expected
    succeed("train", DATA / file, "--out", "run")
    assert metrics(tmp_path / "run")["auc"] > 0.55
    assert bool(metrics(tmp_path / "run")["stopping"]) == bool(facts["letters"])


def test_the_competitions_layout():
    """test_guards.py trains on these."""
    flashes = plotcnn.load_flashes(DATA / "competition2" / "AAS010R02.mat")
    assert (len(flashes.ch_names), flashes.metadata["onset"].diff().median()) == (64, pytest.approx(0.175))
    layout = Setup.of(flashes).layout
    assert layout.text(intended_symbols(flashes.metadata, layout)) == "DOG"
