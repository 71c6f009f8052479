"""The map of what a method reads, for one person or as the mean of several."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...core.names import plain_name

DROP, ALONE, EVIDENCE = range(3)  # the measures of a part, in the order in which its row has them
MEASURES = ("auc_drop", "auc_alone", "evidence")
_MOST_OF_IT = 0.5  # of the evidence


@dataclass(frozen=True)
class EvidenceMap:
    """What each channel, each window and each channel in each window gives a method.

    `by_channel` and `by_window` have a row of `MEASURES` for each part. `cells` is the evidence as (channels, windows).
    Evidence is a part of R squared: the share of the scores' variance that the class explains.
    The windows are `width` wide, in milliseconds if they are `timed` and otherwise in percent of the curve.
    `waveforms` is the mean non-target and the mean target, over all the windows and in this `unit`. `whole_auc` is the
    examples' AUC with nothing hidden.
    """

    channels: Sequence[str]
    width: float
    timed: bool
    centres: np.ndarray
    by_channel: np.ndarray
    by_window: np.ndarray
    cells: np.ndarray
    waveforms: np.ndarray
    unit: str
    whole_auc: float

    def to_json(self) -> dict[str, Any]:
        """Return the map as a dictionary for JSON, as a job's result holds it."""
        return {field.name: np.asarray(getattr(self, field.name)).tolist() for field in fields(self)}

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "EvidenceMap":
        """Build a map from the dictionary that `to_json` gives."""
        arrays = ("centres", "by_channel", "by_window", "cells", "waveforms")
        converted: dict[str, Any] = {name: np.array(content[name]) for name in arrays}
        return cls(**content | converted)

    @property
    def edges(self) -> np.ndarray:
        """Where each window starts, and where the last one ends."""
        return self.width * np.arange(len(self.centres) + 1)

    @property
    def channel_shares(self) -> np.ndarray:
        """Each channel's share of the evidence."""
        return shares_of(self.by_channel[:, EVIDENCE])

    @property
    def window_shares(self) -> np.ndarray:
        """Each window's share of the evidence."""
        return shares_of(self.by_window[:, EVIDENCE])

    @property
    def leading_channels(self) -> np.ndarray:
        """The fewest channels that give most of the evidence, the strongest first."""
        order = np.argsort(-self.channel_shares, kind="stable")
        return order[: np.searchsorted(self.channel_shares[order].clip(0).cumsum(), _MOST_OF_IT, "right") + 1]

    @property
    def leading_windows(self) -> slice:
        """The shortest run of windows that gives most of the evidence."""
        shares = self.window_shares.clip(0)
        for length in range(1, len(shares)):
            sums = np.convolve(shares, np.ones(length), "valid")
            if sums.max() > _MOST_OF_IT:
                return slice(int(sums.argmax()), int(sums.argmax()) + length)
        return slice(0, len(shares))

    @property
    def peak(self) -> float:
        """The centre of the evidence in the best of the leading windows and in that window's neighbours."""
        leading = self.leading_windows
        best = leading.start + int(self.window_shares[leading].argmax())
        near = slice(max(0, best - 1), best + 2)
        weights = self.window_shares[near].clip(0)
        return float(np.average(self.centres[near], weights=weights) if weights.any() else self.centres[best])

    def describe_windows(self, windows: slice) -> str:
        """Return a run of windows in words."""
        start, stop = self.edges[[windows.start, windows.stop]]
        if self.timed:
            return f"{start:.0f} to {stop:.0f} ms after the flash"
        return f"{start:.0f} to {stop:.0f}% of the way along the curve"


def shares_of(evidence: np.ndarray) -> np.ndarray:
    """Return each part's evidence as a share of that of all the parts whose evidence is positive."""
    return evidence / (evidence.clip(0).sum() or 1)


@dataclass(frozen=True)
class Maps:
    """Several people's maps, whose channels are matched by name and whose windows by their order."""

    each: Sequence[EvidenceMap]

    @property
    def channels(self) -> list[str]:
        """The channels that anyone has, as the first who has each one names it."""
        names: dict[str, str] = {}
        for name in (name for own in self.each for name in own.channels):
            names.setdefault(plain_name(name), name)
        return list(names.values())

    def stacked(self, name: str) -> np.ndarray:
        """Return one of the maps' arrays for every person, with NaN for a channel or a window that someone lacks."""
        channel_axis = {"by_channel": 0, "cells": 0, "waveforms": 1}.get(name)
        arrays = [getattr(own, name) for own in self.each]
        places = {plain_name(channel): place for place, channel in enumerate(self.channels)}
        shape = np.max([array.shape for array in arrays], axis=0)
        if channel_axis is not None:
            shape[channel_axis] = len(places)
        stacked = np.full((len(arrays), *shape), np.nan)
        for own, array, target in zip(self.each, arrays, stacked, strict=True):
            where = [list(range(size)) for size in array.shape]
            if channel_axis is not None:
                where[channel_axis] = [places[plain_name(channel)] for channel in own.channels]
            target[np.ix_(*where)] = array
        return stacked

    def mean(self) -> EvidenceMap:
        """Return the mean map. Each part's mean is over the people who have it."""

        def mean_of(name: str) -> np.ndarray:
            return np.ma.masked_invalid(self.stacked(name)).mean(axis=0).filled(0)

        return EvidenceMap(
            self.channels,
            self.each[0].width,
            self.each[0].timed,
            mean_of("centres"),
            mean_of("by_channel"),
            mean_of("by_window"),
            mean_of("cells"),
            mean_of("waveforms"),
            self.each[0].unit,
            float(np.mean([own.whole_auc for own in self.each])),
        )
