"""A recording as `mne.Epochs`."""

import mne

from ..plots.sets import as_source
from ..preprocessing.flashes import load
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions


def load_flashes(source: Source, *, options: ReadOptions | None = None) -> mne.Epochs:
    """Read a recording as filtered flashes.

    Parameters
    ----------
    source : path, mne.io.Raw or mne.Epochs
        Continuous EEG is filtered from 0.5 to 15 Hz, and cut into 0.8 s at 40 Hz. Epochs are taken as they are.
    options : ReadOptions, optional
        What the file does not say, or says wrongly.

    Returns
    -------
    mne.Epochs
        With the metadata columns `trial`, `code` and, if it is labelled, `target`.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> plotcnn.load_flashes(recording).get_data().shape
    (240, 8, 32)
    """
    return load(as_source(source), options or ReadOptions(), Preprocessing())
