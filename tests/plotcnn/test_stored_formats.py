"""What an earlier release stored must open in this one. The files in tests/stored are made from synthetic EEG.

They are never made again: a new format version adds a folder beside them.
"""

from pathlib import Path

import pytest

import plotcnn

STORED = Path(__file__).parents[1] / "stored" / "version-1"


@pytest.mark.parametrize("arch", ["plotnet", "lda", "bn3"])
def test_a_stored_run_spells_a_stored_drugged_recording(arch):
    assert plotcnn.spell(STORED / arch, STORED / "drugged_raw.fif.gz").text == "CAB"


def test_a_stored_plotnet_still_adapts_and_is_tuned():
    recording = STORED / "drugged_raw.fif.gz"
    assert plotcnn.spell(STORED / "plotnet", recording, adapt=True).text == "CAB"
    assert plotcnn.train(recording, start=STORED / "plotnet").metrics["decoded"] == "B"
