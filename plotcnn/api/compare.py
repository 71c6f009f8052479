"""The public function that compares methods side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.lineage import recorded
from ..core.storage import PathLike
from ..experiments import comparison
from ..experiments.outcome import Outcome
from ..experiments.workspace import Workspace
from ..models.arguments import DEFAULT_RECIPE, DEFAULT_SEED, check_whole
from ..models.registry import USUALLY_COMPARED
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.people import people_from
from ..runs.settings import Method
from ..runs.splitting import TrainLetters
from ..runs.varying import varied_settings


@recorded
def compare(
    files: Source | Sequence[Source] | Mapping[str, Source | Sequence[Source]],
    archs: Method | Sequence[Method] | Mapping[str, Method] = USUALLY_COMPARED,
    *,
    nets: Sequence[Any] = (),
    one_person: bool = False,
    seeds: int = 1,
    folds: int | None = None,
    across_people: bool = False,
    own_letters: Sequence[int] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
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
        A file that holds several people is taken apart.
    archs : list or dict of str or estimator
        The methods, each as in `validate_permutation`. A dict names them.
    nets : list of keras.Model, function or path
        Your own nets, each of which is one more method.
    one_person : bool
        All the files are one person's, and train together.
    seeds : int
        Average each method that draws random numbers over this many seeds.
    folds : int, optional
        Cross-validate over all of each person's letters, in so many runs of whole letters or blocks of time.
    across_people : bool
        Test each person, on their usual test letters, with a model of all the others' letters.
    own_letters : list of int, optional
        With `across_people`: tune that model on so many of the person's training letters, and train on them alone
        too. A method that cannot be tuned trains on them and the others' together. By default `[0]`.
    vary : dict of lists, optional
        Values for arguments of the drawing or the training, as in `{"size": [64, 150]}`. Each is a method, and with two
        arguments each pair is.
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
        Across people, both have one for each number of own letters too, with the others' and without.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> found = plotcnn.compare(recording, ["lda", plotcnn.models.PlotNet()])
    >>> found.table["right_at_4"].to_dict()
    {'lda': 1.0, 'plotnet': 1.0}
    """
    workspace = Workspace.at(out, jobs, scheduler, overwrite)
    check_whole("seeds", seeds)
    people = people_from(files, test, one_person)
    design = comparison.Design(train_letters, folds, across_people, own_letters, one_person)
    given = {"recipe": recipe, "seed": seed, "band": band, **method_options}
    methods = varied_settings(archs, nets, given, vary or {})
    with workspace:
        return comparison.compare(people, methods, design, options or ReadOptions(), seeds, workspace)
