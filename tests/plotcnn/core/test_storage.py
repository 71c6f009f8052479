"""No command removes or replaces a file that plotcnn did not write."""

import errno
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from plotcnn import PlotcnnError, inspect, load_run
from plotcnn.core import swap
from plotcnn.core.storage import whole_folder
from tests.support.helpers import TEXT, in_process_of_its_own, metrics, refused, succeed

STORED = Path(__file__).parents[2] / "stored" / "version-1"


@pytest.mark.parametrize("released", [False, True])
def test_a_recording_and_notes_in_a_run_folder_outlive_it(recording, plotnet_run, released):
    shutil.copytree(STORED / "plotnet" if released else plotnet_run, "me")
    shutil.copy(recording, "me/cal_raw.fif")
    Path("me/notes").mkdir()
    Path("me/notes/monday.txt").write_text("tired")
    succeed("train", "me/cal_raw.fif", "--arch", "lda", "--out", "me", "--overwrite")
    assert (metrics(Path("me"))["arch"], Path("me/notes/monday.txt").read_text()) == ("lda", "tired")
    assert Path("me/cal_raw.fif").read_bytes() == recording.read_bytes()
    assert [path.name for path in Path().iterdir()] == ["me"]


def test_the_old_pictures_go_and_the_users_stay(recording):
    shutil.unpack_archive(STORED / "rendered.zip", "set")
    mine = Path(shutil.copy("set/plots/000001_000_Cz.png", "set/plots/000001_000_Cz_marked.png"))
    succeed("render", recording, "--channels", "Oz", "--out", "set", "--overwrite")
    assert list(Path("set/plots").glob("*Cz*")) == [mine]


def test_files_that_only_have_our_names_are_left_alone(recording):
    Path("theirs").mkdir()
    Path("theirs/run.json").write_text('{"format_version": 1, "steps": 9}')
    assert "did not write" in refused("train", recording, "--out", "theirs", "--overwrite")
    shutil.copytree(STORED / "lda", "run")
    shutil.unpack_archive(STORED / "experiment.zip", "table")
    mine = [Path(name) for name in ("run/report.html", "table/results.csv", "a.csv", "a.png", "a_raw.fif")]
    for path in mine:
        path.write_text("mine")
    assert "report.html: was not written by" in refused("train", recording, "--out", "run", "--overwrite")
    assert "results.csv: was not written by" in refused("compare", recording, "--out", "table", "--overwrite")
    assert "did not write" in refused("spell", "run", recording, "--scores", "a.csv")
    assert "did not write" in refused("inspect", recording, "--plot", "a.png")
    assert "did not write" in refused("drug", "--out", "a_raw.fif", "--overwrite")
    assert {path.read_text() for path in mine} == {"mine"}


def test_our_own_single_files_are_replaced(recording, plotnet_run):
    for _ in range(2):
        succeed("spell", plotnet_run, recording, "--scores", "a.csv")
        succeed("drug", "--out", "a_raw.fif.gz", "--text", "A", "--overwrite")
        for ending in ("png", "svg", "pdf"):
            succeed("inspect", recording, "--plot", f"a.{ending}")


def test_a_killed_commands_scratch_is_cleared_and_a_running_ones_is_not():
    code = "import os, pathlib, plotcnn.core.storage as s\nwith s.whole_file(pathlib.Path('x')): os._exit(0)"
    with whole_folder(Path("running"), "run.json", overwrite=False) as running:
        subprocess.run([sys.executable, "-c", code], check=True)
        for name, file in (("0123456789ab", "weights.npz"), ("ba9876543210", "thesis.txt")):
            (old := Path(f".partial-{name}")).mkdir()
            (old / file).touch()
            for path in (old / file, old):
                os.utime(path, (0, 0))
        assert len(list(Path().glob(".partial-*/"))) == 4
        succeed("drug", "--out", "a_raw.fif", "--text", "A")
        assert running.is_dir()
    assert [path.name for path in Path().glob(".partial-*")] == [".partial-ba9876543210"]


@pytest.mark.filterwarnings("ignore:flock not supported")
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_network_drive_with_no_locks(monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with whole_folder(Path("running"), "run.json", overwrite=False) as running:
        succeed("drug", "--out", "a_raw.fif", "--text", "A")
        assert running.is_dir()
    assert sorted(path.name for path in Path().iterdir()) == ["a_raw.fif", "running"]


def test_only_a_full_disk_is_blamed_on_space():
    for code, fix in ((errno.ENOSPC, "Free some space"), (errno.EIO, "Check the drive"), (errno.EACCES, "permissions")):
        with pytest.raises(PlotcnnError, match=fix), whole_folder(Path("run"), "run.json", overwrite=False):
            raise OSError(code, os.strerror(code))


def test_a_folder_that_was_only_looked_at_is_free(recording):
    Path("run").mkdir()
    litter = [Path("run", name) for name in (".DS_Store", "._.DS_Store", "Thumbs.db", "desktop.ini")]
    for path in litter:
        path.touch()
    succeed("train", recording, "--arch", "lda", "--out", "run")
    assert all(path.exists() for path in (*litter, Path("run/run.json")))


class Killed(BaseException):
    """Stands for a kill, after which nothing more is moved or removed."""


@pytest.mark.parametrize("moves", range(10))
@pytest.mark.parametrize("later", ["spell", "train"])
def test_a_kill_at_any_point_of_a_swap_leaves_one_whole_run(monkeypatch, recording, moves, later):
    shutil.copytree(STORED / "lda", "run")
    Path("run/notes.txt").write_text("mine")
    new, left, move = load_run(STORED / "plotnet"), iter(range(moves)), swap.move

    def dies(*_):
        raise Killed

    with monkeypatch.context() as patch, suppress(Killed):
        patch.setattr(swap, "move", lambda *paths: dies() if next(left, None) is None else move(*paths))
        patch.setattr(swap, "_clear", dies)
        new.save("run", overwrite=True)
    assert Path("run", swap.SWAP).exists()
    if later == "train":
        new.save("run", overwrite=True)
    assert load_run("run").arch == ("lda" if moves < 2 and later == "spell" else "plotnet")
    assert {path.name for path in Path("run").iterdir()} == {"run.json", "weights.npz", "metrics.json", "notes.txt"}


def test_a_set_is_read_after_its_swap_was_really_killed(recording):
    succeed("render", recording, "--channels", "Pz", "--out", "set")
    code = """
import os, sys, plotcnn
from plotcnn.core import swap
move, left = swap.move, iter(range(100))
swap.move = lambda *paths: os._exit(9) if next(left, None) is None else move(*paths)
plotcnn.render(sys.argv[1], "set", options=plotcnn.ReadOptions(channels="Cz"), overwrite=True)
"""
    assert in_process_of_its_own(code, recording).returncode == 9
    assert not Path("set/render.json").exists()
    assert inspect("set").facts["channels"] == ["Cz"]
    assert not list(Path("set").glob(".*"))


def test_a_swaps_plan_cannot_move_files_from_outside_its_folder():
    shutil.copytree(STORED / "lda", "run")
    Path("thesis.txt").write_text("mine")
    Path("run", swap.SWAP).mkdir()
    Path("run", swap.SWAP, "plan.json").write_text('{"old": ["../thesis.txt"], "new": []}')
    with pytest.raises(PlotcnnError, match="is damaged"):
        load_run("run")
    assert Path("thesis.txt").read_text() == "mine"


@pytest.mark.parametrize("damage", ['{"auc": 0.', "[]", "[" * 100_000])
def test_a_run_spells_without_its_metrics(recording, plotnet_run, damage):
    shutil.copytree(plotnet_run, "run")
    Path("run/metrics.json").write_text(damage)
    result = succeed("spell", "run", recording)
    assert result.stdout == f"{TEXT}\n"
    assert "metrics.json: is damaged" in result.stderr


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (lambda: "[" * 200 + "]" * 200, "100 levels"),
        (lambda: '{"a":' * 100_000, "100 levels"),
        (lambda: "[" + "[]," * 2_000_000 + "[]]", "1,000,000 lists"),
        (lambda: " " * 33_000_000, "32,000,000 bytes"),
    ],
)
def test_json_that_is_huge_or_deep_is_refused_by_its_limit(recording, content, limit):
    shutil.copytree(STORED / "lda", "run")
    shutil.unpack_archive(STORED / "rendered.zip", "set")
    for path in ("run/run.json", "set/render.json"):
        Path(path).write_text(content())
    assert re.search(f"run.json: .*limit of {limit}", refused("spell", "run", recording))
    assert re.search(f"render.json: .*limit of {limit}", refused("inspect", "set"))
    assert "did not write" in refused("train", recording, "--out", "run", "--overwrite")
