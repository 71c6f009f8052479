"""The electrodes' positions, and how strongly a source under one shows at the others."""

from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

ALS_CHANNELS = ("Fz", "Cz", "Pz", "Oz", "P3", "P4", "PO7", "PO8")


@cache
def _standard_positions() -> dict[str, np.ndarray]:
    name = next(name for name in ("colin27_1005", "standard_1005") if name in mne.channels.get_builtin_montages())
    return {
        name.lower(): place
        for name, place in mne.channels.make_standard_montage(name).get_positions()["ch_pos"].items()
    }


def plain(channel: str) -> str:
    """Return a channel's name in the 10-10 system, without case, dots or an "EEG" prefix."""
    name = channel.strip(". ").lower().removeprefix("eeg ")
    return {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}.get(name, name)


def positions(channels: Sequence[str]) -> np.ndarray:
    """Return the electrodes' positions as (channels, 3) in metres.

    Names outside the 10-05 system are dealt the ALS set's places in turn.
    """
    known = _standard_positions()
    stand_ins = [known[name.lower()] for name in ALS_CHANNELS]
    return np.array([known.get(plain(name), stand_ins[number % 8]) for number, name in enumerate(channels)])


def field(channels: Sequence[str], centre: str, reach: float) -> np.ndarray:
    """Return a weight for each channel: 1 at the electrode `centre`, falling as a Gaussian of `reach` metres."""
    return np.exp(
        -0.5 * (np.linalg.norm(positions(channels) - _standard_positions()[centre.lower()], axis=1) / reach) ** 2
    )
