"""Where an experiment runs, and the folder in which it resumes and reports."""

import itertools
import shutil
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import joblib

from ..core.errors import PlotcnnError
from ..core.json_files import read_json
from ..core.lineage import Lineage, lineage
from ..core.ownership import METHODS, TABLE, result_files
from ..core.progress import say
from ..core.storage import (
    PathLike,
    check_destination,
    check_free,
    reserved,
    safe_cell,
    whole_file,
    whole_folder,
    write_json,
)
from ..models.arguments import check_whole
from ..report.facts import Facts
from ..report.methods_text import methods_text
from ..report.paper import write_for_paper
from .jobs import Job, Result, keys, run_jobs
from .outcome import Outcome

FORMAT_VERSION = 1
_MARKER = "experiment.json"
_OUTPUTS = ("results.csv", "report.html", "metrics.json", TABLE, METHODS)


@dataclass(frozen=True)
class Workspace:
    """The place where an experiment runs its jobs and writes its results.

    With no `out`, nothing is written.
    Use it in a `with` block: its folder is kept from other commands from `run` until the block ends.
    """

    out: Path | None
    workers: int = 1
    scheduler: str | None = None
    overwrite: bool = False
    _made_by: Lineage = field(default_factory=dict, init=False, repr=False, compare=False)
    _held: ExitStack = field(default_factory=ExitStack, init=False, repr=False, compare=False)

    @classmethod
    def at(
        cls,
        out: PathLike | None,
        jobs: int = 1,
        scheduler: str | None = None,
        overwrite: bool = False,
    ) -> "Workspace":
        """Build a workspace from a public function's arguments. As in scikit-learn, -1 jobs is one for each core."""
        workers = joblib.cpu_count() if jobs == -1 else jobs
        check_whole("jobs", workers)
        return cls(None if out is None else Path(out), workers, scheduler, overwrite)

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
            self._made_by.update(lineage())  # now, since a file may change while the jobs run
            self._begin(self.out, keys(jobs))
        return self.run_further(jobs)

    def _begin(self, out: Path, jobs: list[str]) -> None:
        """Write the experiment's plan into its folder.

        Unless it is to be overwritten, a finished experiment with other jobs is moved to a subfolder first.
        """
        check_free((out / name for name in _OUTPUTS), result_files(out, _MARKER))
        if not self.overwrite and (out / "metrics.json").exists() and _stored_jobs(out) != jobs:
            aside = next(path for n in itertools.count(1) if not (path := out / f"earlier-{n}").exists())
            marker, *results = result_files(out, _MARKER)
            for path in results:
                (moved := aside / path.relative_to(out)).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, moved)
            shutil.copyfile(marker, aside / _MARKER)
            say(f"The earlier result, from other settings or data, is now in {aside}.")
        with whole_file(out / _MARKER) as path:
            write_json(path, {"format_version": FORMAT_VERSION, "jobs": jobs, "made_by": self._made_by})

    def run_further(self, jobs: Sequence[Job]) -> list[Result]:
        """Run jobs that follow from the results of `run`, and so belong to the same experiment."""
        return run_jobs(jobs, self.out / "jobs" if self.out else None, self.workers, self.scheduler)

    def publish(self, outcome: Outcome, protocol: str, facts: Sequence[Facts]) -> Outcome:
        """Write the outcome's files. All are written before any takes its place.

        `protocol` says what the experiment did, and `facts` are those of its trainings. They make `methods.md`.
        """
        if self.out is None:
            return outcome
        page = replace(outcome.page, command=self._made_by["command"])
        with whole_folder(self.out, _MARKER, overwrite=True, within=True) as folder:
            shutil.copyfile(self.out / _MARKER, folder / _MARKER)
            rows = outcome.rows.map(lambda cell: safe_cell(cell) if isinstance(cell, str) else cell)
            rows.to_csv(folder / "results.csv", index=False)
            page.write(folder / "report.html")
            write_for_paper(folder, page, outcome.text_table, methods_text(protocol, facts, self._made_by))
            metrics = {"format_version": FORMAT_VERSION, **outcome.metrics, "verdict": page.verdict}
            write_json(folder / "metrics.json", metrics)
        return outcome


def _stored_jobs(out: Path) -> object:
    try:
        return read_json(out / _MARKER)["jobs"]
    except (OSError, ValueError):
        return None
