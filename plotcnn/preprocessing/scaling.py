"""Put channels on one unit-free scale, which is also where artefacts and bad channels are dealt with."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.errors import PlotcnnError

CLIP = 8.0  # a narrower limit would cut off the P300 that rides on a slow swing
ARTEFACT = 8.0
WILD = 25.0
DEAD = 1 / 100
_MOST_FLASHES = 4000
_LARGEST = 1e15  # single precision can still hold its square
_ROUNDING = 1e-12  # of the largest spread: what a filter's arithmetic leaves of a constant
_EEG_VOLTS = (0.5e-6, 200e-6)  # the spreads that a working electrode has
_USUAL_MICROVOLTS = 10.0  # the spread of filtered EEG


@dataclass(frozen=True)
class Scale:
    """Each channel's median and robust standard deviation. A bad channel's `spread` is 0, and it is scaled to zeros.

    With `level`, each segment's own mean is removed first: unfiltered epochs ride on offsets that dwarf a P300.
    """

    centre: np.ndarray
    spread: np.ndarray
    level: bool

    @classmethod
    def learn(cls, X: np.ndarray, level: bool | None = None) -> "Scale":
        """Measure (flashes, channels, samples), levelling the segments if they need it or if `level` says so."""
        centre, spread, level = measure(X, level)
        spread[list(faults(spread))] = 0
        if not spread.any():
            raise PlotcnnError("every channel is flat. Check that the recording holds EEG.")
        return cls(centre, spread, level)

    @classmethod
    def typical(cls, scales: Collection["Scale"]) -> "Scale":
        """Return the scale of the median person among these, whatever their order. A bad channel has no say."""
        spreads = np.array([scale.spread for scale in scales]).T
        spread = [np.quantile(own[own > 0], 0.5, method="lower") if own.any() else 0.0 for own in spreads]
        centre = np.quantile([scale.centre for scale in scales], 0.5, axis=0, method="lower")
        return cls(centre, np.array(spread), any(scale.level for scale in scales))

    def convert(self, X: np.ndarray, other: "Scale") -> np.ndarray:
        """Return X, which is on this scale, as it would be on the other."""
        return (X - self.centre[:, None]) * (self.gains * other.spread[:, None]) + other.centre[:, None]

    def of_channels(self, channels: list[int]) -> "Scale":
        """Return the scale of only the channels at these places."""
        return Scale(self.centre[channels], self.spread[channels], self.level)

    def unclipped(self, X: np.ndarray) -> np.ndarray:
        """Return X in robust standard deviations, as float32, with its artefacts unclipped."""
        if self.level:
            X = X - X.mean(axis=-1, keepdims=True)
        scaled = X - self.centre[:, None]
        scaled *= self.gains
        return scaled.clip(-_LARGEST, _LARGEST, out=scaled).astype(np.float32)

    @cached_property
    def gains(self) -> np.ndarray:
        """The (channels, 1) factors by which the channels are multiplied."""
        return np.divide(1, self.spread, out=np.zeros_like(self.spread), where=self.spread > 0)[:, None]

    def apply(self, X: np.ndarray, clip: float = CLIP) -> np.ndarray:
        """Return X in robust standard deviations, clipped.

        A channel that is wild during a flash is zero for that flash.
        """
        scaled = self.unclipped(X)
        scaled[np.abs(scaled).mean(axis=-1) > WILD] = 0
        return scaled.clip(-clip, clip, out=scaled)

    def is_far_off(self, X: np.ndarray) -> bool:
        """Return whether most segments ride on such offsets that `apply` would take them for wild."""
        offsets = (X.mean(axis=-1) - self.centre) * self.gains[:, 0]
        return not self.level and bool((np.abs(offsets[:, self.spread > 0]) > WILD).mean() > 0.5)

    def artefacts(self, X: np.ndarray) -> int:
        """Count the flashes that hold a large artefact on a good channel."""
        return int((np.abs(self.unclipped(X)) > ARTEFACT).any(axis=(1, 2)).sum())


def measure(X: np.ndarray, level: bool | None = None) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return each channel's median and robust standard deviation, and whether segments were levelled to get them."""
    X = X[:: -(-len(X) // _MOST_FLASHES)].astype(np.float64)
    offsets = X.mean(axis=-1, keepdims=True)
    if level is None:
        level = bool((_median_and_spread(offsets)[1] > 2 * np.median(X.std(axis=-1), axis=0)).mean() > 0.5)
    return *_median_and_spread(X - offsets if level else X), level


def _median_and_spread(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = X.transpose(1, 0, 2).reshape(X.shape[1], -1)
    centre = np.median(values, axis=1)
    return centre, 1.4826 * np.median(np.abs(values - centre[:, None]), axis=1)


def typical_spread(spread: np.ndarray) -> float:
    """Return the spread of the median channel, flat and railed ones aside, however many those are."""
    live = spread[spread > _ROUNDING * spread.max(initial=0)]
    working = live[(live > _EEG_VOLTS[0]) & (live < _EEG_VOLTS[1])]
    if len(working):  # an amplifier at its limit still flickers in its last bit
        live = live[live > min(_EEG_VOLTS[0], float(np.median(working)) / WILD)]
    return float(np.exp(np.median(np.log(live)))) if len(live) else 0.0


def in_microvolts(X: np.ndarray) -> np.ndarray:
    """Return (flashes, channels, samples) in microvolts. What cannot be volts is given the usual size of EEG."""
    spread = typical_spread(measure(X)[1])
    return X * (1e6 if not spread or _EEG_VOLTS[0] < spread < _EEG_VOLTS[1] else _USUAL_MICROVOLTS / spread)


def faults(spread: np.ndarray) -> dict[int, str]:
    """Return the positions of the bad channels, each with "flat", "dead" or "wild"."""
    median = typical_spread(spread)
    return {
        channel: "flat" if value == 0 else "dead" if value < DEAD * median else "wild"
        for channel, value in enumerate(spread)
        if value == 0 or not DEAD * median <= value <= WILD * median
    }
