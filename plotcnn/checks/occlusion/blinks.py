"""The check for evidence that has the size and the spread of a blink.

A blink is largest at the forehead and fades toward the back of the head. So do some people's honest responses, but
they are many times smaller.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...preprocessing.positions import distances_from
from ...preprocessing.scaling import in_microvolts
from ..findings import Finding, Kind, not_checked, problem, ruled_out
from .evidence_map import EvidenceMap

_FADING = 0.07  # metres from the forehead, over which a blink falls by e: a third is left at Fz, and an eighth at Cz
_LEAST_RANGE = 0.15  # of that fading among the electrodes, without which its spread cannot be seen
_BLINK = 75.0  # microvolts at the forehead, or 25 at Fz. Blinks have 100 and more, and filters take some off
_WHOLE_BLINK = 100.0  # the same, for a wave that is large at the back too
_ALIKE = 0.8  # the correlation over the electrodes, between a wave and a blink
_JUST_LIKE = 0.95  # the same, for a wave that is large at the back too
_BLINKING = 0.25  # the share of a class whose largest swings are measured, since a blink need not follow every flash
_CARRIES = 0.25  # of a wave's largest size: the electrodes on which it is smaller do not carry it
_LARGE = 0.5  # of a wave's largest size


class Waveforms(NamedTuple):
    """The test's (examples, channels, samples) at `sfreq`, and their labels. Pictures have cut off the `clipped`."""

    X: np.ndarray
    labels: np.ndarray
    sfreq: float
    clipped: bool


def check_blinks(found: EvidenceMap, waveforms: Waveforms | None) -> Finding:
    """Look at the wave that parts the classes, where and when most of the evidence lies."""
    field = np.exp(-distances_from("Fpz", found.channels) / _FADING)
    if waveforms is not None:
        field[np.ptp(waveforms.X, axis=(0, 2)) == 0] = np.nan
    placed = np.flatnonzero(np.isfinite(field))
    if reason := _why_not(field[placed], waveforms):
        return not_checked(Kind.BLINKS, f"{reason}, so the evidence may be a blink's.")
    assert waveforms is not None
    field, X = field[placed], _leading_stretch(found, waveforms)[:, placed]
    is_target = waveforms.labels == 1

    centred = field - field.mean()  # so that the reference electrode does not matter
    at_forehead = np.tensordot(X, centred / (centred @ centred), (1, 0))
    moment = np.abs(at_forehead[is_target].mean(axis=0) - at_forehead[~is_target].mean(axis=0)).argmax()
    wave = X[is_target, :, moment].mean(axis=0) - X[~is_target, :, moment].mean(axis=0)
    likeness = float(np.corrcoef(wave, field)[0, 1]) if np.ptp(wave) else 0.0
    size = _size(at_forehead[:, moment] * np.sign(likeness), is_target)

    strengths = np.abs(wave) / (np.abs(wave).max() or 1)
    is_in_front = strengths[field.argmax()] >= _LARGE
    is_blink = abs(likeness) >= _ALIKE and size >= _BLINK
    if strengths[field.argmin()] >= _LARGE:
        # Against a reference on the forehead, a blink is a fall at the back. So is a strong visual response.
        is_blink = likeness >= _JUST_LIKE and size >= _WHOLE_BLINK
    share = found.channel_shares[placed[strengths >= _CARRIES]].sum()
    if is_blink and share > 0.5:
        return problem(Kind.BLINKS, _describe(found, [found.channels[place] for place in placed.tolist()], wave))
    if waveforms.clipped and is_in_front:
        sentence = "the wave is large in front, and pictures do not show its full size. It may be a blink."
        return not_checked(Kind.BLINKS, sentence)
    return ruled_out(Kind.BLINKS, "evidence with the size and spread of a blink")


def _why_not(field: np.ndarray, waveforms: Waveforms | None) -> str:
    """Return why a blink cannot be told with these electrodes and waveforms, or an empty string."""
    if not len(field):
        return "the channels' names do not say where they were"
    if waveforms is None:
        return "the pictures do not say how large the EEG was"
    if np.ptp(field) < _LEAST_RANGE:
        return "there is no frontal electrode, or none behind it to compare it with"
    return ""


def _leading_stretch(found: EvidenceMap, waveforms: Waveforms) -> np.ndarray:
    """Return the microvolts, from each segment's median, in the windows that give most of the evidence."""
    X = in_microvolts(waveforms.X - np.median(waveforms.X, axis=-1, keepdims=True))
    windows = found.leading_windows
    start, stop = found.edges[[windows.start, windows.stop]] * waveforms.sfreq / 1000
    return X[..., min(int(start), X.shape[-1] - 1) : int(np.ceil(stop))]


def _size(swings: np.ndarray, is_target: np.ndarray) -> float:
    """Return by how much the targets' swings exceed the non-targets', at the upper end or at the lower."""
    ends = []
    for own in (np.sort(swings[is_target]), np.sort(swings[~is_target])):
        few = int(np.ceil(_BLINKING * len(own)))
        ends.append([own[:few].mean(), own[-few:].mean()])
    return float(np.subtract(ends[0], ends[1]).max())


def _describe(found: EvidenceMap, channels: Sequence[str], wave: np.ndarray) -> str:
    largest, smallest = np.abs(wave).argmax(), np.abs(wave).argmin()
    return (
        f"most of the evidence, {found.describe_windows(found.leading_windows)}, has the size and spread of a "
        f"blink: the classes differ by {abs(wave[largest]):.0f} µV at {channels[largest]} and by "
        f"{abs(wave[smallest]):.0f} at {channels[smallest]}. The model reads the eyes. Remove the blinks, or record "
        "again."
    )
