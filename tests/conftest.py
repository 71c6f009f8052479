import gc
import os
import secrets

import mne
import pytest
from filelock import FileLock
from hypothesis import settings

from plotcnn.live.amplifiers.lsl import LOOPBACK
from tests.support.helpers import saved, speller, succeed

settings.register_profile("quick", max_examples=20, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
mne.set_log_level("error")
gc.set_threshold(100_000)  # as the program does

# These wait on real time or on other programs. They start first, so that the other processes have work meanwhile.
WAITING = ("test_page.py", "test_heard.py", "test_streams.py", "test_cluster.py")
# These need TensorFlow, which takes long to import, so they go to two processes only.
WITH_TENSORFLOW = (
    "test_signal_nets.py",
    "test_contract.py",
    "test_fast.py",
    "test_engines.py",
    "test_attribution.py",
    "test_stored_formats.py",
    "test_docstrings.py",
)
WITH_OWN_NETS = (
    "test_keras_net.py",
    "test_usual_nets.py",
    "test_as_drawn.py",
    "test_any_drawing.py",
    "test_export.py",
    "test_dataset.py",
)
# These take long. They come before the short ones, so that no process is left working alone at the end.
LONG = (
    "test_occlusion.py",
    "test_defaults.py",
    "test_guards.py",
    "test_sets.py",
    "test_simulate.py",
    "test_loop.py",
    "test_image_nets.py",
    "test_policies.py",
    "test_no_calibration.py",
    "test_real_recordings.py",
    "test_agreement.py",
    "test_manual.py",
)


def pytest_configure():
    """The test processes inherit this. With more threads each, they would fight over the cores."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "TF_NUM_INTRAOP_THREADS"):
        os.environ.setdefault(name, "1")
    # The C library would hand each large array back to the system, and fetch the next one page by page.
    for name in ("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"):
        os.environ.setdefault(name, str(2**30))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A group of tests runs in one process, so they share what they have trained. Groups start in this order."""
    groups = dict.fromkeys(WAITING, "waiting") | dict.fromkeys(WITH_TENSORFLOW, "tensorflow")
    groups |= dict.fromkeys(WITH_OWN_NETS, "own nets")
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(groups.get(item.path.name, item.path.stem)))
    items.sort(
        key=lambda item: [item.path.name not in files for files in (WAITING, WITH_TENSORFLOW, WITH_OWN_NETS, LONG)]
    )


@pytest.fixture(scope="module", autouse=True)
def _old_objects_are_not_searched_for_garbage():
    """Training a net collects garbage, and would each time go through every library that has been imported."""
    gc.collect()
    gc.freeze()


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


def trained_once(tmp_path_factory, worker_id, name, *arguments):
    """A run that all the processes share. The first to need it trains it."""
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / f"shared-{name}" / "run"
    with FileLock(f"{folder.parent}.lock"):
        if not folder.exists():
            succeed("train", *arguments, "--out", folder)
    return folder


@pytest.fixture(scope="session")
def msv16_run(tmp_path_factory, worker_id, recording):
    return trained_once(tmp_path_factory, worker_id, "msv16", recording, "--arch", "msv16", "--epochs", 1)


@pytest.fixture(scope="session")
def plotnet_run(tmp_path_factory, worker_id, recording):
    return trained_once(tmp_path_factory, worker_id, "plotnet", recording)
