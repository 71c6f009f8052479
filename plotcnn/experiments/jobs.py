"""Run independent jobs here or on a cluster, and keep each result as it arrives."""

import json
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

import joblib
import mne

import drugging

from ..core.errors import PlotcnnError, collect_warnings, count, summarise_error
from ..core.extras import require
from ..core.json_files import read_json
from ..core.progress import counting, say, shown_by
from ..core.storage import versions, whole_file, write_json
from ..preprocessing.example_set import ExampleSet
from ..runs.settings import Settings

FORMAT_VERSION = 1
Result = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """A function that returns JSON. Its arguments hold the data themselves, so a worker needs no shared disk."""

    function: Callable[..., Result]
    arguments: tuple[Any, ...]
    kind: str = "training"  # what the user is told that it is
    times: int = 1  # how many of that kind it does


def run_jobs(jobs: Sequence[Job], store: Path | None, workers: int = 1, scheduler: str | None = None) -> list[Result]:
    """Run the jobs, and return each one's result with its `seconds` and `warnings`.

    Results already in `store` are not computed again.
    """
    paths = [store / f"{key}.json" for key in keys(jobs)] if store else []
    results: list[Result] = [_read_result(path) for path in paths] or [{} for _ in jobs]
    waiting = [number for number, result in enumerate(results) if not result]
    if len(waiting) < len(jobs):
        say(f"Resuming: {len(jobs) - len(waiting)} of {count(len(jobs), 'job')} are already done.")
    if not waiting:
        return results
    with _open_runner(workers, scheduler) as (parallel, width):
        total = sum(jobs[number].times for number in waiting)
        if (
            len(jobs) == total == 1 and scheduler is None
        ):  # a count of jobs would say nothing, so it shows its own progress
            finished: Iterable[tuple[int, Result]] = [_work(0, jobs[0])]
        else:
            say(f"{count(total, jobs[0].kind)} to run, {width} at a time. Timing the first.")
            calls = (joblib.delayed(_work_unseen)(number, jobs[number], _code_checksum()) for number in waiting)
            finished = _with_progress(parallel(calls), jobs, total)
        for done, (number, result) in enumerate(finished, 1):
            results[number] = json.loads(json.dumps(result))  # as a stored one is read
            if store:
                with whole_file(paths[number]) as path:
                    write_json(path, {"format_version": FORMAT_VERSION, "result": result})
            if done == 1 and len(waiting) > 1:
                more = (total - jobs[number].times) / jobs[number].times
                rest = timedelta(seconds=max(1, round(result["seconds"] * more / width)))
                resumes = " If you stop, the same command resumes." * bool(store)
                say(f"The rest will take about {rest}, if they are like the first.{resumes}")
    return results


def _with_progress(
    finished: Iterable[tuple[int, Result]], jobs: Sequence[Job], total: int
) -> Iterator[tuple[int, Result]]:
    """Yield the finished jobs, and show the progress through the `total` of their trainings."""
    with counting(jobs[0].kind.capitalize(), total) as count_one:
        for number, result in finished:
            yield number, result
            for _ in range(jobs[number].times):
                count_one()


def keys(jobs: Sequence[Job]) -> list[str]:
    """Return each job's checksum of all that can change its result: data, settings, our code and library versions."""
    known: dict[int, str] = {}

    def content(value: Any) -> object:
        if isinstance(value, ExampleSet | mne.io.BaseRaw):
            if id(value) not in known:
                known[id(value)] = _checksum(value)
            return known[id(value)]
        if isinstance(value, Settings) and value.token:
            return value.token, value.seed
        if is_dataclass(value):
            return [content(getattr(value, field.name)) for field in fields(value)]
        if isinstance(value, dict):
            return content(sorted(value.items()))
        if isinstance(value, list | tuple):
            return [content(item) for item in value]
        return joblib.hash(value)

    libraries = versions()
    return [
        joblib.hash(repr((job.function.__name__, content(job.arguments), _code_checksum(), libraries))) for job in jobs
    ]


def _checksum(data: ExampleSet | mne.io.BaseRaw) -> str:
    if isinstance(data, ExampleSet):
        return data.checksum()
    header = [data.info[name] for name in ("ch_names", "sfreq", "bads", "description")]
    return joblib.hash((data.get_data(), repr(list(data.annotations)), repr(header)))


@cache
def _code_checksum() -> str:
    packages = (Path(__file__).parents[1], Path(drugging.__file__).parent)
    sources = [path.read_text(encoding="utf-8") for package in packages for path in sorted(package.rglob("*.py"))]
    return joblib.hash("".join(sorted(sources)))


def _read_result(path: Path) -> Result:
    """Read a job's stored result. It is empty where the file is missing or damaged, so that the job runs again."""
    try:
        content = read_json(path)
        return content["result"] if content["format_version"] == FORMAT_VERSION else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _work_unseen(number: int, job: Job, code: str) -> tuple[int, Result]:
    """Do a job without showing its progress, on a worker that must have this checksum of our code."""
    if code != _code_checksum():
        raise PlotcnnError("a worker has another version of plotcnn. Install the same one on every machine.")
    with shown_by(None):
        return _work(number, job)


def _work(number: int, job: Job) -> tuple[int, Result]:
    started = time.perf_counter()
    with collect_warnings(quiet=True) as found:
        result = job.function(*job.arguments)
    return number, {**result, "seconds": time.perf_counter() - started, "warnings": found}


@contextmanager
def _open_runner(workers: int, scheduler: str | None) -> Iterator[tuple[joblib.Parallel, int]]:
    """Yield a joblib runner that gives results as they finish, and how many jobs it runs at once."""
    how = {"return_as": "generator_unordered", "batch_size": 1}
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Sending large graph|A worker stopped while|.* tasks which were still being processed"
        )
        if scheduler is None:
            yield joblib.Parallel(workers, max_nbytes=None, **how), workers
            return
        distributed = require("distributed", "dask", "--scheduler")
        try:
            client = distributed.Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise PlotcnnError(
                f"{scheduler}: no Dask scheduler answers ({summarise_error(error)}). "
                "Start `dask scheduler`, or mend the address."
            ) from error
        with client, joblib.parallel_config("dask", client=client):
            try:
                client.wait_for_workers(1, timeout=60)
                yield joblib.Parallel(-1, **how), sum(client.nthreads().values())
            except (TimeoutError, distributed.KilledWorker, distributed.CancelledError) as error:
                raise PlotcnnError(
                    f"{scheduler}: has no workers left, or lost a job ({summarise_error(error)}). "
                    "Start `dask worker`, then run the same command to resume."
                ) from error
