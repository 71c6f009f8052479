"""Read a new recording so that it matches the one that a run was trained on."""

from collections.abc import Sequence
from dataclasses import replace

import mne

from ..core.errors import about, warn
from ..preprocessing import scaling, units
from ..preprocessing.flashes import assemble, inputs, join, load_alike, names, usable
from ..preprocessing.segments import Preprocessing
from ..preprocessing.setup import Setup
from ..readers import Source
from ..readers.recording import ReadOptions
from ..spelling.conditioning import leniency
from .run import Run


def flashes_to_spell(run: Run | None, files: Sequence[Source], options: ReadOptions) -> list[mne.Epochs]:
    """Read files for the decoder, which finds their unit as it goes."""
    each = load_alike(files, options, run.setup if run else Preprocessing())
    for flashes in each:
        if run and Setup.of(flashes).pictures:
            _checked(run, flashes)
        if "from_labels" in flashes.metadata:
            uses = " and ".join(flashes.metadata["from_labels"].dropna().unique())
            warn(f"{names(flashes)}: its labels were used to tell {uses}, so without them the text could differ.")
    return each


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> mne.Epochs:
    """Read files with a run's channels, preprocessing and unit. Pictures are traced, whatever the run's recipe."""
    setup = replace(run.setup, preprocessing=replace(run.setup.preprocessing, as_drawn=False))
    return join([in_unit_of(run, flashes) for flashes in load_alike(files, options, setup)])


def _checked(run: Run, flashes: mne.Epochs) -> mne.Epochs:
    """Refuse, under its own name, what a net that learned from pictures cannot read."""
    with about(names(flashes)):
        run.decoder.scaled(inputs(flashes))
    return flashes


def in_unit_of(run: Run, flashes: mne.Epochs) -> mne.Epochs:
    """The flashes, brought to the size of the training flashes if they plainly have another unit or gain."""
    if run.decoder.why_no_eeg or Setup.of(flashes).pictures:
        return _checked(run, flashes)
    return in_unit(run.decoder.scale_, flashes, leniency(run, Setup.of(flashes)))


def in_unit(scale: scaling.Scale, flashes: mne.Epochs, leniency: float = 1.0) -> mne.Epochs:
    """The same, from the training flashes' scale alone."""
    factor = units.factor_for(usable(flashes)[0], scale, leniency)
    if factor == 1:
        return flashes
    warn(f"{names(flashes)}: is {units.described(factor)}.")
    return assemble(flashes.get_data(copy=False) * factor, flashes.metadata, Setup.of(flashes))
