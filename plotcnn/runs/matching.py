"""Read a new recording so that it matches the one that a run was trained on."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import about, warn
from ..models.protocols import ReadsPixels
from ..plots.plot_set import PlotSet
from ..preprocessing import scaling, units
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions
from ..spelling.conditioning import leniency
from .reading import read_alike
from .run import Run


def flashes_to_spell(run: Run | None, files: Sequence[Source], options: ReadOptions) -> list[ExampleSet]:
    """Read files for the decoder, which finds their unit as it goes."""
    each = read_alike(files, options, run.setup if run else Preprocessing())
    for flashes in each:
        if run and isinstance(flashes, PlotSet):
            _check_readable(run, flashes)
        elif run and isinstance(run.decoder, ReadsPixels) and flashes.setup.layout.spells:
            run.decoder.check_enough(flashes.repetition_sets().shape[-1])
        if "from_labels" in flashes.table:
            uses = " and ".join(flashes.table["from_labels"].dropna().unique())
            warn(f"{flashes.file_names}: its labels were used to tell {uses}, so without them the text could differ.")
    return each


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> list[ExampleSet]:
    """Read files with a run's channels, preprocessing and unit. Pictures are traced, whatever the run's recipe."""
    setup = replace(run.setup, preprocessing=replace(run.setup.preprocessing, as_drawn=False))
    return [in_unit_of(run, flashes) for flashes in read_alike(files, options, setup)]


def _check_readable(run: Run, examples: ExampleSet) -> None:
    """Refuse, under its own name, what a net that learned from pictures cannot read."""
    with about(examples.file_names):
        run.decoder.scaled(examples.X)


def in_unit_of(run: Run, examples: ExampleSet) -> ExampleSet:
    """Bring flashes to the size of the training flashes, if they plainly have another unit. Pictures have none."""
    if run.decoder.why_no_eeg or isinstance(examples, PlotSet):
        _check_readable(run, examples)
        return examples
    return in_unit(run.decoder.scale_, examples, leniency(run, examples.setup))


def in_unit(scale: scaling.Scale, flashes: ExampleSet, leniency: float = 1.0) -> ExampleSet:
    """Bring flashes to the size of the training flashes that have this `scale`, if they plainly have another unit."""
    factor = units.factor_for(flashes.without_rejected().X, scale, leniency)
    if factor == 1:
        return flashes
    warn(f"{flashes.file_names}: is {units.describe_correction(factor)}.")
    return replace(flashes, X=flashes.X * factor)
