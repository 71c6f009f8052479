"""How the channels' plots become a net's input: a plane for each, or a panel for each in one picture."""

from dataclasses import dataclass
from math import ceil, sqrt

import cv2
import numpy as np

from ..core.errors import PlotcnnError

SIZE = 150  # pixels a side, as in the paper
SIZES = (32, 512)  # the least that the paper's deepest net can pool, and the most that a laptop can train on
_GAP = 2  # pixels between panels, so that one curve does not run into the next
_SMALLEST_PANEL = 8  # pixels a side

Shape = tuple[int, int]


@dataclass(frozen=True)
class Frame:
    """A square of `size` pixels. Each channel has `colours` planes of it, or with `grid` a panel in those planes.

    Panels are filled in row by row, and what is left over has the shade of the `ground`.
    """

    size: int = SIZE
    grid: bool = False
    colours: int = 1
    ground: int = 0

    def shape(self, channels: int) -> tuple[int, int, int]:
        """Return the shape of a net's input for so many channels."""
        return self.size, self.size, self.colours * (1 if self.grid else channels)

    def panel(self, channels: int) -> Shape:
        """Return the rows and columns that each of so many channels gets."""
        if not self.grid or channels == 1:
            return self.size, self.size
        down, across = _layout(channels)
        if self.size // across - _GAP < _SMALLEST_PANEL:
            raise PlotcnnError(
                f"{channels} channels do not fit in a grid of {self.size} pixels. Give a larger --size, or fewer "
                "--channels."
            )
        return self.size // down - _GAP, self.size // across - _GAP

    def places(self, channels: int) -> list[tuple[slice, slice]]:
        """Return the rows and the columns of each channel's panel in a grid."""
        (down, across), (rows, columns) = _layout(channels), self.panel(channels)
        top, left = (self.size - down * (rows + _GAP) + _GAP) // 2, (self.size - across * (columns + _GAP) + _GAP) // 2
        corners = ((top + n // across * (rows + _GAP), left + n % across * (columns + _GAP)) for n in range(channels))
        return [(slice(row, row + rows), slice(column, column + columns)) for row, column in corners]

    def fit(self, panels: np.ndarray) -> np.ndarray:
        """Put uint8 (plots, rows, columns, channels, colours) into the frame, as (plots, size, size, planes).

        Plots of another size are resized, and grey ones are repeated for each of the frame's colours.
        """
        plots, channels = len(panels), panels.shape[3]
        panels = _resize(panels, self.panel(channels))
        if not self.grid:
            panels = panels if panels.shape[-1] == self.colours else panels.repeat(self.colours, axis=-1)
            return panels.reshape(plots, *self.shape(channels))
        pictures = np.full((plots, *self.shape(channels)), self.ground, np.uint8)
        for channel, (rows, columns) in enumerate(self.places(channels)):
            pictures[:, rows, columns] = panels[:, :, :, channel]
        return pictures

    def split(self, pictures: np.ndarray, channels: int) -> np.ndarray:
        """Take (..., size, size, planes) out of the frame, as (..., rows, columns, channels, colours)."""
        if not self.grid:
            return pictures.reshape(*pictures.shape[:-1], channels, -1)
        return np.stack([pictures[..., rows, columns, :] for rows, columns in self.places(channels)], axis=-2)


def _layout(channels: int) -> Shape:
    """Return how many panels a grid has down and across."""
    across = ceil(sqrt(channels))
    return ceil(channels / across), across


def _resize(panels: np.ndarray, shape: Shape) -> np.ndarray:
    if panels.shape[1:3] == shape:
        return panels
    how = cv2.INTER_AREA if shape[1] < panels.shape[2] else cv2.INTER_LINEAR
    resized = np.empty((len(panels), *shape, *panels.shape[3:]), np.uint8)
    for plot, channel in np.ndindex(len(panels), panels.shape[3]):
        picture = np.ascontiguousarray(panels[plot, :, :, channel])
        resized[plot, :, :, channel] = np.atleast_3d(cv2.resize(picture, shape[::-1], interpolation=how))
    return resized
