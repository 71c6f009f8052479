"""The public function that reads a recording as `mne.Epochs`."""

import mne

from .. import readers
from ..plots.sets import as_source
from ..preprocessing.flashes import from_recording, reading
from ..preprocessing.for_mne import for_mne
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions
from ..runs.people import provenances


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
        Its events are `Target` and `NonTarget`, or `Flash` where there is no label, at the recording's own samples.
        The metadata has the columns `trial`, `code`, `person`, `source` and, if it is labelled, `target`.
        A flash whose EEG is missing holds zeros and is marked in the column `rejected`, so `flashes["not rejected"]`
        leaves those out. Channels keep the recording's positions, or else get the standard ones for their names.

    Examples
    --------
    >>> import drugging, plotcnn
    >>> recording = drugging.drug(drugging.Settings(text="HELLO", repetitions=4, boost=4))
    >>> flashes = plotcnn.load_flashes(recording)
    >>> flashes.get_data().shape, len(flashes["Target"])
    ((240, 8, 32), 40)
    """
    (provenance,) = provenances([source])
    source = as_source(source)
    options = options or ReadOptions()
    with reading(source) as name:
        recording = readers.read(source, options)
        return for_mne(provenance.stamp(from_recording(recording, name, options, Preprocessing())), recording)
