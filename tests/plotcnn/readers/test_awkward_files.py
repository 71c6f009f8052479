"""Files that were once misread or refused, with the answers that their makers give."""

import pytest

import plotcnn
from tests.support.helpers import DATA, may_warn, needs_data

pytestmark = needs_data
IDLE = {"sfreq": 256, "matrix": "ABCDEFG"}
EIGHT = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8"]


@pytest.mark.parametrize(
    ("file", "options", "expected", "warning"),
    [
        ("awkward/two-dropped-epo.fif", {}, {"text": "CAT", "warnings": []}, ""),
        ("awkward/letter-dropped-epo.fif", {}, {"text": "CTS"}, "a letter is missing"),
        ("awkward/two-sessions-epo.fif", {}, {"text": "CATDOG"}, ""),
        ("awkward/echoed_raw.fif", {}, {"flashes": 216}, "came again"),
        ("awkward/settling_raw.fif", {}, {"flashes": 216, "letters": 3, "targets": 0}, "to settle"),
        ("awkward/code-and-class_raw.fif", {}, {"text": "CAT"}, "from 121 as target codes"),
        ("awkward/paused.edf", {}, {"flashes": 288, "auc": pytest.approx(1, abs=0.05)}, ""),
        ("awkward/accents.edf", {"target": "déviant"}, {"flashes": 288, "targets": 48}, ""),
        ("awkward/state-channels.edf", {}, {"width": 8}, ""),
        ("awkward/overlapping-events.set", {}, {"flashes": 360, "targets": 60}, ""),
        ("awkward/openvibe.xdf", {}, {"flashes": 216, "targets": 36}, ""),
        ("awkward/bids-inherited/sub-01_task-p300_run-1_eeg.edf", {}, {"bad_channels": ["Fz"], "width": 7}, ""),
        ("awkward/bids-responses/sub-01_task-p300_eeg.edf", {"target": "11"}, {"flashes": 288}, "ignored: 201"),
        ("bci2000/checkerboard.dat", {}, {"text": "GOWNED", "flashes": 720, "targets": 60}, ""),
        ("xdf/groups.xdf", {}, {"flashes": 39, "codes": 16, "text": "B"}, ""),
        ("xdf/pauses.xdf", {"target": "Target"}, {"flashes": 36, "targets": 7}, "ignored: inter"),
        ("xdf/pauses.xdf", {}, {"flashes": 36, "targets": 7}, "ignored: inter"),
        ("openvibe/speller.ov", {}, {"flashes": 288, "targets": 48, "channels": EIGHT, "sfreq": 250}, ""),
        ("brainflow/rest.csv", {}, {"sfreq": 250, "width": 8, "flashes": 0}, ""),
        ("idle/C-run2.mat", IDLE, {"text": "FDE????AB??G?C"}, ""),
        ("idle/C-run2.mat", {}, {"codes": 7}, "give --rate"),
        ("numbers/person1.vhdr", {"target": 8}, {"flashes": 160, "targets": 24}, ""),
        ("numbers/person2.vhdr", {"target": 1}, {"flashes": 58, "targets": 5}, ""),
        ("numbers/person3.vhdr", {"target": 5}, {"flashes": 86, "targets": 12}, ""),
        ("numbers/person1.vhdr", {}, {"flashes": 160, "letters": 1, "codes": 9}, ""),
        ("numbers/person2.vhdr", {}, {"flashes": 58, "letters": 1, "codes": 9}, ""),
        ("numbers/person3.vhdr", {}, {"flashes": 86, "letters": 1, "codes": 9}, ""),
    ],
)
def test_the_right_answer(file, options, expected, warning):
    facts = plotcnn.inspect(DATA / file, options=plotcnn.ReadOptions(**options)).facts
    facts["width"] = len(facts["channels"])
    assert {name: facts[name] for name in expected} == expected, facts["warnings"]
    assert warning in " ".join(facts["warnings"])


@may_warn("its markers are read as", "is in doubt", "does not give its symbols")
def test_a_number_is_guessed_from_codes_drawn_at_random():
    options = plotcnn.ReadOptions(target=8)
    run = plotcnn.train(DATA / "numbers" / "person1.vhdr", train_letters="all", options=options)
    assert plotcnn.spell(run, DATA / "numbers" / "person1.vhdr").text == "8"
