import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.support.helpers import few_channels, metrics, saved, speller, succeed, wait_for

pytest.importorskip("distributed")


def check(recording, out, *flags):
    return ["validate", "permutation", recording, "--arch", "lda", "--shuffles", 23, "--out", out, *flags]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each in an empty folder of its own."""
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / f"{name}.log").open("w"))
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, stderr=log, env=one_thread))
            stack.callback(process.kill)
            return process

        start("scheduler", "scheduler", "--port", "0")
        log = tmp_path / "scheduler.log"
        wait_for(lambda: "dashboard at" in log.read_text())
        address = log.read_text().split("Scheduler at:")[1].split()[0]
        workers = [start(name, "worker", address, "--nthreads", "1", "--no-nanny") for name in ("first", "second")]
        wait_for(lambda: log.read_text().count("Register worker") == 2)
        yield address, workers


def test_processes_and_a_cluster_that_loses_a_worker_give_the_serial_result(tmp_path, recording, cluster):
    succeed(*check(recording, "serial"))
    succeed(*check(recording, "processes", "--jobs", 2))
    address, workers = cluster
    command = [sys.executable, "-m", "plotcnn", *map(str, check(recording, "cluster", "--scheduler", address))]
    with subprocess.Popen(command) as experiment:
        wait_for(lambda: len(list(tmp_path.glob("cluster/jobs/*.json"))) >= 4 or experiment.poll() is not None)
        workers[0].kill()
        assert len(list(tmp_path.glob("cluster/jobs/*.json"))) < 24
        assert experiment.wait(120) == 0
    serial = metrics(tmp_path / "serial")
    for other in (metrics(tmp_path / "processes"), metrics(tmp_path / "cluster")):
        assert other["permuted"] == serial["permuted"]
        assert other["permuted_auc"] == pytest.approx(serial["permuted_auc"])

    people = [saved(few_channels(speller(boost=2, seed=seed)), f"p{seed}_raw.fif") for seed in range(2)]
    for out, flags in {"study": (), "study-on-dask": ("--scheduler", address)}.items():
        succeed(
            "compare", *people, "--arch", "plotnet", "--across-people", "--own-letters", "0,2", "--out", out, *flags
        )
    here, there = (
        [row["auc"] for row in metrics(tmp_path / out)["across_people"]] for out in ("study", "study-on-dask")
    )
    assert (len(here), there) == (3, pytest.approx(here))
