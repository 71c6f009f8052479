"""Recordings that the tests write, and a way to call the command line."""

import json
import re
import subprocess
import sys
import time
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import mne
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.io import savemat

import drugging
import plotcnn
from plotcnn.commands import cli
from plotcnn.preprocessing.flashes import load
from plotcnn.preprocessing.segments import Preprocessing
from tests.support.data import DATA

TEXT = "GATTO5"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real recordings are not here; set PLOTCNN_DATA")
needs_trigrams = pytest.mark.skipif(not find_spec("pocketsphinx"), reason="pocketsphinx has no wheel for this Python")
with_tensorflow = pytest.mark.xdist_group("tensorflow")  # in the one process that imports it


def may_warn(*phrases):
    """A mark for the warnings that a test's input calls for, each by some of its words. Any other fails the test."""
    return pytest.mark.filterwarnings(*(f"ignore:.*{phrase}:plotcnn.PlotcnnWarning" for phrase in phrases))


def invoke(*arguments):
    return CliRunner().invoke(
        cli, [str(argument) for argument in arguments], prog_name="plotcnn", catch_exceptions=False
    )


def succeed(*arguments):
    result = invoke(*arguments)
    assert result.exit_code == 0, result.stderr
    return result


def refused(*arguments):
    """The error message, after checking that it is short and that the command failed. Progress does not count."""
    result = invoke(*arguments)
    lines = [line for line in result.stderr.splitlines() if not re.match(r"Warning|[\w ]+: \d+%", line)]
    assert result.exit_code != 0, result.output
    assert 1 <= len(lines) <= 2, result.stderr
    return "\n".join(lines)


def in_process_of_its_own(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True, timeout=120
    )


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def read_as(source, **options):
    """What `inspect` finds, with its warnings as one text under `said`."""
    facts = plotcnn.inspect(source, options=plotcnn.ReadOptions(**options)).facts
    return facts | {"said": "\n".join(facts["warnings"])}


def metrics(folder):
    return json.loads((folder / "metrics.json").read_text(encoding="utf-8"))


@cache
def _speller(**settings):
    return drugging.drug(
        drugging.Settings(**{"text": TEXT, "repetitions": 4, "boost": 4, "flash_interval": 0.125, **settings})
    )


def speller(**settings):
    """A short synthetic recording with a P300 that any method finds."""
    return _speller(**settings).copy()


def few_channels(raw):
    """For a test that does not depend on how many there are."""
    return raw.pick([name for name in raw.ch_names if name in ("Cz", "Pz", "PO8") or "stim" in name])


def saved(signal, path):
    signal.save(path, verbose="error")
    return path


def arrays(raw):
    """EEG in microvolts (channels, samples), and the held code and target markers."""
    codes = np.maximum(raw.get_data(["Flash stim"])[0] - 2, 0)
    return raw.get_data("eeg") * 1e6, codes, raw.get_data(["Target stim"])[0]


def als_struct(raw):
    eeg, codes, labels = arrays(raw)
    return {
        "channels": np.array(raw.ch_names[: len(eeg)], dtype=object),
        "X": eeg.T,
        "y": labels[:, None].astype(np.uint8),
        "y_stim": codes[:, None].astype(np.uint8),
        "trial": np.flatnonzero(raw.get_data(["Trial stim"])[0]) + 1,
    }


def write_als(raw, path):
    savemat(path, {"data": als_struct(raw)}, appendmat=False)
    return path


def guger_array(raw):
    eeg, codes, labels = arrays(
        raw.copy().reorder_channels(["Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8", *raw.ch_names[8:]])
    )
    columns_first = np.where(codes > 0, (codes + 5) % 12 + 1, 0)
    return np.vstack([raw.times, eeg, columns_first, labels == 2])


def load_keras():
    """It is imported late, so that only the process whose tests need it waits for it."""
    return import_module("plotcnn.models.backend").keras


def small_net(planes=3, *, first=(), activation=None, outputs=1, size=150, cells=10):
    """A Keras model that learns a strong P300 in a moment."""
    keras = load_keras()
    keras.utils.set_random_seed(0)
    pooled = [
        keras.layers.AveragePooling2D(size // cells),
        keras.layers.BatchNormalization(momentum=0.5),
        keras.layers.Flatten(),
    ]
    last = [keras.layers.Dropout(0.1), keras.layers.Dense(outputs, activation, kernel_initializer="zeros")]
    return keras.Sequential([keras.Input((size, size, planes)), *first, *pooled, *last])


def plain_epochs(flashes, *, gain=1.0, columns=("trial", "code", "target")):
    """The flashes as someone else's ready-made epochs."""
    info = mne.create_info(flashes.ch_names, flashes.info["sfreq"], "eeg")
    return mne.EpochsArray(
        flashes.get_data() * gain, info, metadata=pd.DataFrame(flashes.metadata[list(columns)]), verbose="error"
    )


def assert_reads_or_says_why(path):
    """However damaged, a file is described, or refused in one line that starts with its name."""
    try:
        outcome = plotcnn.inspect(path).facts["file"]
    except plotcnn.PlotcnnError as error:
        outcome = str(error)
    assert outcome.startswith(path.name)
    assert "\n" not in outcome


def read_flashes(source, **options):
    """As `load_flashes`, in the form that the product passes them on."""
    return load(source, plotcnn.ReadOptions(**options), Preprocessing())
