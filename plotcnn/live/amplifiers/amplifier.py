"""Where live EEG comes from."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ...core.errors import PlotcnnError, about, warn
from ...core.names import distinct, is_auxiliary, listed
from ...readers import limits
from ...readers.recording import MICROVOLT, UNITS
from .lost_samples import LostSampleCounter
from .lsl import Inlet, Wanted

STALL = 2.0  # seconds without EEG, after which an amplifier has stalled. Bursts come sooner than that
_EEG = "EEG"
_STATED_UNITS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "0": 1.0, "mv": 1e-3, "millivolts": 1e-3, "-3": 1e-3}


class Amplifier(Protocol):
    """A source of EEG with a steady rate."""

    name: str
    channels: list[str]
    sfreq: float

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """The (samples, channels) in volts that have come since the last call, and their stamps on LSL's clock."""


def wanted_eeg(name: str | None) -> Wanted:
    """The stream of this name, or else the only one that carries EEG."""
    return Wanted(_EEG, lambda kind: kind.lower() in ("eeg", "signal"), "--eeg", name)


def eeg_channels(channels: Sequence[str]) -> tuple[str, ...]:
    """Those that are not counters, triggers and the like."""
    if eeg := tuple(name for name in channels if not is_auxiliary(name)):
        return eeg
    raise PlotcnnError(f"has no EEG channel among {listed(channels)}. Name another stream with --eeg.")


class StreamAmplifier:
    """One that sends over LSL. If its channels have no names, they are taken to be those `expected`."""

    def __init__(self, lsl: Any, stream: Any, expected: Sequence[str], unit: str | None) -> None:
        self._inlet = Inlet(lsl, stream, _EEG)
        self.name = self._inlet.name
        with about(self.name):
            self.channels = _channel_names(self._inlet, expected)
            self.sfreq = limits.check_rate(self._inlet.sfreq)
        self._unit = UNITS[unit] if unit else _STATED_UNITS.get(self._inlet.unit.lower(), MICROVOLT)
        self._counter = LostSampleCounter(self.channels)

    def pull(self, timeout: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """It waits up to `timeout` seconds for samples."""
        samples, stamps = self._inlet.pull(timeout)
        if not len(stamps):
            return np.zeros((0, len(self.channels))), stamps
        self._counter.push(samples)
        return samples.astype(np.float64) * self._unit, stamps


def _channel_names(eeg: Inlet, expected: Sequence[str]) -> list[str]:
    if eeg.is_text:
        raise PlotcnnError("carries text, not EEG. Name the amplifier's stream with --eeg.")
    if len(eeg.channels) == eeg.width and any(eeg.channels):
        return distinct(eeg.channels)
    if not expected:
        return [f"Ch{number}" for number in range(1, eeg.width + 1)]
    if eeg.width != len(expected):
        raise PlotcnnError(f"has {eeg.width} channels without names, and {len(expected)} are needed. Name them.")
    warn(f"{eeg.name}: does not name its channels, so they are taken to be {', '.join(expected)}, in order.")
    return list(expected)
