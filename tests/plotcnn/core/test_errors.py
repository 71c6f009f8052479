"""A message speaks of flags on the command line, and of arguments in Python."""

import ast
import inspect
import pickle
import re
import shlex
import sys
from pathlib import Path

import pytest

import plotcnn
from plotcnn import PlotcnnError, models
from plotcnn.core import extras
from plotcnn.core.flags import argument_for, with_arguments
from tests.support.helpers import refused, speller

# Python callers get none of the messages in these.
ONLY_COMMANDS = {"commands", "live", "app", "report", "download.py", "flags.py"}


def messages():
    package = Path(plotcnn.__file__).parent
    for path in package.rglob("*.py"):
        if ONLY_COMMANDS.isdisjoint(path.relative_to(package).parts):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
            texts = [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
            yield from (node.value for node in texts if "--" in node.value and node not in docstrings)


def test_every_flag_in_a_message_becomes_an_argument_that_exists():
    public = [getattr(package, name) for package in (plotcnn, models) for name in package.__all__]
    functions = [each for each in public if callable(each) and not each.__name__.startswith("Plotcnn")]
    arguments = {name for function in functions for name in inspect.signature(function).parameters}
    flags = {flag for message in messages() for flag in re.findall(r"--[a-z][a-z-]*", message)}
    assert len(flags) > 30
    assert {argument_for(flag) for flag in flags} <= arguments
    assert not [message for message in map(with_arguments, messages()) if re.search(r"--[a-z]", message)]


def test_one_mistake_in_both_wordings(recording):
    assert "--train-letters asks for 60" in refused("train", recording, "--train-letters", 60)
    with pytest.raises(PlotcnnError, match="`train_letters` asks for 60") as error:
        plotcnn.train(recording, train_letters=60)
    from_a_worker = pickle.loads(pickle.dumps(error.value))
    assert (str(from_a_worker), from_a_worker.for_command_line) == (str(error.value), error.value.for_command_line)


def test_values_and_reading_options_are_given_as_python():
    Path("taken").mkdir()
    Path("taken", "run.json").write_text("{}")
    with pytest.raises(PlotcnnError, match=r"Add `overwrite=True`|Choose another `out`"):
        plotcnn.train(speller(), out="taken")
    assert (
        with_arguments("Use --recipe as-drawn, or --rate.") == 'Use `recipe="as-drawn"`, or `ReadOptions(sfreq=...)`.'
    )


@pytest.mark.parametrize("name", ["a--rate.fif", "--rate.fif", "day --test/s1.mat", "---"])
def test_a_files_name_is_left_alone(name):
    assert str(PlotcnnError(f"{name}: no such file.")) == f"{name}: no such file."


def test_a_missing_extra_is_installed_by_its_own_packages(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyxdf", None)
    Path("me.xdf").write_bytes(b"XDF:")
    command = shlex.split(refused("inspect", "me.xdf").partition("with: ")[2])
    assert command[:4] == [sys.executable, "-m", "pip", "install"] or command[0] == "uv"
    assert [word.partition(">")[0] for word in command[-1:]] == ["pyxdf"]
    monkeypatch.setitem(sys.modules, "pip", None)
    assert shlex.split(extras.install_command("onnx"))[:5] == ["uv", "pip", "install", "-p", sys.executable]
