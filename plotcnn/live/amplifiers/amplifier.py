"""The interface that every source of live EEG has."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .devices import UNLISTED, Device

STALL = 2.0  # seconds without EEG, after which an amplifier has stalled. Bursts come sooner than that


@dataclass(frozen=True)
class Description:
    """What an amplifier says that it sends.

    `labels` has one for each channel, which is empty if the channel has none. `inputs` are the channels that may be
    EEG, and `counter` is one that may count the samples. Unless the labels are `true`, they are only what the maker
    calls the inputs. `unit` is in volts.
    """

    name: str
    sfreq: float
    labels: Sequence[str]
    inputs: Sequence[int]
    unit: float
    true: bool = True
    counter: int | None = None
    device: Device = UNLISTED


class Amplifier(Protocol):
    """A source of EEG with a steady rate."""

    description: Description

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """Return some of the (samples, channels) that came since the last call, as they were sent, and their stamps."""
