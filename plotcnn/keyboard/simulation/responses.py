"""Answer flashes with a recording's own segments, keeping what makes real EEG hard.

A target is answered by a real target that came about as long after the one before it. A flash beside the watched key is
answered by a real row or column beside the target. One just before or after a target overlaps its response, and is
answered by one that did too. The segments are taken in the order of the recording, so a lapse of attention lasts.
"""

from collections import Counter
from itertools import product, starmap
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError
from ...core.layout import Layout
from ...preprocessing.flashes import Flashes
from ...preprocessing.schedule import intended_symbols
from ...readers.recording import lit_by_flash
from ..logic.keys import touching

# Targets are of one kind if their gaps, in flashes, lie between the same two of these. Later gaps differ ever less.
_GAPS = (2, 3, 4, 6, 9)
_FEWEST_OF_A_KIND = 12  # segments. With fewer, the same ones would answer again and again, so like kinds join in
_FEWEST_TARGETS = 30  # in the whole recording: a letter or so


class NonTarget(NamedTuple):
    """A kind of non-target flash.

    It may have lit a key `beside` the watched one, and a target may have come just `before` it or just `after`.
    """

    beside: bool
    before: bool
    after: bool


Kind = int | NonTarget | None  # a target's place among the gaps; None for idling


class Responses:
    """A recording's segments, sorted by kind to answer flashes.

    `interval` is that of the flashes to be answered, in seconds.
    """

    def __init__(self, flashes: Flashes, interval: float) -> None:
        setup = flashes.setup
        table = flashes.table
        self._segments = flashes.X
        self._rejected = table["rejected"].to_numpy()
        # A gap is a matter of time. Where the recording's own pace is unknown, it is taken to be the same.
        self._pace = interval / setup.interval if setup.interval else 1.0
        self._pools = _pools(table, setup.layout)
        self._reached = 0
        self._start = 0
        self._used: Counter[Kind] = Counter()

    def jump(self, rng: np.random.Generator) -> None:
        """Jump to a random place in the recording, and go on from there."""
        self._reached = int(rng.integers(len(self._segments)))

    def begin(self) -> None:
        """Begin a try, which goes on from where the last one's targets, or its idling, had reached."""
        self._start = self._reached
        self._used.clear()

    def target(self, gap: float) -> np.ndarray | None:
        """Return a segment for a flash of the watched key, this many flashes after it last lit."""
        return self._next_segment(int(np.digitize(np.rint(gap * self._pace), _GAPS)))

    def non_target(self, kind: NonTarget) -> np.ndarray | None:
        """Return a segment for a flash of this kind, which lit only other keys than the watched one."""
        return self._next_segment(kind)

    def idle(self) -> np.ndarray | None:
        """Return a segment for any flash while the person watches no key."""
        return self._next_segment(None)

    def _next_segment(self, kind: Kind) -> np.ndarray | None:
        places = self._pools[kind]
        place = int(places[(np.searchsorted(places, self._start) + self._used[kind]) % len(places)])
        self._used[kind] += 1
        if not isinstance(kind, NonTarget):
            ahead = [(at - self._start) % len(self._segments) for at in (self._reached, place + 1)]
            self._reached = (self._start + max(ahead)) % len(self._segments)
        return None if self._rejected[place] else self._segments[place]


def check_recording(flashes: Flashes) -> None:
    """Refuse a recording that is not a speller's labelled single flashes."""
    setup = flashes.setup
    if setup.averaged or not setup.layout.spells:
        kind = "holds pictures of averages" if setup.averaged else "is an oddball task"
        raise PlotcnnError(f"{flashes.file_names}: {kind}. Give a speller's recording.")
    if not flashes.is_labelled:
        raise PlotcnnError(f"{flashes.file_names}: has no labels to tell its targets by. Give a labelled recording.")


def check_enough_targets(flashes: Flashes) -> None:
    """Refuse flashes with too few targets to answer for a person."""
    targets = int(flashes.without_rejected().targets.sum())
    if targets < _FEWEST_TARGETS:
        raise PlotcnnError(
            f"{flashes.file_names}: has {targets} target flashes, and {_FEWEST_TARGETS} are needed. "
            "Record more letters."
        )


def _pools(table: pd.DataFrame, layout: Layout) -> dict[Kind, np.ndarray]:
    """Return where the segments of each kind are. A letter with no target is one in which the person was idle."""
    letters = pd.factorize(table["trial"])[0]
    is_target = table["target"].to_numpy() == 1
    is_idle = ~np.isin(letters, letters[is_target])
    is_other = ~is_target & ~is_idle
    meant = intended_symbols(table, layout)[letters]
    beside = (lit_by_flash(table, layout) & _neighbours(layout)[meant]).any(axis=1) & (meant >= 0)
    goes_on = np.diff(letters) == 0
    before = np.r_[False, is_target[:-1] & goes_on]
    after = np.r_[is_target[1:] & goes_on, False]

    pools: dict[Kind, np.ndarray] = {None: _first_full_pool(is_idle, is_other & ~before & ~after, ~is_target)}
    for kind in starmap(NonTarget, product((False, True), repeat=3)):
        alike_in_time = is_other & (before == kind.before) & (after == kind.after)
        pools[kind] = _first_full_pool(alike_in_time & (beside == kind.beside), alike_in_time, ~is_target)

    targets = np.flatnonzero(is_target)
    gaps = np.zeros(len(table), dtype=int)
    starts_a_letter = np.diff(letters[targets], prepend=-1) != 0
    gaps[targets] = np.digitize(np.where(starts_a_letter, np.inf, np.diff(targets, prepend=0)), _GAPS)
    each = range(len(_GAPS) + 1)
    for gap in each:
        pools[gap] = _first_full_pool(*(is_target & (np.abs(gaps - gap) <= distance) for distance in each))
    return pools


def _first_full_pool(*masks: np.ndarray) -> np.ndarray:
    return np.flatnonzero(next((mask for mask in masks if mask.sum() >= _FEWEST_OF_A_KIND), masks[-1]))


def _neighbours(layout: Layout) -> np.ndarray:
    """Return which symbols touch, as (symbols, symbols).

    Only a matrix's rows and columns tell where its symbols lay.
    """
    size = len(layout.symbols)
    for width in (width for width in range(2, size) if size % width == 0):
        rows = [layout.symbols[start : start + width] for start in range(0, size, width)]
        if set(Layout.matrix(rows).groups) == set(layout.groups):
            return touching(np.transpose(np.divmod(np.arange(size), width)))
    return np.zeros((size, size), dtype=bool)
