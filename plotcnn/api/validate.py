"""The checks that train a method again, to see whether its accuracy misleads."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.errors import collect_warnings
from ..core.lineage import recorded
from ..core.storage import PathLike
from ..experiments.boost import LEVELS, boost
from ..experiments.drugged import DruggingInputs
from ..experiments.occlusion import occlusion
from ..experiments.outcome import Outcome
from ..experiments.permutation import permutation, usual_shuffles
from ..experiments.workspace import Workspace
from ..models.arguments import DEFAULT_RECIPE, DEFAULT_SEED, check_whole
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.fitting import prepare
from ..runs.people import people_from
from ..runs.settings import Method, settings_for
from ..runs.splitting import TrainLetters


@recorded
def validate_permutation(
    files: Source | Sequence[Source],
    arch: Method = None,
    *,
    net: Any = None,
    shuffles: int | None = None,
    test: Source | Sequence[Source] = (),
    train_letters: TrainLetters = None,
    recipe: str = DEFAULT_RECIPE,
    seed: int = DEFAULT_SEED,
    band: tuple[float, float] | None = None,
    options: ReadOptions | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    command: str = "",
    **method_options: Any,
) -> Outcome:
    """Train again on shuffled labels, and see whether the real labels do better.

    Parameters
    ----------
    files : path, mne.io.Raw or mne.Epochs, or a list of them
        Labelled recordings. Several are pooled, and each also gets a result of its own.
    arch : str or estimator, optional
        A method's name, one of `plotcnn.models`, or any scikit-learn classifier of (flashes, channels, samples). Copies
        of an estimator are trained afresh, on flashes that are scaled to robust standard deviations.
    shuffles : int, optional
        How often to train on random labels. By default 99 for a quick method, and 19 for any other.
    net, test, train_letters, recipe, seed, band, options, **method_options : optional
        As in `train`.
    out : path, optional
        A folder for the report and the figures, in which a stopped check resumes. Without it nothing is written.
    jobs : int
        How many models to train at a time.
    scheduler : str, optional
        The address of a Dask cluster to train on.
    overwrite : bool
        Delete an earlier result at `out`, which would otherwise be set aside.
    command : str
        Recorded as what made the result, in the place of this call.

    Returns
    -------
    Outcome
        `metrics` has the `p_value`, the `problems` and what was `not_checked`. `table` has the real and the shuffled
        accuracy for each number of repetitions.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO_YOU", repetitions=4, boost=4))
    >>> check = plotcnn.validate_permutation(recording, plotcnn.models.ShrinkageLDA(), shuffles=19)
    >>> check.passed, check.metrics["p_value"], list(check.table)
    (True, 0.05, ['real', 'shuffled_mean', 'shuffled_best'])
    """
    workspace = Workspace.at(out, jobs, scheduler, overwrite)
    settings = settings_for(arch, {"net": net, "recipe": recipe, "seed": seed, "band": band, **method_options})
    shuffles = usual_shuffles(settings) if shuffles is None else shuffles
    check_whole("shuffles", shuffles)
    with collect_warnings() as found:
        data = prepare(files, test, train_letters, options or ReadOptions(), settings.preprocessing, band=settings.band)
    with workspace:
        return permutation(data, settings, shuffles, workspace, found)


@recorded
def validate_boost(
    arch: Method = None,
    *,
    net: Any = None,
    levels: Sequence[float] = LEVELS,
    basal: Source | None = None,
    template: Source | None = None,
    text: str | None = None,
    matrix: str | None = None,
    repetitions: int | None = None,
    flash_interval: float | None = None,
    letter_pause: float | None = None,
    latency_jitter: float | None = None,
    amplitude_jitter: float | None = None,
    recipe: str = DEFAULT_RECIPE,
    seed: int = DEFAULT_SEED,
    band: tuple[float, float] | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    command: str = "",
    **method_options: Any,
) -> Outcome:
    """Train on drugged EEG with no P300, and then with stronger and stronger ones.

    Parameters
    ----------
    arch : str or estimator, optional
        As in `validate_permutation`.
    levels : list of float
        The strengths of the P300 to try, from 0. One is like a real person's.
    basal : path or mne.io.Raw, optional
        Add the P300s to this EEG, and not to synthetic EEG.
    template : path, mne.io.Raw or mne.Epochs, optional
        Take the P300 from this labelled recording.
    text, matrix, repetitions, flash_interval, letter_pause, latency_jitter, amplitude_jitter : optional
        As in `drugging.Settings`.
    net, recipe, seed, band, **method_options : optional
        As in `train`. The seed also decides the drugged EEG.
    out, jobs, scheduler, overwrite, command : optional
        As in `validate_permutation`. Without `out` nothing is written.

    Returns
    -------
    Outcome
        `table` has the letters right, their interval and the AUC at each boost.

    Examples
    --------
    >>> import plotcnn
    >>> check = plotcnn.validate_boost("lda", levels=[0, 4], text="HELLO_WORLD", repetitions=4)
    >>> check.passed, check.table["accuracy"].tolist()
    (True, [0.0, 1.0])
    """
    workspace = Workspace.at(out, jobs, scheduler, overwrite)
    settings = settings_for(arch, {"net": net, "recipe": recipe, "seed": seed, "band": band, **method_options})
    inputs = DruggingInputs.of(
        basal,
        template,
        text=text,
        matrix=matrix,
        repetitions=repetitions,
        flash_interval=flash_interval,
        letter_pause=letter_pause,
        latency_jitter=latency_jitter,
        amplitude_jitter=amplitude_jitter,
        seed=settings.seed,
    )
    with workspace:
        return boost(inputs, settings, levels, workspace)


@recorded
def validate_occlusion(
    files: Source | Sequence[Source] | Mapping[str, Source | Sequence[Source]],
    arch: Method = None,
    *,
    net: Any = None,
    one_person: bool = False,
    test: Source | Sequence[Source] | Mapping[str, Source | Sequence[Source]] = (),
    train_letters: TrainLetters = None,
    recipe: str = DEFAULT_RECIPE,
    seed: int = DEFAULT_SEED,
    band: tuple[float, float] | None = None,
    options: ReadOptions | None = None,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    command: str = "",
    **method_options: Any,
) -> Outcome:
    """Hide each channel and each window of time in the test, to see what a method reads and whether a brain made it.

    Parameters
    ----------
    files, one_person, test
        As in `compare`. Each person gets a model of their own.
    arch : str or estimator, optional
        As in `validate_permutation`.
    net, train_letters, recipe, seed, band, options, **method_options : optional
        As in `train`. The seed also decides which examples' parts are put into which.
    out, jobs, scheduler, overwrite, command : optional
        As in `validate_permutation`. Without `out` nothing is written.

    Returns
    -------
    Outcome
        `metrics` has the `channels`, the `windows`, the `map`, the `problems` and what was `not_checked`. `table` has
        each channel's and each window's drop in AUC, its AUC alone and its evidence.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO_YOU", repetitions=4, boost=2))
    >>> check = plotcnn.validate_occlusion(recording, "lda")
    >>> check.passed, 250 < check.metrics["peak_milliseconds"] < 450
    (True, True)
    """
    workspace = Workspace.at(out, jobs, scheduler, overwrite)
    people = people_from(files, test, one_person)
    settings = settings_for(arch, {"net": net, "recipe": recipe, "seed": seed, "band": band, **method_options})
    with workspace:
        return occlusion(people, settings, train_letters, options or ReadOptions(), workspace)
