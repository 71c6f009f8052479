"""A user's recordings as what the drugging package takes: basal EEG and a template."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np

import drugging

from .. import readers
from ..core.errors import PlotcnnError, about, warn
from ..preprocessing import scaling
from ..preprocessing.flashes import bad_channels, load
from ..preprocessing.for_mne import described_epochs
from ..preprocessing.segments import Preprocessing
from ..readers import Source
from ..readers.recording import ReadOptions

_WIDE_BAND = Preprocessing((0.1, 20.0), 64.0, 1.0)
_USUAL_SPREAD = 8e-6  # volts: the robust standard deviation of filtered EEG


@dataclass(frozen=True)
class DruggingInputs:
    """The settings, the basal EEG and the template that make a drugged recording."""

    settings: drugging.Settings
    basal: mne.io.BaseRaw | None = None
    template: drugging.Template | None = None

    @classmethod
    def of(cls, basal: Source | None, template: Source | None, **settings: Any) -> "DruggingInputs":
        """Build the inputs from a user's recordings, and those arguments of `drugging.Settings` that are not None."""
        with plain_errors():
            stated = drugging.Settings(**{name: value for name, value in settings.items() if value is not None})
        return cls(
            stated,
            None if basal is None else basal_from(basal, ReadOptions()),
            None if template is None else template_from(template, ReadOptions()),
        )

    def drugged(self, boost: float | None = None) -> mne.io.RawArray:
        """Make the drugged recording, at another boost if one is given."""
        with plain_errors():
            settings = self.settings if boost is None else replace(self.settings, boost=boost)
            return drugging.drug(settings, basal=self.basal, template=self.template)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Pass on the drugging package's errors as `PlotcnnError`, since that package knows nothing of plotcnn."""
    try:
        yield
    except drugging.DruggingError as error:
        raise PlotcnnError(str(error)) from error


def basal_from(source: Source, options: ReadOptions) -> mne.io.BaseRaw:
    """Read a recording's EEG, unfiltered and without its markers. The joins between its parts are annotated as bad."""
    with about(readers.name_of(source)):
        signals = [part.signal for part in readers.read(source, options).parts]
        if not all(isinstance(signal, mne.io.BaseRaw) for signal in signals):
            raise PlotcnnError("is cut into epochs, and basal EEG must be continuous. Give the raw recording.")
        return mne.concatenate_raws(signals, verbose="error")


def template_from(source: Source, options: ReadOptions) -> drugging.Template:
    """Estimate a P300 template from a recording, as its target mean minus its non-target mean.

    Large artefacts are clipped, and bad channels are zero.
    """
    flashes = load(source, options, _WIDE_BAND).without_rejected()
    X = flashes.X
    centre, spread, level = scaling.measure(X)
    X = X - (X.mean(axis=-1, keepdims=True) if level else 0) - centre[:, None]
    is_bad = np.isin(flashes.setup.channels, list(bad_channels(flashes)))
    limit = scaling.ARTEFACT * np.where(is_bad, 0, spread)[:, None]
    X = X.clip(-limit, limit)
    if not 1 / 20 < scaling.typical_spread(spread) / _USUAL_SPREAD < 20:
        warn(f"{readers.name_of(source)}: is not in volts; its template is scaled as if its EEG had the usual size.")
        X *= _USUAL_SPREAD / scaling.typical_spread(spread)
    with about(readers.name_of(source)), plain_errors():
        return drugging.Template.estimate(described_epochs(replace(flashes, X=X)))
