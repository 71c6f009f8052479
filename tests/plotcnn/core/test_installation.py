"""The program on computers that lack a package, have a broken one, or may use only some of their processors."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.helpers import few_channels, in_process_of_its_own, metrics, saved, speller

# As tensorflow/python/pywrap_tensorflow.py fails, when its native library does not load.
BROKEN_RUNTIME = """
import traceback
try:
    raise ImportError("libmetal_plugin.dylib: symbol not found")
except ImportError:
    raise ImportError(f"{traceback.format_exc()}\\n\\nFailed to load the native TensorFlow runtime.")
"""
# As tensorflow/__init__.py fails, when it loads a plug-in that was built for another version.
BROKEN_PLUGIN = """
class NotFoundError(Exception): ...
raise NotFoundError("dlopen(libmetal_plugin.dylib, 0x0006): Library not loaded")
"""


def absent(package):
    return f"raise ModuleNotFoundError(\"No module named '{package}'\", name='{package}')"


def program_with(packages, *arguments):
    """Run the program where each of the `packages` has this source in the place of its own."""
    site = Path("site").resolve()
    site.mkdir(exist_ok=True)
    for name, source in packages.items():
        (site / f"{name}.py").write_text(source)
    environment = {name: value for name, value in os.environ.items() if name != "CUDA_VISIBLE_DEVICES"}
    command = [sys.executable, "-m", "plotcnn", *map(str, arguments)]
    return subprocess.run(command, env=environment | {"PYTHONPATH": str(site)}, capture_output=True, text=True)


@pytest.fixture
def metal_plugin():
    record = Path("site/tensorflow_metal-1.2.0.dist-info")
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: tensorflow-metal\nVersion: 1.2.0\n")


def test_the_fast_engine_trains_beside_a_broken_tensorflow(metal_plugin):
    recording = saved(few_channels(speller()), Path("speller_raw.fif"))
    done = program_with(
        {"tensorflow": BROKEN_PLUGIN}, "train", recording, "--arch", "msv16", "--epochs", 1, "--out", "run"
    )
    assert done.returncode == 0, done.stderr
    [why] = [line for line in done.stderr.splitlines() if "TensorFlow" in line]
    assert "fast engine" in why
    assert "libmetal_plugin.dylib" in why
    assert metrics(Path("run"))["arch"] == "msv16"


def test_what_needs_keras_fails_with_the_cause(recording):
    done = program_with({"tensorflow": BROKEN_RUNTIME}, "train", recording, "--arch", "eegnet", "--out", "run")
    assert done.returncode == 1
    assert "TensorFlow fails to load (libmetal_plugin.dylib: symbol not found)" in done.stderr
    assert "Traceback" not in done.stderr
    assert not Path("run").exists()


def test_a_method_whose_extra_is_missing_is_refused_before_any_job(recording):
    methods = ("--arch", "lda", "--arch", "riemann")
    done = program_with({"pyriemann": absent("pyriemann")}, "compare", recording, *methods, "--out", "table")
    assert done.returncode == 1
    assert 'Install the extra "riemann"' in done.stderr
    assert not Path("table").exists()


def test_without_pocketsphinx_english_is_predicted_and_no_slur_is_offered():
    code = """
import string, sys
sys.modules["pocketsphinx"] = None
from plotcnn.language.model import LanguageModel
from plotcnn.language.sources import read_sources
for alphabet in (string.ascii_lowercase, string.ascii_lowercase + "'"):
    model = LanguageModel(read_sources("en"), alphabet)
print(*(word for start in ("th", "nig", "fag", "reta", "whor") for word in model.completions(start, 50)))
"""
    done = in_process_of_its_own(code)
    offered = done.stdout.split()
    assert offered[0] == "the"
    assert {"night", "retail"} <= set(offered)
    assert not {"nigger", "nigga", "niggas", "fag", "faggot", "retard", "retarded", "whore", "whores"} & set(offered)
    assert done.stderr.count("needs pocketsphinx") == 1


def test_the_picture_pipeline_needs_none_of_the_keyboards_packages(recording):
    missing = {name: absent(name) for name in ("pocketsphinx", "glin_profanity", "wordfreq", "spellchecker")}
    for arguments in (("render", recording, "--out", "plots"), ("train", "plots", "--out", "run")):
        done = program_with(missing, *arguments)
        assert done.returncode == 0, done.stderr
        assert "pocketsphinx" not in done.stderr


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system has no affinity masks")
def test_threads_follow_the_processors_that_may_be_used(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS")
    code = """
import os, threading, time
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from plotcnn.models.image_nets.fast.compiled import on_every_core
print(len(set(on_every_core(lambda _: time.sleep(0.05) or threading.get_ident(), range(4)))))
"""
    assert in_process_of_its_own(code).stdout.split() == ["1"]
