"""The public function that compares methods side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.storage import PathLike
from ..experiments import comparison
from ..experiments.outcome import Outcome
from ..experiments.workspace import Workspace
from ..models.arguments import DEFAULT_RECIPE, DEFAULT_SEED, check_whole
from ..models.registry import USUALLY_COMPARED
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.people import people_from
from ..runs.settings import Method, several_settings
from ..runs.splitting import TrainLetters


def compare(
    files: Source | Sequence[Source] | Mapping[str, Source | Sequence[Source]],
    archs: Method | Sequence[Method] | Mapping[str, Method] = USUALLY_COMPARED,
    *,
    nets: Sequence[Any] = (),
    one_person: bool = False,
    seeds: int = 1,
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
    """Compare methods on the same letters of the same people.

    Parameters
    ----------
    files : path, mne.io.Raw or mne.Epochs, or a list or a dict of them
        Each is a person, whom a dict names. Two files whose names differ only in "train" and "test" are one person's.
    archs : list or dict of str or estimator
        The methods, each as in `validate_permutation`. A dict names them.
    nets : list of keras.Model, function or path
        Your own nets, each of which is one more method.
    one_person : bool
        All the files are one person's, and train together.
    seeds : int
        Average each method that draws random numbers over this many seeds.
    test : recording, list or dict
        Each person's test recording, in the order of `files` or under the same names.
    train_letters, recipe, seed, band, options, **method_options : optional
        As in `train`. An estimator's argument goes to each method that has it.
    out, jobs, scheduler, overwrite, command : optional
        As in `validate_permutation`. Without `out` nothing is written.

    Returns
    -------
    Outcome
        `table` has a row for each method, and `rows` one for each method, person, seed and number of repetitions.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> found = plotcnn.compare(recording, ["lda", plotcnn.models.PlotNet()])
    >>> found.table["right_at_4"].to_dict()
    {'lda': 1.0, 'plotnet': 1.0}
    """
    workspace = Workspace.at(out, jobs, scheduler, overwrite, command)
    check_whole("seeds", seeds)
    people = people_from(files, test, one_person)
    methods = several_settings(archs, nets, {"recipe": recipe, "seed": seed, "band": band, **method_options})
    with workspace:
        return comparison.compare(people, methods, train_letters, options or ReadOptions(), seeds, workspace)
