"""Whether a live stream counts its codes from 0 or from 1. Its first markers wait until that shows."""

from collections import Counter

from ..core.errors import warn
from ..readers.markers.classes import FROM_ZERO
from ..readers.markers.labels import increment_code, number_in

_MOST_ROUNDS = 4  # after so many flashes of each code, nothing more will show


class CodeNumbering:
    """The judge of whether markers count from 0 or 1. The layout has so many `codes`, of which so many are `rows`."""

    def __init__(self, codes: int, rows: int) -> None:
        self._codes = codes
        self._rows = rows
        self._first: int | None = None
        self._seen: Counter[int] = Counter()
        self._waiting: list[tuple[float, str]] = []

    def push(self, time: float, label: str, *, ends: bool) -> list[tuple[float, str]]:
        """Take in a marker, and return those that can now be read, with their codes counted from 1.

        One that `ends` a letter frees all.
        """
        self._waiting.append((time, label))
        if self._first is None:
            self._first = self._infer_first_code(label, ends=ends)
            if self._first == 0:
                warn(f"the marker stream: {FROM_ZERO}")
        if self._first is None and self._seen and not ends:
            return []
        ready, self._waiting = self._waiting, []
        return [(moment, increment_code(marker) if self._first == 0 else marker) for moment, marker in ready]

    def _infer_first_code(self, label: str, *, ends: bool) -> int | None:
        kind, number = number_in(label)
        if number is not None:
            if kind in ("row", "col") and number == 0:
                return 0
            if number >= (self._rows if kind == "row" else self._codes):
                return 1
            self._seen[number] += 1
        # A 0 may also be sent between flashes, so the top code must stay away for two rounds, or for a whole letter.
        if min(self._seen[code] for code in range(self._codes)) >= (1 if ends else 2):
            return 0
        return 1 if self._seen.total() - self._seen[0] > _MOST_ROUNDS * self._codes else None
