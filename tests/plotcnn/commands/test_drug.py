import mne
import numpy as np

from tests.support.helpers import metrics, refused, saved, speller, succeed, write_als


def test_a_drugged_file_with_another_matrix_opens_everywhere(tmp_path):
    design = ["--matrix", "ABCD/EFGH/IJKL", "--text", "BLACKHIDE", "--repetitions", 4, "--flash-interval", 0.15]
    succeed("drug", "--out", "d_raw.fif", "--boost", 4, *design)
    succeed("train", "d_raw.fif", "--arch", "lda", "--out", "run")
    assert (metrics(tmp_path / "run")["expected"], metrics(tmp_path / "run")["chance"]) == ("IDE", 1 / 12)
    assert succeed("spell", "run", "d_raw.fif").stdout == "BLACKHIDE\n"
    assert "--overwrite" in refused("drug", "--out", "d_raw.fif")


def test_own_basal_eeg_and_template(tmp_path):
    own = ["--basal", write_als(speller(boost=0), tmp_path / "rest.mat"), "--repetitions", 4, "--flash-interval", 0.125]
    succeed("drug", "--out", "zero_raw.fif", "--boost", 0, *own)
    assert np.allclose(mne.io.read_raw("zero_raw.fif").get_data("eeg"), speller(boost=0).get_data("eeg"), 1e-14, 0)
    succeed("drug", "--out", "one_raw.fif", "--template", saved(speller(seed=2), tmp_path / "p300_raw.fif"), *own)
    succeed("train", "one_raw.fif", "--arch", "lda", "--out", "run")
    assert metrics(tmp_path / "run")["auc"] > 0.9


def test_mistakes_leave_no_file(tmp_path, recording):
    assert "end in .fif" in refused("drug", "--out", "d.csv")
    assert "matrix lacks" in refused("drug", "--out", "d_raw.fif", "--text", "Ñ")
    assert "has room for" in refused("drug", "--out", "d_raw.fif", "--basal", recording, "--text", "LONGWORDS")
    assert not any(tmp_path.iterdir())
