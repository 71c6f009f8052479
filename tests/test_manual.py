"""The manual's examples run, and its reference is that of the code."""

import json
import re
import shlex
from pathlib import Path

import pytest

import plotcnn
from docs.reference import PAGES
from tests.support.helpers import few_channels, load_keras, metrics, small_net, speller, succeed, with_tensorflow

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"))


def test_the_tutorial_prints_and_writes_what_it_says(tmp_path):
    printed = ""
    for language, text in blocks("tutorials/first-figure.md"):
        if language == "sh":
            printed = "".join(succeed(*shlex.split(line)[1:]).stdout for line in text.splitlines())
        else:
            assert [line for line in text.splitlines() if line not in printed] == []
    named = set(
        re.findall(r"`([\w/-]+\.(?:png|json|html))`", (DOCS / "tutorials/first-figure.md").read_text(encoding="utf-8"))
    )
    assert [name for name in named if not any(tmp_path.rglob(name))] == []
    assert metrics(tmp_path / "from-plots")["decoded"] == "WN_FOX"


@with_tensorflow
def test_the_page_on_your_own_net_goes_from_a_recording_to_an_exported_net(tmp_path):
    """Only the recording is shorter, and the shuffles fewer."""
    shorter = {"drug": ["--text", "GATTO5", "--boost", 4], "validate": ["--shuffles", 1]}
    load_keras()
    names = {}
    for language, text in blocks("tutorials/own-net.md"):
        if language == "python":
            exec(text, names)
            continue
        for _, command, *arguments in (shlex.split(line) for line in text.splitlines() if "$DATA" not in line):
            succeed(command, *arguments, *shorter.get(command, ()))
    assert metrics(tmp_path / "mine")["decoded"] == names["run"].metrics["decoded"] == "O5"
    assert len(names["scores"]) == 24
    for name in ("why/letter-001.png", "trained.keras", "permutation/report.html"):
        assert (tmp_path / name).exists()


@pytest.mark.xdist_group("own nets")
def test_the_page_on_your_own_pictures_goes_from_folders_to_a_checked_result(tmp_path):
    """The pictures and shuffles are fewer. The stock net is built, and a quick one of its shape takes its place."""
    load_keras()
    for language, text in blocks("tutorials/own-pictures.md"):
        if language == "python":
            exec(text.replace("_BROWN_FOX_JUMPS", "S"), {})
        if language == "python" and "mobilenet.keras" in text:
            small_net(size=224).save("mobilenet.keras")
        if language == "sh":
            succeed(*shlex.split(text)[1:], *(["--shuffles", 1] if "permutation" in text else []))
    assert metrics(tmp_path / "run")["auc"] > 0.9
    found = metrics(tmp_path / "occlusion")
    assert found["passed"]
    assert 300 < found["peak_milliseconds"] < 500
    assert (tmp_path / "permutation" / "report.html").exists()
    for example in json.loads((tmp_path / "why" / "explanation.json").read_text())["examples"]:
        assert example["picture"].startswith(example["label"].replace("-", "") + "/plot ")


def test_the_study_goes_from_a_file_for_each_person_to_a_tuned_net(tmp_path):
    """The people are synthetic, the people and letters are fewer, and the net reads one channel for an epoch."""
    for number in (1, 8):
        plotcnn.render(few_channels(speller(seed=number, text="GATT")), f"A0{number}")
    shorter = {
        "15": "2",
        "0,2,5,15": "0,2",
        "msv16": "sv16",
        "A0[1-7].zip": "A01",
        "A08.zip": "A08",
        "*.zip": "A01 A08",
    }
    for _, text in blocks("tutorials/study.md"):
        for line in text.replace("$DATA/plots/als/", "").splitlines():
            succeed(*" ".join(shorter.get(word, word) for word in line.split()[1:]).split(), "--epochs", 1)
    page = (DOCS / "tutorials/study.md").read_text(encoding="utf-8")
    named = re.findall(r"(?m)^\| `([\w/-]+\.\w+)`", page)
    assert (len(named), [name for name in named if not (tmp_path / "study" / name).exists()]) == (5, [])
    assert plotcnn.load_run("newcomer").decoder.recipe == "as-drawn"


@with_tensorflow
def test_the_page_on_drawings_compares_four(tmp_path, capsys):
    """The recording is shorter, and so is the training."""
    shorter = {"drug": ["--text", "GAT", "--boost", 4, "--repetitions", 2], "compare": ["--epochs", 1]}
    for language, text in blocks("tutorials/drawings.md"):
        if language == "sh":
            _, command, *arguments = shlex.split(text)
            succeed(command, *arguments, *shorter[command])
        elif language == "python":
            exec(text, {})
    page = (DOCS / "tutorials/drawings.md").read_text(encoding="utf-8")
    assert [name in page for name in metrics(tmp_path / "drawings")["methods"]] == [True] * 4
    assert "plotnet, band 1 to 8" in capsys.readouterr().out


def test_the_python_page_runs_moabb_and_all(tmp_path, monkeypatch, capsys):
    for variable in ("MNE_DATA", "_MNE_FAKE_HOME_DIR", "MOABB_RESULTS"):
        monkeypatch.setenv(variable, str(tmp_path))
    pytest.importorskip("moabb")
    exec("\n".join(text for _, text in blocks("how-to/python.md")), names := {"__name__": "manual"})
    assert "HELLO" in capsys.readouterr().out
    assert len(names["results"]) == 2
    assert names["results"]["score"].min() > 0.9


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_is_current(page):
    assert (DOCS / page).read_text(encoding="utf-8") == PAGES[page](), "run `python docs/reference.py`"
