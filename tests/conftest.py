import gc
import os
import secrets

import mne
import pytest
from hypothesis import settings

from plotcnn.live.lsl import LOOPBACK
from tests.helpers import saved, speller, succeed

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
mne.set_log_level("error")
gc.set_threshold(100_000)  # as the program does


def pytest_configure():
    """The tests run in two processes, which inherit this: with more threads each they would fight over two cores."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "TF_NUM_INTRAOP_THREADS"):
        os.environ.setdefault(name, "1")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def _streams_stay_on_loopback(tmp_path_factory):
    """Whatever the user's own LSL settings say. The session's name keeps other programs' streams out."""
    settings_file = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    settings_file.write_text(f"{LOOPBACK.read_text()}SessionID = test-{secrets.token_hex(4)}\n")
    os.environ["LSLAPICFG"] = str(settings_file)


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    return saved(speller(), tmp_path_factory.mktemp("recording") / "speller_raw.fif")


@pytest.fixture(scope="session")
def msv16_run(tmp_path_factory, recording):
    folder = tmp_path_factory.mktemp("msv16") / "run"
    succeed("train", recording, "--arch", "msv16", "--epochs", 2, "--out", folder)
    return folder


@pytest.fixture(scope="session")
def plotnet_run(tmp_path_factory, recording):
    folder = tmp_path_factory.mktemp("plotnet") / "run"
    succeed("train", recording, "--out", folder)
    return folder
