"""The places on the head of the electrodes of the 10-05 system."""

from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

from ..core.names import plain_name


@cache
def _builtin_montage() -> mne.channels.DigMontage:
    builtin = mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if "colin27_1005" in builtin else "standard_1005")


def distances_from(electrode: str, channels: Sequence[str]) -> np.ndarray:
    """Return the metres from a standard electrode to each channel, with NaN for one whose name is not standard."""
    known = _known_places()
    places = [known.get(plain_name(name), (np.nan,) * 3) for name in channels]
    return np.linalg.norm(np.subtract(places, known[plain_name(electrode)]), axis=1)


def _known_places() -> dict[str, tuple[float, ...]]:
    return {name.casefold(): tuple(place) for name, place in _builtin_montage().get_positions()["ch_pos"].items()}


def standard_montage(channels: Sequence[str]) -> mne.channels.DigMontage | None:
    """Return a montage of the channels whose names are standard, under those very names; None if there are none."""
    standard, known = _builtin_montage().get_positions(), _known_places()
    # By place, since T3 and T7 are the same one.
    placed = {known[plain_name(name)]: name for name in channels if plain_name(name) in known}
    if not placed:
        return None
    frame = {key: standard[key] for key in ("nasion", "lpa", "rpa", "coord_frame")}
    return mne.channels.make_dig_montage({name: place for place, name in placed.items()}, **frame)
