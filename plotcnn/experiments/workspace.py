"""Where an experiment runs, and the folder in which it resumes and reports."""

import itertools
import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import joblib

from ..core.errors import PlotcnnError
from ..core.json_files import read_json
from ..core.ownership import result_files
from ..core.progress import say
from ..core.storage import PathLike, check_destination, check_free, reserved, safe_cell, whole_file, write_json
from ..models.arguments import check_whole
from .jobs import Job, Result, keys, run_jobs
from .outcome import Outcome

FORMAT_VERSION = 1
_MARKER = "experiment.json"
_OUTPUTS = ("results.csv", "report.html", "metrics.json")


@dataclass(frozen=True)
class Workspace:
    """The place where an experiment runs its jobs and writes its results.

    With no `out`, nothing is written. `command` is quoted in the report as what made it.
    Use it in a `with` block: its folder is kept from other commands from `run` until the block ends.
    """

    out: Path | None
    workers: int = 1
    scheduler: str | None = None
    overwrite: bool = False
    command: str = ""
    _held: ExitStack = field(default_factory=ExitStack, init=False, repr=False, compare=False)

    @classmethod
    def at(
        cls,
        out: PathLike | None,
        jobs: int = 1,
        scheduler: str | None = None,
        overwrite: bool = False,
        command: str = "",
    ) -> "Workspace":
        """Build a workspace from a public function's arguments. As in scikit-learn, -1 jobs is one for each core."""
        workers = joblib.cpu_count() if jobs == -1 else jobs
        check_whole("jobs", workers)
        return cls(None if out is None else Path(out), workers, scheduler, overwrite, command)

    def __post_init__(self) -> None:
        if self.out:
            check_destination(self.out, _MARKER, overwrite=True)
        if self.scheduler and self.workers > 1:
            raise PlotcnnError("--jobs is for one machine, and a cluster has its own workers. Give one or the other.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def run(self, jobs: Sequence[Job]) -> list[Result]:
        """Record the experiment's jobs in its folder, if it has one, then run them and return their results."""
        if self.out:
            self._held.enter_context(reserved(self.out))
            self._begin(self.out, {"format_version": FORMAT_VERSION, "jobs": keys(jobs)})
        return self.run_further(jobs)

    def _begin(self, out: Path, plan: dict[str, Any]) -> None:
        """Write the experiment's plan into its folder.

        Unless it is to be overwritten, a finished experiment with other jobs is moved to a subfolder first.
        """
        _check_free(out)
        if not self.overwrite and (out / "metrics.json").exists() and _stored_plan(out) != plan:
            aside = next(path for n in itertools.count(1) if not (path := out / f"earlier-{n}").exists())
            aside.mkdir()
            for name in _OUTPUTS:
                if (out / name).exists():
                    shutil.move(out / name, aside)
            say(f"The earlier result, from other settings or data, is now in {aside}.")
        with whole_file(out / _MARKER) as path:
            write_json(path, plan)

    def run_further(self, jobs: Sequence[Job]) -> list[Result]:
        """Run jobs that follow from the results of `run`, and so belong to the same experiment."""
        return run_jobs(jobs, self.out / "jobs" if self.out else None, self.workers, self.scheduler)

    def publish(self, outcome: Outcome) -> Outcome:
        """Write the outcome's metrics, report and rows. All three files are written before any takes its place."""
        if self.out is None:
            return outcome
        _check_free(self.out)
        with (
            whole_file(self.out / "metrics.json") as metrics,
            whole_file(self.out / "report.html") as report,
            whole_file(self.out / "results.csv") as rows,
        ):
            outcome.rows.map(lambda cell: safe_cell(cell) if isinstance(cell, str) else cell).to_csv(rows, index=False)
            replace(outcome.page, command=self.command).write(report)
            write_json(metrics, {"format_version": FORMAT_VERSION, **outcome.metrics, "verdict": outcome.page.verdict})
        return outcome


def _check_free(out: Path) -> None:
    check_free((out / name for name in _OUTPUTS), result_files(out, _MARKER))


def _stored_plan(out: Path) -> object:
    try:
        return read_json(out / _MARKER)
    except (OSError, ValueError):
        return None
