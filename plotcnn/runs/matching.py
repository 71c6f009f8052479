"""Read a new recording so that it matches the one that a run was trained on."""

from collections.abc import Sequence

import mne
import numpy as np

from ..core.errors import warn
from ..preprocessing import scaling
from ..preprocessing.flashes import Setup, assemble, join, load_alike, names, usable
from ..readers import Source
from ..readers.recording import ReadOptions
from .run import Run

_OTHER_GAIN, _OTHER_UNIT = 5, 20


def flashes_for(run: Run, files: Sequence[Source], options: ReadOptions) -> mne.Epochs:
    """Read files with a run's channels, preprocessing and unit."""
    return join([in_unit_of(run, flashes) for flashes in load_alike(files, options, run.setup)])


def in_unit_of(run: Run, flashes: mne.Epochs) -> mne.Epochs:
    """The flashes, brought to the size of the training flashes if they plainly have another unit or gain."""
    ratio = scaling.typical(scaling.measure(usable(flashes)[0])[1]) / scaling.typical(run.decoder.scale_.spread)
    if not ratio or 1 / _OTHER_GAIN < ratio < _OTHER_GAIN:
        return flashes
    cause, factor = "another unit", 10.0 ** -round(np.log10(ratio))
    if 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
        cause, factor = "another gain", 1 / ratio
    warn(f"{names(flashes)}: is {ratio:.2g} times as large as the training EEG; read as {cause}, times {factor:.3g}.")
    return assemble(flashes.get_data(copy=False) * factor, flashes.metadata, Setup.of(flashes))
