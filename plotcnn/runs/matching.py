"""Read a new recording so that it matches the one that a run was trained on."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import about, warn
from ..preprocessing import scaling, units
from ..preprocessing.example_set import join
from ..preprocessing.flashes import Flashes, inputs, load_alike
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions
from ..spelling.conditioning import leniency
from .run import Run


def flashes_to_spell(run: Run | None, files: Sequence[Source], options: ReadOptions) -> list[Flashes]:
    """Read files for the decoder, which finds their unit as it goes."""
    each = load_alike(files, options, run.setup if run else Preprocessing())
    for flashes in each:
        if run and flashes.setup.pictures:
            _checked(run, flashes)
        if "from_labels" in flashes.table:
            uses = " and ".join(flashes.table["from_labels"].dropna().unique())
            warn(f"{flashes.file_names}: its labels were used to tell {uses}, so without them the text could differ.")
    return each


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> Flashes:
    """Read files with a run's channels, preprocessing and unit. Pictures are traced, whatever the run's recipe."""
    setup = replace(run.setup, preprocessing=replace(run.setup.preprocessing, as_drawn=False))
    return join([in_unit_of(run, flashes) for flashes in load_alike(files, options, setup)])


def _checked(run: Run, flashes: Flashes) -> Flashes:
    """Refuse, under its own name, what a net that learned from pictures cannot read."""
    with about(flashes.file_names):
        run.decoder.scaled(inputs(flashes))
    return flashes


def in_unit_of(run: Run, flashes: Flashes) -> Flashes:
    """The flashes, brought to the size of the training flashes if they plainly have another unit or gain."""
    if run.decoder.why_no_eeg or flashes.setup.pictures:
        return _checked(run, flashes)
    return in_unit(run.decoder.scale_, flashes, leniency(run, flashes.setup))


def in_unit(scale: scaling.Scale, flashes: Flashes, leniency: float = 1.0) -> Flashes:
    """The same, from the training flashes' scale alone."""
    factor = units.factor_for(flashes.without_rejected().X, scale, leniency)
    if factor == 1:
        return flashes
    warn(f"{flashes.file_names}: is {units.described(factor)}.")
    return Flashes(flashes.X * factor, flashes.table, flashes.setup)
