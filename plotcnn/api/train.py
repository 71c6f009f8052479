"""The main job from end to end: read, split, train, test, report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..checks.findings import Findings
from ..checks.response import calibration_lacks_p300
from ..checks.scores import check_scores
from ..core.errors import PlotcnnError, collect_warnings
from ..core.lineage import lineage, recorded
from ..core.names import join_names
from ..core.progress import say
from ..core.stopwatch import working_seconds
from ..core.storage import PathLike, check_destination, whole_folder
from ..models.arguments import DEFAULT_RECIPE, DEFAULT_SEED
from ..models.registry import AS_DRAWN, OWN_NET, PLOT_NETS
from ..plots.sets import StoredSet, as_sources
from ..preprocessing.example_set import join
from ..readers import Source
from ..readers.recording import ReadOptions
from ..report.tensorboard import write_log
from ..report.training import training_page
from ..runs.checking import check_method, checked_split
from ..runs.fitting import fit, joined_tests, prepare
from ..runs.metrics import describe_training, evaluate
from ..runs.run import RUN_FILE, Run, as_run, write_run
from ..runs.settings import OTHER_ESTIMATOR, Method, Settings, settings_for
from ..runs.splitting import TrainLetters
from ..runs.stopping import evaluate_stopping


@recorded
def train(
    files: Source | Sequence[Source],
    *,
    arch: Method = None,
    net: Any = None,
    out: PathLike | None = None,
    test: Source | Sequence[Source] = (),
    train_letters: TrainLetters = None,
    repetitions: int | None = None,
    recipe: str = DEFAULT_RECIPE,
    start: Run | PathLike | None = None,
    seed: int = DEFAULT_SEED,
    band: tuple[float, float] | None = None,
    options: ReadOptions | None = None,
    tensorboard: bool = False,
    overwrite: bool = False,
    command: str = "",
    **method_options: Any,
) -> Run:
    """Train a method on labelled recordings, and test it on held-out letters.

    Parameters
    ----------
    files : path, mne.io.Raw or mne.Epochs, or a list of them
        The recordings. Without `test` or `train_letters`, each follows its published split or holds out its last
        30%.
    arch : str or estimator, optional
        A name from `plotcnn train --help`, or one of `plotcnn.models`, of which a copy is trained. What is given
        here, such as `recipe` or `seed`, takes the place of its own. By default that of `start`, or else "plotnet".
    net : keras.Model, function or path, optional
        Your own net, in the place of `arch`. `plotcnn.models.KerasNet` says what it must be.
    out : path, optional
        The run folder to write, with its report.
    test : recording or list
        Test on these, and train on all of `files`.
    train_letters : int or "all", optional
        Train on only the first N letters, or on all.
    repetitions : int, optional
        Train and test on only each letter's first N.
    recipe : {"tuned", "paper", "as-drawn"}
        Train as well as we can; as published; or on the pictures as they are drawn, by default with "msv16".
    start : Run or path, optional
        Tune this run, and do not start afresh. It is `--from`. The recipe is then the run's, and so is a user's net.
    seed : int
        The same seed gives the same result. It may also be given as `random_state`.
    band : (float, float), optional
        The pass band in Hz, in place of the method's own. Epochs and pictures get a warning instead.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.
    tensorboard : bool
        Also write the learning curves into the run, as a log for TensorBoard.
    overwrite : bool
        Replace a finished result at `out`.
    command : str
        Recorded as what made the run, in the place of this call.
    **method_options
        Arguments of the estimator, such as `epochs`, `channel`, `engine` or `callbacks`.

    Returns
    -------
    Run
        Its `metrics` are the fields of `metrics.json`.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> run = plotcnn.train(recording, train_letters=3)
    >>> run.metrics["decoded"], run.metrics["letter_accuracy"]["4"]
    ('LO', 1.0)
    """
    start = None if start is None else as_run(start, for_eeg=False)
    settings = settings_for(arch, {"net": net, "recipe": recipe, "seed": seed, "band": band, **method_options}, start)
    if settings.arch == OTHER_ESTIMATOR:
        raise PlotcnnError(
            f"a run cannot hold {settings.name}, which is code. Give one of plotcnn.models, or its name."
        )
    if tensorboard and out is None:
        raise PlotcnnError("the TensorBoard log goes into the run's folder. Give `out`.")
    if tensorboard and "epochs" not in settings.arguments:
        raise PlotcnnError(
            f"--tensorboard does not apply to {settings.arch}, which is not trained in epochs. Leave it out."
        )
    if out is not None:
        check_destination(Path(out), RUN_FILE, overwrite=overwrite)
    with collect_warnings() as found:
        data = prepare(files, test, train_letters, options or ReadOptions(), settings.preprocessing, band=settings.band)
        redrawn = "" if settings.recipe == AS_DRAWN else _redrawing_note(files, settings)
        if redrawn:
            say(redrawn)
        before = [*checked_split(data), *check_method(data, settings)]
        data = data.first(repetitions)
        made_by = lineage()
        started = working_seconds()
        run = fit(data, settings)
        seconds = working_seconds() - started
        run.made_by = made_by
        run.no_p300 = calibration_lacks_p300(run.decoder, data.train)
        held_out = joined_tests(run, data)
        measured = evaluate(run, held_out)
        findings = Findings([*before, *check_scores(measured, settings.name)])
        findings.warn()
        run.metrics = {
            "format_version": 1,
            "arch": settings.arch,
            "net": settings.name if settings.arch == OWN_NET else None,
            "tuned": start is not None,
            "parameters": run.decoder.count_parameters(),
            **measured,
            **(evaluate_stopping(run, join(data.tests)) if data.tests else {}),
            "fit_seconds": seconds,
            **describe_training(run, data.train, held_out),
            **findings.fields(),
            "warnings": found,
        }
    if out is not None:
        with whole_folder(Path(out), RUN_FILE, overwrite=overwrite) as folder:
            write_run(run, folder)
            if tensorboard:
                write_log(run.decoder.history_, folder)
            training_page(run, data.train, held_out, made_by["command"], redrawn).write(folder / "report.html")
    return run


def _redrawing_note(files: Source | Sequence[Source], settings: Settings) -> str:
    """Return a note for a user who gives pictures that the method never sees, or else an empty string."""
    sets = [source.name for source in as_sources(files) if isinstance(source, StoredSet)]
    if not sets:
        return ""
    draws = settings.arch in (*PLOT_NETS, "plotnet", "hist")
    return (
        f"{join_names(sets)}: {settings.name} traces these pictures back to waveforms{' and redraws them' * draws}. "
        "--recipe as-drawn shows a net their own pixels."
    )
