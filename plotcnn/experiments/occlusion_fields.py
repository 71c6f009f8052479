"""The occlusion check's maps as fields of `metrics.json`, and as rows of `results.csv`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..checks.occlusion.evidence_map import MEASURES, Maps
from .statistics import mean_interval


def map_fields(maps: Maps, *, judged: bool) -> dict[str, Any]:
    """Return the fields of the people's mean map, with intervals over them. One that is not `judged` has no peak."""
    mean = maps.mean()
    channels = [
        {"channel": name, **_measures(own), "share": float(share)}
        for name, own, share in zip(mean.channels, _by_part(maps, "by_channel"), mean.channel_shares, strict=True)
    ]
    bounds = np.c_[mean.edges[:-1], mean.edges[1:]].tolist()
    places = ({"milliseconds": None, "percent": None} | {_unit(mean.timed): own} for own in bounds)
    windows = [
        {**place, **_measures(own), "share": float(share)}
        for place, own, share in zip(places, _by_part(maps, "by_window"), mean.window_shares, strict=True)
    ]
    return {
        "whole_auc": mean.whole_auc,
        "channels": channels,
        "windows": windows,
        "map": mean.cells.tolist(),
        "peak_channel": mean.channels[mean.leading_channels[0]] if judged else None,
        "peak_milliseconds": round(mean.peak) if judged and mean.timed else None,
        "peak_percent": round(mean.peak) if judged and not mean.timed else None,
    }


def _unit(timed: bool) -> str:
    return "milliseconds" if timed else "percent"


def _by_part(maps: Maps, name: str) -> np.ndarray:
    """Return (parts, measures, people)."""
    return np.moveaxis(maps.stacked(name), 0, -1)


def _measures(by_person: np.ndarray) -> dict[str, Any]:
    """Return the mean and the interval of each of (measures, people), over those who have the part."""
    fields: dict[str, Any] = {}
    for name, values in zip(MEASURES, by_person, strict=True):
        known = values[np.isfinite(values)]
        fields |= {name: float(known.mean()), f"{name}_interval": mean_interval(known)}
    return fields


def rows_of(fields: Mapping[str, Any]) -> pd.DataFrame:
    """Return a row for each channel, window and cell of a map's fields, and for what lies outside the curves."""
    unit = _unit(fields["windows"][0]["milliseconds"] is not None)
    channels = [{"part": "channel", **record} for record in fields["channels"]]
    places = [{f"start_{unit}": own[unit][0], f"stop_{unit}": own[unit][1]} for own in fields["windows"]]
    windows = [{"part": "window", **place, **record} for place, record in zip(places, fields["windows"], strict=True)]
    cells = [
        {"part": "cell", "channel": record["channel"], **place, "evidence": evidence}
        for record, row in zip(channels, fields["map"], strict=True)
        for place, evidence in zip(places, row, strict=True)
    ]
    outside = [{"part": "outside", **fields["outside"]}] if fields.get("outside") else []
    columns = ["part", "channel", *places[0], *MEASURES, "share"]
    return pd.DataFrame([*channels, *windows, *outside, *cells], columns=columns)
