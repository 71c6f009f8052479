"""The forward pass of the paper's nets: the arithmetic of Keras' `predict`, in far less time and without TensorFlow.

Nothing here changes a result beyond rounding. What is blank in a plot is computed once (`maps`), the first convolution
reads only the edges of the ink (`edges`), and the later ones take fewer products (`winograd`).
"""

import numpy as np

from ....core.threads import one_blas_thread
from .compiled import on_every_core
from .convolutions import Convolutions, count_blocks, split_into_passes
from .maps import Maps, add_by_row, blank, join_maps

_PARTS = 4  # of the first dense layer. Fixed, so that sums are taken in the same order on any number of cores


class FastNet:
    """A net that reads uint8 (plots, 150, 150, planes) with `weights`, which must not change while it is in use."""

    def __init__(self, weights: list[np.ndarray]) -> None:
        blocks = count_blocks(weights)
        self._convolutions = Convolutions(weights[: 2 * blocks])
        self._blank = blank(blocks - 1)
        kernel, bias, *self._later = weights[2 * blocks :]
        # The first dense layer, a position of the feature maps at a time, and what it makes of a blank plot.
        self._by_position = kernel.reshape(self._blank.rows.size, -1, len(bias))
        self._of_blank = self._convolutions.of_blank().reshape(len(self._by_position), -1)
        self._blank_sums = self._of_blank.ravel() @ kernel + bias

    @one_blas_thread()
    def predict(self, plots: np.ndarray) -> np.ndarray:
        """Return the logit of each plot."""
        parts = on_every_core(lambda part: self._convolutions.forward(part).maps, split_into_passes(plots))
        maps = join_maps(parts, self._blank.shared)
        added = on_every_core(lambda part: self._ink_contribution(maps, part), range(_PARTS))
        sums = self._blank_sums + sum(added)
        for kernel, bias in zip(self._later[::2], self._later[1::2], strict=True):
            sums = sums.clip(0) @ kernel + bias
        return sums[:, 0]

    def _ink_contribution(self, maps: Maps, part: int) -> np.ndarray:
        """Return how this part's positions make the first dense layer's sums differ from a blank plot's."""
        rows = maps.rows.reshape(len(maps.rows), -1)
        sums = np.zeros((len(rows), len(self._blank_sums)), np.float32)
        for position in range(part, rows.shape[1], _PARTS):
            inked = np.flatnonzero(rows[:, position] >= self._blank.shared)
            if len(inked):
                changes = maps.values[rows[inked, position]] - self._of_blank[position]
                add_by_row(sums, inked, changes @ self._by_position[position])
        return sums
