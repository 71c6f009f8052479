"""Which keys light next: rows and columns in rounds, or sets that are chosen from the probabilities so far."""

from collections import deque
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ...core.layout import Layout
from ...spelling.flash import Flash

REST = 3  # flashes for which a key stays dark once it has been lit. A P300 sooner after another is much smaller
_MOST_LIT = 7  # keys. More would be quicker in theory, and put more flashes beside the key that is being watched
_MOST_OF_THE_BOARD = 1 / 4  # WCAG 2.3.1 allows flashing in no more of the view than this
# What two keys lose by lighting together, for each unit of their confusion. For this flash alone it is 2. But both must
# then rest, and so cannot be told apart by the next flashes either. Chosen on other people's calibration letters.
_SHARING = 7
_NOISE = 0.2  # in the logarithm of each key's worth, so that the person cannot foresee the next flash
_BY_CHANCE = 0.25  # of flashes have one key that is drawn at random, so every key has a chance whatever its odds
_ROWS_APART = 4  # flashes between two of the same row or column, which keeps a key under three flashes a second


class Flasher(Protocol):
    """The maker of one choice's flashes, which have no EEG yet."""

    def next(self, probabilities: np.ndarray, unscored: Sequence[Flash]) -> Flash:
        """Return the next flash.

        `probabilities` has each key's, and last that of idling. `unscored` are the flashes that those do not yet allow
        for.
        """


class Rows:
    """A flasher that lights every row and column once a round, in a new order each time.

    A row of blank keys flashes too.
    """

    def __init__(self, layout: Layout, rng: np.random.Generator) -> None:
        self._layout = layout
        self._rng = rng
        self._left: list[int] = []
        self._latest: deque[int] = deque(maxlen=min(_ROWS_APART, len(layout.groups) - 1))

    def next(self, probabilities: np.ndarray, unscored: Sequence[Flash]) -> Flash:
        """Return the flash of the next row or column. The probabilities change nothing."""
        self._left = self._left or list(range(len(self._layout.groups)))
        allowed = [code for code in self._left if code not in self._latest]
        code = allowed[self._rng.integers(len(allowed))]
        self._left.remove(code)
        self._latest.append(code)
        return Flash.of_codes(None, [code], self._layout)


class OneByOne:
    """The flasher for a rest. One key lights at a time, drawn from those that have been dark for long enough."""

    def __init__(self, live: np.ndarray, rng: np.random.Generator) -> None:
        self._live = live
        self._rng = rng
        self._latest: deque[int] = deque(maxlen=REST)

    def next(self, probabilities: np.ndarray, unscored: Sequence[Flash]) -> Flash:
        """Return the flash of one key, drawn at random.

        The probabilities change nothing, so the key that wakes lights no more often than the others.
        """
        key = self._rng.choice([key for key in np.flatnonzero(self._live) if key not in self._latest])
        self._latest.append(key)
        return Flash(None, np.arange(len(self._live)) == key)


class Adaptive:
    """A flasher that lights the keys that will best tell the likely ones apart, from each other and from idling.

    The chance of confusing i and j is at most sqrt(pᵢ pⱼ), and each flash that lights just one of them multiplies that
    by exp(-D / 8), where D is the scores' separation (Bhattacharyya's bound). Flashes whose scores are still on their
    way count already. Keys are added one by one, each the one that takes most off the sum over all pairs.
    """

    def __init__(self, neighbours: np.ndarray, live: np.ndarray, separation: float, rng: np.random.Generator) -> None:
        self._neighbours = neighbours
        self._live = live
        self._separation = separation
        self._rng = rng
        self._dark_for = np.full(len(live), REST)
        # Some keys must be left for the flashes during which these rest.
        self._most = min(_MOST_LIT, int(_MOST_OF_THE_BOARD * len(live)), max(1, live.sum() // (REST + 1)))

    def next(self, probabilities: np.ndarray, unscored: Sequence[Flash]) -> Flash:
        """Return the flash that best tells the likely keys apart.

        No two neighbours light together, and no key before it has rested.
        """
        confusions = self._confusions(probabilities, unscored)
        worth = confusions.sum(axis=1)[:-1]
        luck = np.exp(_NOISE * self._rng.standard_normal(len(worth)))
        allowed = self._live & (self._dark_for >= REST)
        lit = np.zeros(len(worth), dtype=bool)
        by_chance = self._rng.random() < _BY_CHANCE
        while allowed.any() and lit.sum() < self._most:
            key = int(np.where(allowed, worth * luck, -np.inf).argmax())
            is_worthless = worth[key] <= 0 and lit.any()
            if by_chance and (is_worthless or lit.sum() == self._most - 1):
                lit[self._rng.choice(np.flatnonzero(allowed))] = True
                break
            if is_worthless:
                break
            lit[key] = True
            allowed &= ~self._neighbours[key] & ~lit
            worth = worth - _SHARING * confusions[key, :-1]
        self._dark_for = np.where(lit, 0, self._dark_for + 1)
        return Flash(None, lit)

    def _confusions(self, probabilities: np.ndarray, unscored: Sequence[Flash]) -> np.ndarray:
        """Return a bound on the chance of confusing each pair, as (keys + 1, keys + 1).

        Idling is a key that never lights.
        """
        roots = np.sqrt(probabilities)
        differences = np.zeros((len(roots), len(roots)))
        for flash in unscored:
            lit = np.append(flash.lit, False)
            differences += lit[:, None] != lit
        confusions = np.outer(roots, roots) * np.exp(-self._separation / 8 * differences)
        np.fill_diagonal(confusions, 0)
        return confusions
