import numpy as np
import pytest

import plotcnn
from plotcnn.checks.findings import Findings
from plotcnn.runs.fitting import Data
from tests.support.helpers import read_flashes, refused, speller, write_als


def test_the_same_recording_is_caught_under_any_name_or_format(tmp_path, recording):
    assert "also in the training data" in refused("train", recording, "--test", recording, "--arch", "lda")
    later_half = write_als(speller().crop(30).apply_function(lambda x: 2 * x, picks="eeg"), tmp_path / "other.mat")
    assert "other.mat" in refused("train", recording, "--test", later_half, "--arch", "lda")


def test_a_segment_that_only_overlaps_a_test_letter_is_caught():
    flashes = read_flashes(speller(letter_pause=0)).with_columns(person="")
    late = (flashes.table["trial"] >= 4).to_numpy()
    found = Findings(Data(flashes.subset(~late), [flashes.subset(late)]).findings)
    assert found.fields()["leak_check"]["shared_letters"] == 1


@pytest.mark.parametrize("boost", [0, 4, 300])
def test_other_letters_pass(boost):
    train, test = (
        read_flashes(speller(boost=boost, text=text)).with_columns(person="") for text in ("GATTO5", "MENTE5")
    )
    assert Findings(Data(train, [test]).findings).passed


def test_a_label_written_into_a_channel_is_named():
    raw = speller(boost=0)
    raw[1, :] = raw.get_data([1]) + 2e-4 * (raw.get_data(["Target stim"]) == 2)
    with pytest.warns(plotcnn.PlotcnnWarning, match="Cz shows the label"):
        found = plotcnn.train(raw, arch="lda").metrics
    assert not found["leak_check"]["passed"]
    assert np.isclose(found["auc"], 1, atol=0.01)
