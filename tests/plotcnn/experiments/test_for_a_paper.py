"""The figures, the table and the paragraph that an experiment writes, and what a result says of its making."""

import hashlib
import json
import re
import shutil
import subprocess
from pathlib import Path

import mne
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plotcnn
from plotcnn.report.latex import latex_table
from tests.support.helpers import few_channels, plain_epochs, refused, saved, speller, succeed

AWKWARD = r"[a_b] 50% & #1 {x} ~^\ $5 <*> Łódź 脳"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")


@pytest.fixture
def file():
    return saved(few_channels(speller()), Path("one_raw.fif"))


def text_of(pdf):
    return subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout


def compile_with(table):
    Path("paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}\input{{{table}}}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-800:]


def made_by(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))["made_by"]


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["compare", "one_raw.fif", "--folds", 3], "cut into 3 folds"),
        (["validate", "permutation", "one_raw.fif", "--shuffles", 19], "19 learned shuffled ones"),
        (["validate", "occlusion", "one_raw.fif"], "trained on 4 letters (192 flashes), and tested on 2 letters"),
        (["validate", "boost", "--levels", "0,4", "--text", "ABCD", "--repetitions", 2], "They were simulated"),
    ],
)
def test_every_experiment_writes_for_a_paper(file, command, said):
    succeed(*command, "--arch", "lda", "--out", "out")
    paragraph = Path("out/methods.md").read_text(encoding="utf-8").split("\n\n")[2]
    assert all(words in paragraph for words in (said, "Ledoit and Wolf", f"mne {mne.__version__}", "0.5 to"))
    assert r"\begin{tabular}" in Path("out/table.tex").read_text(encoding="utf-8")
    figures = [path.read_bytes() for path in Path("out/figures").glob("*.pdf")]
    assert figures
    assert all(b"/FontFile2" in figure and b"/Type3" not in figure for figure in figures)
    assert made_by("out/experiment.json")["command"].startswith(f"plotcnn {command[0]}")


def test_an_oddball_tasks_averages_are_called_averages():
    flashes = plotcnn.load_flashes(few_channels(speller()))
    plotcnn.render(plain_epochs(flashes, columns=("target",)), "plots")
    said = succeed("train", "plots", "--arch", "lda", "--out", "run").stdout
    assert re.search(r"Trained on \d+ averages, lda tells the test's averages apart", said)
    assert "Averages taken together" in said


def test_the_paragraph_says_what_was_run(file):
    how = {"recipe": "as-drawn", "style": "line", "thickness": 3, "span": 2.5, "epochs": 1, "learning_rate": 2e-4}
    plotcnn.compare(file, {"*mine*": "sv16"}, seed=5, seeds=2, band=(1, 9), channel="Pz", out="out", **how)
    text = Path("out/methods.md").read_text(encoding="utf-8")
    expected = ["line plots of 150 pixels a side, 3 pixels thick", "2.5 at the top edge", "from 1 to 9 Hz", "were Pz"]
    expected += ["for 1 epoch with Adam", "rate of 0.0002", "seeds 5 and 6", r"method \*mine\*:", "3 channels"]
    assert [words for words in expected if words not in text] == []
    assert "distilled" not in text


@needs_latex
@needs_poppler
@pytest.mark.filterwarnings("ignore:no font on this computer has")
def test_names_stay_text_in_the_table_and_the_figures(file):
    plotcnn.compare(file, {AWKWARD: "lda", "plain": "plotnet"}, out="out")
    assert AWKWARD[:-2] in text_of("out/figures/accuracy.pdf")
    compile_with("out/table.tex")
    assert all(piece in text_of("paper.pdf") for piece in ("50% & #1 {x}", "$5", "U+8133"))


@needs_latex
@settings(max_examples=3)
@given(st.lists(st.lists(st.text(max_size=12), min_size=2, max_size=2), min_size=20, max_size=30))
def test_a_table_of_any_text_compiles(rows):
    every_latin = [["".join(map(chr, range(start, start + 16))), ""] for start in range(0, 0x250, 16)]
    Path("table.tex").write_text(latex_table(rows + every_latin), encoding="utf-8")
    compile_with("table.tex")


def test_an_earlier_results_files_go_with_it_and_a_users_own_stay(file):
    succeed("compare", file, "--arch", "lda", "--out", "out")
    Path("out/figures/mine.pdf").write_text("mine")
    succeed("validate", "occlusion", file, "--arch", "lda", "--out", "out")
    assert {path.name for path in Path("out/earlier-1/figures").iterdir()} == {"accuracy.pdf"}
    assert "compare" in made_by("out/earlier-1/experiment.json")["command"]
    assert Path("out/figures/mine.pdf").read_text() == "mine"
    assert not Path("out/figures/accuracy.pdf").exists()
    Path("out/methods.md").write_text("My own words.")
    assert "methods.md: was not written by plotcnn" in refused("compare", file, "--out", "out", "--overwrite")


def test_a_run_records_its_command_and_a_hash_of_each_input(file):
    succeed("train", file, "--out", "first")
    mne.export.export_raw("day 2.vhdr", few_channels(speller(seed=1)).pick("eeg"), verbose="error")
    events = plotcnn.load_flashes(few_channels(speller(seed=1))).metadata[["onset", "code", "target"]]
    events.to_csv("events.csv", index=False)
    succeed("train", "day 2.vhdr", "--events", "events.csv", "--from", "first", "--out", "second")
    recorded = made_by("second/run.json")
    assert recorded["command"] == "plotcnn train 'day 2.vhdr' --events events.csv --from first --out second"
    names = ["first/run.json", "first/weights.npz", "day 2.vhdr", "day 2.vmrk", "day 2.eeg", "events.csv"]
    assert {each["name"]: each["sha256"] for each in recorded["inputs"]} == {name: sha256(name) for name in names}
    assert plotcnn.load_run("second").made_by == recorded


def test_a_call_is_recorded_and_its_hashes_follow_the_data(file):
    def inputs(source):
        return [each["sha256"] for each in plotcnn.train(source, arch="lda").made_by["inputs"]]

    plotcnn.train(file, arch="lda", train_letters=3).save("run")
    assert made_by("run/run.json")["command"] == "plotcnn.train('one_raw.fif', arch='lda', train_letters=3)"
    assert inputs(few_channels(speller())) == inputs(few_channels(speller())) != inputs(few_channels(speller(seed=1)))
    plotcnn.render(file, "plots")
    before = inputs("plots")
    Path("plots/.DS_Store").write_text("looked at")
    assert inputs("plots") == before
    with Path("plots/index.csv").open("a") as index:
        index.write("\n")
    assert inputs("plots") != before
