"""Mend each flash's segment before it is scored, from that flash and the ones before it alone."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import PlotcnnError
from ..preprocessing.scaling import Scale
from ..preprocessing.setup import Setup
from .electrodes import Electrodes, Repair
from .flash import Flash
from .gain import Gain
from .odds import TrainedRun

_REFERENCE_FLASHES = 60  # with no run to go by, this many at the start give each channel's usual size
_LENIENCY = 4.0  # where the usual size is only a rough guide, a change must be this many times larger to be mended


@dataclass(frozen=True)
class Conditioned(Flash):
    """A flash whose segment was multiplied by `gain`, and then had the `repair` made."""

    gain: float = 1.0
    repair: Repair | None = None


def are_single_flashes(run: TrainedRun | None, setup: Setup) -> bool:
    """Return whether neither the flashes nor those that the run was trained on are pictures of averages."""
    return not (setup.averaged or (run and run.setup.averaged))


def leniency(run: TrainedRun | None, setup: Setup) -> float:
    """Return how many times larger than usual a change must be before it is mended.

    A few first flashes are only a rough guide to the usual size. So are averages, which shrink with their repetitions.
    """
    return 1.0 if run and are_single_flashes(run, setup) else _LENIENCY


class Conditioner:
    """A mender of each flash's gain and faulty electrodes.

    It measures the flashes against the run's training EEG. With no run, the first flashes take that place.
    """

    def __init__(self, run: TrainedRun | None, setup: Setup) -> None:
        self._scale = run.decoder.scale_ if run else None
        self._covariance = run.decoder.channel_covariance() if run else None
        self._leniency = leniency(run, setup)
        # Averaging has taken out the noise that would show a faulty electrode.
        self._checks_electrodes = are_single_flashes(run, setup)
        self._has_pictures = setup.pictures
        self._first: list[np.ndarray] = []
        self.restart()

    def restart(self) -> None:
        """Forget the latest flashes, since another recording begins."""
        self._gain: Gain | None = None
        self._electrodes: Electrodes | None = None
        if self._scale is not None:
            self._gain = Gain(self._scale, self._leniency)
        if self._scale is not None and self._checks_electrodes:
            self._electrodes = Electrodes(self._scale, self._covariance, self._leniency)

    def __call__(self, flash: Flash) -> Conditioned:
        """Return the next flash with its gain and any faulty electrodes mended."""
        conditioned = Conditioned(flash.segment, flash.lit, flash.codes)
        if flash.segment is None or self._has_pictures:
            return conditioned
        if self._gain is None:
            self._learn_reference(flash.segment)
            return conditioned
        gain = self._gain.factor(flash.segment)
        segment = flash.segment * gain
        mended, repair = self._electrodes.mend(segment) if self._electrodes else (segment, None)
        return replace(conditioned, segment=mended, gain=gain, repair=repair)

    def _learn_reference(self, segment: np.ndarray) -> None:
        self._first.append(segment)
        if len(self._first) < _REFERENCE_FLASHES:
            return
        X = np.array(self._first)
        self._first = []
        try:
            self._scale = Scale.learn(X)
        except PlotcnnError:  # every channel is flat so far, so the next flashes are tried
            return
        self.restart()
