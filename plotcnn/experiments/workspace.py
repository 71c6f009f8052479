"""Where an experiment runs, and the folder in which it resumes and reports."""

import itertools
import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import PlotcnnError
from ..core.ownership import written
from ..core.progress import say
from ..core.storage import check_destination, check_free, safe_cell, whole_file, write_json
from ..report.page import Page
from .jobs import Job, Result, keys, run_jobs

FORMAT_VERSION = 1
_MARKER = "experiment.json"
_OUTPUTS = ("results.csv", "report.html", "metrics.json")


@dataclass(frozen=True)
class Outcome:
    """What an experiment found: its `metrics.json`, the rows of its CSV, its report and a table for the terminal."""

    metrics: dict[str, Any]
    rows: pd.DataFrame
    page: Page
    table: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Workspace:
    """`command` is quoted in the report as what made it."""

    out: Path
    workers: int = 1
    scheduler: str | None = None
    overwrite: bool = False
    command: str = ""

    def __post_init__(self) -> None:
        check_destination(self.out, _MARKER, overwrite=True)
        if self.scheduler and self.workers > 1:
            raise PlotcnnError("--jobs is for one machine, and a cluster has its own workers. Give one or the other.")

    def run(self, jobs: Sequence[Job]) -> list[Result]:
        """The jobs' results. A finished experiment with other jobs is moved to a subfolder first."""
        plan = {"format_version": FORMAT_VERSION, "jobs": keys(jobs)}
        self._check_free()
        if not self.overwrite and (self.out / "metrics.json").exists() and self._plan() != plan:
            aside = next(path for n in itertools.count(1) if not (path := self.out / f"earlier-{n}").exists())
            aside.mkdir()
            for name in _OUTPUTS:
                if (self.out / name).exists():
                    shutil.move(self.out / name, aside)
            say(f"The earlier result, from other settings or data, is now in {aside}.")
        with whole_file(self.out / _MARKER) as path:
            write_json(path, plan)
        return self.run_further(jobs)

    def run_further(self, jobs: Sequence[Job]) -> list[Result]:
        """For jobs that follow from the results of `run`, and so belong to the same experiment."""
        return run_jobs(jobs, self.out / "jobs", self.workers, self.scheduler)

    def _check_free(self) -> None:
        check_free((self.out / name for name in _OUTPUTS), written(self.out, _MARKER))

    def _plan(self) -> object:
        try:
            return json.loads((self.out / _MARKER).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None

    def publish(self, outcome: Outcome) -> Outcome:
        """Write all three files before any takes its place."""
        self._check_free()
        with (
            whole_file(self.out / "metrics.json") as metrics,
            whole_file(self.out / "report.html") as report,
            whole_file(self.out / "results.csv") as rows,
        ):
            outcome.rows.map(lambda cell: safe_cell(cell) if isinstance(cell, str) else cell).to_csv(rows, index=False)
            replace(outcome.page, command=self.command).write(report)
            write_json(metrics, {"format_version": FORMAT_VERSION, **outcome.metrics, "verdict": outcome.page.verdict})
        return outcome
