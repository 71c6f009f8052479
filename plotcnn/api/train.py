"""The main job from end to end: read, split, train, test, report."""

import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..core.errors import collect_warnings
from ..core.storage import PathLike, check_destination, whole_folder
from ..models import DEFAULT_ARCH
from ..readers import Source, as_sources
from ..readers.recording import ReadOptions
from ..report.training import training_page
from ..runs.fitting import Settings, checked_split, fit, joined_tests, prepare
from ..runs.metrics import describe_training, evaluate
from ..runs.run import RUN_FILE, Run, as_run, write_run
from ..runs.splitting import TrainLetters


def train(
    files: Source | Sequence[Source],
    *,
    arch: str | None = None,
    out: PathLike | None = None,
    test: Source | Sequence[Source] = (),
    train_letters: TrainLetters = None,
    recipe: str = "tuned",
    start: Run | PathLike | None = None,
    seed: int = 0,
    band: tuple[float, float] | None = None,
    options: ReadOptions | None = None,
    overwrite: bool = False,
    command: str = "",
    **method_options: Any,
) -> Run:
    """Train a method on recordings, test it on held-out letters, and write a run folder if `out` is given.

    The arguments are the flags of `plotcnn train`; `start` is `--from`. `arch` is by default that of `start`, or else
    PlotNet. `method_options` go to the estimator, such as `epochs`. `command` is quoted in the report as what made it.
    """
    start = None if start is None else as_run(start)
    arch = arch or (start.arch if start else DEFAULT_ARCH)
    settings = Settings(arch, recipe, seed, band, method_options, start)
    if out is not None:
        check_destination(Path(out), RUN_FILE, overwrite=overwrite)
    with collect_warnings() as found:
        data = prepare(
            as_sources(files), as_sources(test), train_letters, options or ReadOptions(), settings.preprocessing
        )
        leaks = checked_split(data)
        started = time.perf_counter()
        run = fit(data, settings)
        seconds = time.perf_counter() - started
        held_out = joined_tests(run, data)
        run.metrics = {
            "format_version": 1,
            "arch": arch,
            "parameters": run.decoder.count_parameters(),
            **evaluate(run, held_out),
            "fit_seconds": seconds,
            **describe_training(run, data.train, held_out),
            "leak_check": asdict(leaks),
            "warnings": found,
        }
    if out is not None:
        with whole_folder(Path(out), RUN_FILE, overwrite=overwrite) as folder:
            write_run(run, folder)
            training_page(run, data.train, held_out, command).write(folder / "report.html")
    return run
