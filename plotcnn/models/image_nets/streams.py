"""The separate streams of random numbers that one seed gives a plot net."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """A stream of random numbers, named for its use. Drawing more from one stream does not change another."""

    SHOWN = 0
    TESTED = 1
    WEIGHTS = 2
    MATCHING = 3

    def rng(self, seed: int) -> np.random.Generator:
        """Return a generator at the start of this stream."""
        return np.random.default_rng([seed, self.value])
