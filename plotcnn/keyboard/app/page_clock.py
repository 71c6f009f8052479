"""The conversion from the page's clock to ours, by Cristian's method: trust the fastest round trips.

The page reads its clock at some moment between our sending a ping and our getting the answer. The middle of the trip is
wrong by at most half of it, so the fastest trips give the best guesses, however busy the computer is in between.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

_REMEMBERED = 64  # trips, about a quarter of a minute, in which two clocks drift by far less than a millisecond
_FASTEST = 5  # trips whose median is taken, since some browsers round their clock to a millisecond
_FEWEST = 10  # trips before any flash is stamped
_ROUNDING = 0.002  # seconds by which that rounding can make two sound trips disagree


class _Trip(NamedTuple):
    seconds: float
    offset: float


class PageClock:
    """An estimate of the page's clock, from the round trips of pings. Times are in seconds."""

    def __init__(self) -> None:
        self._trips: deque[_Trip] = deque(maxlen=_REMEMBERED)

    @property
    def is_set(self) -> bool:
        """Whether there have been enough round trips to know the page's clock."""
        return len(self._trips) >= _FEWEST

    def add(self, sent: float, page_time: float, received: float) -> None:
        """Take in a round trip."""
        trip = _Trip(received - sent, (sent + received) / 2 - page_time)
        best = min(self._trips, default=trip)
        if abs(trip.offset - best.offset) > (trip.seconds + best.seconds) / 2 + _ROUNDING:
            self._trips.clear()  # both cannot be right, so one clock has jumped, as when a laptop has slept
        self._trips.append(trip)

    def ours(self, page_time: float) -> float:
        """Convert a time on the page's clock to ours."""
        return page_time + median(trip.offset for trip in sorted(self._trips)[:_FASTEST])
