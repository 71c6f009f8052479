"""An amplifier that sends over Lab Streaming Layer."""

from typing import Any

import numpy as np

from ...core.errors import PlotcnnError, about
from ...core.names import is_auxiliary, is_eeg_type, join_names, make_distinct
from ...readers import limits
from ...readers.timing.lost_samples import is_counter_name
from .amplifier import Description
from .devices import Device, device_of_stream
from .lsl import Inlet, Wanted

_EEG = "EEG"
_STATED_UNITS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "0": 1.0, "mv": 1e-3, "millivolts": 1e-3, "-3": 1e-3}


def wanted_eeg(name: str | None) -> Wanted:
    """Describe the EEG stream to look for.

    It is the one of this name, or else the only one whose type is EEG, or else the only one of a known device.
    """
    return Wanted(_EEG, (_has_the_type, lambda stream: bool(_device_of(stream).electrodes)), "--eeg", name)


def _has_the_type(stream: Any) -> bool:
    return bool(stream.stype) and is_eeg_type(stream.stype)


def _device_of(stream: Any) -> Device:
    return device_of_stream(stream.stype, stream.n_channels, stream.name, stream.source_id)


class StreamAmplifier:
    """An LSL stream as an `Amplifier`. It waits for a stream that has gone to come back."""

    def __init__(self, lsl: Any, stream: Any) -> None:
        self._inlet = Inlet(lsl, stream, _EEG)
        with about(self._inlet.name):
            self.description = _describe_stream(self._inlet, _device_of(stream))

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the new (samples, channels), and their stamps.

        The stamps are the sender's, with the offset between the two computers' LSL clocks added.
        """
        samples, stamps = self._inlet.pull()
        return np.array(samples, dtype=np.float64).reshape(len(stamps), self._inlet.width), stamps


def _describe_stream(inlet: Inlet, device: Device) -> Description:
    if inlet.is_text:
        raise PlotcnnError("carries text, not EEG. Name the amplifier's stream with --eeg.")
    sfreq = limits.check_rate(inlet.sfreq)
    unknown = [""] * inlet.width
    labels, kinds, units = (
        (inlet.labels, inlet.kinds, inlet.units) if len(inlet.labels) == inlet.width else (unknown,) * 3
    )
    inputs = [channel for channel, kind in enumerate(kinds) if is_eeg_type(kind)]
    counter = device.counter_channel
    if any(labels):
        labels = make_distinct(labels)
        inputs = [channel for channel in inputs if not is_auxiliary(labels[channel])]
        counter = next((channel for channel, label in enumerate(labels) if is_counter_name(label)), None)
    elif device.electrodes:
        labels = [*device.electrodes, *unknown[len(device.electrodes) :]]
        inputs = list(range(len(device.electrodes)))
    elif counter is None:
        counter = next((channel for channel, kind in enumerate(kinds) if is_counter_name(kind)), None)
    if not inputs:
        raise PlotcnnError(
            f"has no EEG channel among {join_names(filter(None, labels))}. Name another stream with --eeg."
        )
    unit = _STATED_UNITS.get(units[inputs[0]].lower(), device.unit)
    return Description(inlet.name, sfreq, labels, inputs, unit, any(labels), counter, device)
