"""Drugged EEG that is made as it goes, for flashes that are not known beforehand."""

from collections.abc import Sequence

import numpy as np

from .basal import SFREQ, synthetic_eeg, visual_response
from .recording import variation
from .scalp import ALS_CHANNELS
from .settings import Settings
from .template import Template, add_at

_BLOCK = round(30 * SFREQ)  # samples of basal EEG that are made at a time
_FADE = round(SFREQ)  # samples over which one block gives way to the next, since a step would look like an artefact
_AHEAD = round(4 * SFREQ)  # samples that are kept ready after a flash: room for its response, and for a fade


class Stream:
    """A stream of drugged EEG that is made as it is read.

    Times are seconds from its first sample. Of the `settings`, only the boost, the jitters and the seed count.

    With no `channels`, it has those of the ALS set.
    """

    sfreq = SFREQ

    def __init__(self, channels: Sequence[str], settings: Settings) -> None:
        self.channels = list(channels or ALS_CHANNELS)
        self._settings = settings
        self._rng = np.random.default_rng(settings.seed)
        self._p300 = Template.parametric(self.channels).at(SFREQ, self.channels)
        self._visual = visual_response(self.channels)
        self._position = 0
        self._unread = self.basal(_BLOCK, self._rng)

    def flash(self, time: float, *, is_target: bool) -> None:
        """Add the response to a flash. Any part of it that falls on samples which have been read is lost."""
        onset = np.array([round(time * SFREQ) - self._position])
        self._extend(onset[0])
        add_at(self._unread, self._visual, onset, np.ones(1))
        if is_target:
            delays, gains = variation(self._settings, 1, self._rng)
            add_at(self._unread, self._p300, onset + np.rint(delays * SFREQ).astype(int), gains)

    def read(self, until: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the (channels, samples) in volts from the last reading to this time, and their times."""
        size = max(0, int(until * SFREQ) - self._position)
        self._extend(size)
        signal = self._unread[:, :size]
        times = (self._position + np.arange(size)) / SFREQ
        self._unread = self._unread[:, size:]
        self._position += size
        return signal, times

    def basal(self, samples: int, rng: np.random.Generator) -> np.ndarray:
        """Return (channels, samples) of new EEG with no response in it."""
        return synthetic_eeg(self.channels, samples, np.zeros(0, dtype=int), rng)

    def _extend(self, needed: int) -> None:
        """Fade in new blocks of basal EEG until the `needed` samples, and some more, are ready.

        The squares of the two fades sum to 1, so the noise keeps its power.
        """
        while self._unread.shape[1] < needed + _AHEAD:
            angles = np.linspace(0, np.pi / 2, _FADE)
            block = self.basal(_BLOCK, self._rng)
            block[:, :_FADE] = np.sin(angles) * block[:, :_FADE] + np.cos(angles) * self._unread[:, -_FADE:]
            self._unread = np.c_[self._unread[:, :-_FADE], block]
