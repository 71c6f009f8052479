"""The choice of a net's frame: what the user asks for, or else what the net takes, or else what the pictures have."""

import numpy as np

from ...core.progress import say
from ...plots.framing import SIZES, Frame
from ...plots.pictures import RGB
from .paper_model import Model


def choose_frame(
    model: Model, name: str, panels: int, pictures: np.ndarray | None, *, size: int | None, grid: bool | None
) -> Frame:
    """Return the frame for so many channels' `panels`, which are these `pictures` or else are yet to be drawn.

    `size` and `grid` are the user's, and None where they have not said. `name` is the net's.
    """
    own = _own_frame(pictures)
    is_grid = own.grid if grid is None else grid
    declared = model.declared_input(own.colours * (1 if is_grid else panels))
    if grid is None and declared.planes:
        takes_planes = declared.planes in (panels, panels * RGB)
        is_grid = declared.planes in (1, RGB) and (own.grid or not takes_planes)
        if is_grid and not own.grid:
            say(f"{name} takes one picture, so the {panels} channels are drawn as the panels of a grid.")
    is_grid = bool(is_grid and panels > 1)

    parts = 1 if is_grid else panels
    colours = {parts: 1, parts * RGB: RGB}.get(declared.planes or 0, own.colours)
    if colours < own.colours:
        say(f"{name} takes one plane for each picture, so the pictures are made grey.")
    return Frame(int(size or declared.size or own.size), is_grid, colours)


def _own_frame(pictures: np.ndarray | None) -> Frame:
    """Return the frame in which pictures need no change, or the usual one for EEG."""
    if pictures is None:
        return Frame()
    if plots := pictures[0].drawing.origin.plots:
        return plots.frame
    size = int(np.clip(max(pictures[0].shape), *SIZES))
    return Frame(size, colours=max(picture.colours for picture in pictures))
