"""The plot set: pictures with their own pixels, their table, and how they were drawn. It never passes for EEG."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import PlotcnnError
from ..core.names import join_names, match_channels, named_like_eeg
from ..preprocessing import schedule
from ..preprocessing.example_set import ExampleSet
from ..preprocessing.segments import Preprocessing, resampler
from ..preprocessing.setup import Setup
from ..preprocessing.tables import check_table, complete_table, find_layout, find_pace
from ..readers.markers.interpretation import number_targets
from ..readers.recording import ReadOptions
from .pictures import of_channels, thumbnails_of

_SAME_LENGTH = 0.01  # of a picture's width: less than two pixels


@dataclass(frozen=True, eq=False)
class PlotSet(ExampleSet):
    """Plots as they were drawn. `X` holds a `Picture` for each, which knows its `Drawing`."""

    @property
    def outlines(self) -> np.ndarray:
        """The thumbnails, with as many values as the segments that were drawn."""
        thumbnails = thumbnails_of(self.X).astype(float)
        return thumbnails @ resampler(thumbnails.shape[-1], self.setup.preprocessing.samples)

    def checksum(self) -> str:
        """Return a checksum of the pixels, their drawing, the table and the set-up."""
        return self._checksum_with(repr(self.X.tolist()))


class StoredPlots(NamedTuple):
    """A set as its folder holds it. `drawn` is the set-up of the flashes behind it, and None for other people's."""

    pictures: np.ndarray
    table: pd.DataFrame
    channels: Sequence[str]
    drawn: Setup | None
    averaged: bool


def plot_set_from(stored: StoredPlots, name: str, options: ReadOptions, wanted: Preprocessing | Setup) -> PlotSet:
    """Apply the user's options to a stored set, and fit it to a set-up if one is `wanted`."""
    _check_options(options)
    like = wanted if isinstance(wanted, Setup) else None
    steps = _preprocessing_of(stored, options, wanted)
    channels = _choose_channels(stored.channels, options)
    read = match_channels(like.channels, channels) if like else channels
    pictures = of_channels(stored.pictures, [stored.channels.index(channel) for channel in read])

    table = number_targets(stored.table, options) if "target" in stored.table else stored.table
    thumbnails = thumbnails_of(pictures)
    is_blank = (np.ptp(thumbnails, axis=-1) == 0).all(axis=1)
    table = complete_table(schedule.clean_table(table), is_blank, zlib.crc32(thumbnails.data)).assign(file=name)
    stated = stored.drawn.layout if stored.drawn else None
    usual = like.layout if like else None
    layout = find_layout(table, partial(schedule.choose_layout, stated=stated, usual=usual, options=options))
    pace = find_pace(table, stored.drawn, options, averaged=stored.averaged)
    check_table(table)
    setup = Setup(like.channels if like else tuple(channels), steps, layout, *pace, stored.averaged, pictures=True)
    return PlotSet(pictures, table, setup)


def _check_options(options: ReadOptions) -> None:
    """Refuse the options that only a recording can follow."""
    if options.part:
        raise PlotcnnError(f"has no separate {options.part} part. Leave out --part.")
    for flag, table in (("--events", options.events), ("--marker-table", options.marker_table)):
        if table:
            raise PlotcnnError(f"has its codes and classes in its index, and no markers. Leave out {flag}.")


def _choose_channels(present: Sequence[str], options: ReadOptions) -> list[str]:
    chosen = match_channels(options.channels, present) if options.channels else named_like_eeg(present)
    if not chosen:
        raise PlotcnnError(f"has no EEG channel among {join_names(present)}. Name them with --channels.")
    return chosen


def _preprocessing_of(stored: StoredPlots, options: ReadOptions, wanted: Preprocessing | Setup) -> Preprocessing:
    """Return how the EEG behind the pictures was cut. Other people's are taken to show one second."""
    samples = stored.pictures[0].drawing.samples
    if stored.drawn:
        sfreq = options.sfreq or stored.drawn.preprocessing.sfreq
        own = replace(stored.drawn.preprocessing, sfreq=sfreq, seconds=samples / sfreq, as_drawn=True)
    else:
        own = Preprocessing(sfreq=float(samples), seconds=1.0, ready_made=True, as_drawn=True)
    if not isinstance(wanted, Setup):
        return replace(own, picture_size=wanted.picture_size)
    # Segments can be cut shorter, and pictures cannot.
    if stored.drawn and not np.isclose(own.seconds, wanted.preprocessing.seconds, rtol=_SAME_LENGTH):
        raise PlotcnnError(
            f"its pictures show {own.seconds:g} s, and those of the training {wanted.preprocessing.seconds:g} s. "
            "Draw its recording with `plotcnn render --run`."
        )
    return wanted.preprocessing
