"""The drawers, which turn a net's scaled input into pixels: one each for averaged, whitened and ready-drawn plots.

A drawer works in three steps. `parts` gives what each example brings to a plot, `combine` makes a plot of each set of
parts, and `pixels` draws the plots. Parts and plots are (n, planes, samples) waveforms, or else pictures.
"""

from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar, Protocol

import numpy as np

from ...plots.drawing import SIZE, PlotSettings, draw_panels, spread_over_columns, to_columns
from ...plots.framing import Frame, Shape
from ...plots.pictures import of_channels, pixels_of
from ...preprocessing.averaging import average, average_of_sums, normalised_sum
from .whitening import Whitening, shorten, shortening


class Drawer(Protocol):
    """A maker of plots of the `channels` at these places. With `shows_each`, every example is a plot of its own."""

    shows_each: ClassVar[bool]

    @property
    def channels(self) -> list[int]:
        """The places of the channels that are drawn."""

    def parts(self, scaled: np.ndarray) -> np.ndarray:
        """Return what each example brings to a plot."""

    def combine(self, parts: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return a plot for each of (plots, repetitions) sets of parts."""

    def of_planes(self, plots: np.ndarray, planes: slice) -> np.ndarray:
        """Return parts or plots with only these planes."""

    def pixels(self, plots: np.ndarray) -> np.ndarray:
        """Return uint8 (plots, size, size, planes)."""


@dataclass(frozen=True)
class PictureDrawer:
    """A drawer that shows the pictures of a plot set as they are. It only fits them into the `frame`."""

    channels: list[int]
    frame: Frame
    shows_each: ClassVar = True

    def parts(self, scaled: np.ndarray) -> np.ndarray:
        """Return the pictures of the channels that are drawn."""
        return of_channels(scaled, self.channels)

    def combine(self, parts: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return each set's one picture."""
        return parts[sets[:, 0]]

    def of_planes(self, plots: np.ndarray, planes: slice) -> np.ndarray:
        """Return the pictures of only these planes' channels."""
        return of_channels(plots, range(len(self.channels))[planes])

    def pixels(self, plots: np.ndarray) -> np.ndarray:
        """Return uint8 (plots, size, size, planes)."""
        return pixels_of(plots, self.frame)


@dataclass(frozen=True)
class PixelDrawer(PictureDrawer):
    """A drawer of pictures that are in memory, as uint8 (plots, rows, columns, channels, colours)."""

    def parts(self, scaled: np.ndarray) -> np.ndarray:
        """Return the pixels of the channels that are drawn."""
        return scaled if self.channels == list(range(scaled.shape[3])) else scaled[:, :, :, self.channels]

    def of_planes(self, plots: np.ndarray, planes: slice) -> np.ndarray:
        """Return the pixels of only these planes' channels."""
        return plots[:, :, :, planes]

    def pixels(self, plots: np.ndarray) -> np.ndarray:
        """Return uint8 (plots, size, size, planes)."""
        return self.frame.fit(np.ascontiguousarray(plots))


@dataclass(frozen=True)
class AverageDrawer:
    """A drawer of the average of each set of flashes, on the electrodes' own waveforms.

    Each channel is drawn with the rows and columns of a `panel`, and then fitted into the `frame`.
    """

    channels: list[int]
    settings: PlotSettings
    _: KW_ONLY
    panel: Shape = (SIZE, SIZE)
    frame: Frame = field(default_factory=Frame)
    shows_each: ClassVar = False

    def parts(self, scaled: np.ndarray) -> np.ndarray:
        """Return the segments of the channels that are drawn."""
        return scaled[:, self.channels]

    def combine(self, parts: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return each set's average."""
        return average(parts, sets)

    def combine_sums(self, sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Return what `combine` does, from each set's sum of parts and their number."""
        return average_of_sums(sums, counts)

    def of_planes(self, plots: np.ndarray, planes: slice) -> np.ndarray:
        """Return the waveforms of only these planes."""
        return plots[:, planes]

    def pixels(self, plots: np.ndarray) -> np.ndarray:
        """Return uint8 (plots, size, size, planes)."""
        return self.frame.fit(draw_panels(plots, self.settings, self.panel))


@dataclass(frozen=True)
class WhitenedDrawer(AverageDrawer):
    """A drawer of whitened flashes. It divides their sum by the root of their number, so the noise keeps its size."""

    whitening: Whitening

    def parts(self, scaled: np.ndarray) -> np.ndarray:
        """Return the whitened segments."""
        # In single precision the rounding depends on the batch, and `render` would differ from `spell` by a pixel.
        return self.whitening.whiten(self._deviations(scaled.astype(np.float64)))

    def combine(self, parts: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return each set's normalised sum."""
        return normalised_sum(parts, sets)

    def combine_sums(self, sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """Return what `combine` does, from each set's sum of parts and their number."""
        return average_of_sums(sums, counts, normalised=True)

    def _deviations(self, scaled: np.ndarray) -> np.ndarray:
        return self.whitening.deviations(shorten(scaled, self.channels))

    def evidence_on_electrodes(
        self, columns: np.ndarray, plots: np.ndarray, scaled: np.ndarray, sets: np.ndarray, slope: float
    ) -> np.ndarray:
        """Move the evidence in the pixel `columns` of whitened plots to (plots, channels, 150) on the electrodes.

        The `plots` are those of these `sets` of `scaled` flashes, and `slope` is that of the probability scaling.
        """
        # A column's evidence over its height is a slope, and slopes pass back through a linear map exactly.
        spline = to_columns(plots.shape[-1], columns.shape[-1])
        heights, pixel = plots @ spline, self.settings.span / self.panel[0]
        slopes = (columns * heights / (heights**2 + (pixel / 4) ** 2)) @ spline.T
        deviations = normalised_sum(self._deviations(scaled), sets)
        gain = np.sqrt((sets >= 0).sum(axis=-1)) * slope
        spread = spread_over_columns(plots.shape[-1])
        return gain[:, None, None] * (self.whitening.to_electrodes(slopes) * deviations) @ spread

    def unwhitening(self, shape: tuple[int, ...]) -> np.ndarray:
        """Return the offset, then the matrix, from a flat whitened flash to a flat scaled one of this shape."""
        whitening = self.whitening
        rows = np.linalg.pinv(whitening.mix) @ np.linalg.inv(whitening.root).reshape(-1, *whitening.response.shape)
        affine = np.zeros((len(rows) + 1, *shape), np.float32)
        affine[:, self.channels] = np.r_[whitening.centre[None], rows] @ np.linalg.pinv(shortening(shape[1]))
        return affine.reshape(len(affine), -1)
