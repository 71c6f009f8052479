"""What once gave a traceback or nonsense."""

import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import plotcnn
from plotcnn.models import ShrinkageLDA
from tests.support.helpers import in_process_of_its_own, refused, speller

STORED = Path(__file__).parents[2] / "stored" / "version-1"


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda arrays: arrays | {"readout": arrays["readout"] * np.nan},
        lambda arrays: {name: array for name, array in arrays.items() if name != "filters"},
        lambda _: dict(np.load(STORED / "lda" / "weights.npz")),
    ],
)
def test_a_run_with_spoiled_weights_is_refused(plotnet_run, recording, released, spoil):
    shutil.copytree(STORED / "plotnet" if released else plotnet_run, "run")
    np.savez("run/weights.npz", **spoil(dict(np.load("run/weights.npz"))))
    assert "run: is damaged" in refused("spell", "run", recording)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--band", 1, "inf"], "--band"),
        (["--flash-interval", "nan"], "not a number"),
        (["--flash-interval", 250], "in seconds, not milliseconds"),
        (["--out", "x" * 300], "shorter name"),
        (["--out", "new/" + "x" * 300], "shorter name"),
        (["--test", "x" * 300], "too long" if sys.version_info < (3, 14) else "no such file"),  # as pathlib has it
    ],
)
def test_impossible_values(recording, flags, cause):
    assert cause in refused("train", recording, *flags)


def test_an_unknown_format_is_sent_through_mne():
    Path("a.cnt").write_text("x")
    assert "mne.io.read_raw" in refused("inspect", "a.cnt")


def test_a_column_of_labels():
    flashes = plotcnn.load_flashes(speller())
    column, flat = (ShrinkageLDA().fit(flashes, flashes.metadata[name]) for name in (["target"], "target"))
    assert np.array_equal(column.decision_function(flashes), flat.decision_function(flashes))
    with pytest.raises(plotcnn.PlotcnnError, match="one value a flash"):
        ShrinkageLDA().fit(flashes, flashes.metadata[["target", "code"]])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_stopping_while_a_library_loads():
    code = """
import signal, sys
class Slow:
    def find_spec(self, name, *_):
        if name == "click":
            try:
                signal.raise_signal(signal.SIGTERM)
            except KeyboardInterrupt:
                raise ImportError("initialization failed") from None
sys.meta_path.insert(0, Slow())
from plotcnn.__main__ import main
main()
"""
    done = in_process_of_its_own(code)
    assert (done.returncode, done.stderr.strip()) == (130, "Stopped. Nothing was left half written.")


def test_the_users_keras_settings_do_not_reach_the_nets(tmp_path, monkeypatch):
    (tmp_path / "keras.json").write_text('{"image_data_format": "channels_first", "floatx": "float16"}')
    monkeypatch.setenv("KERAS_HOME", str(tmp_path))
    monkeypatch.setenv("KERAS_BACKEND", "torch")
    code = """
import os, sys, plotcnn.models
net = plotcnn.models.build_net("vgg16", 1)
print(plotcnn.spell(sys.argv[1], sys.argv[2]).text, net.count_params(), os.environ["KERAS_BACKEND"])
"""
    assert in_process_of_its_own(code, STORED / "bn3", STORED / "drugged_raw.fif.gz").stdout == "CAB 7746433 torch\n"
