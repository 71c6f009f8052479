"""A plot net's evidence in each pixel column of each channel's plot, whatever frame the net reads them in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.progress import track
from ...plots.drawing import SIZE, PlotSettings, spread_over_columns
from ...plots.framing import Frame
from ...plots.pictures import are_pictures
from ...preprocessing.averaging import total
from .drawers import Drawer, WhitenedDrawer
from .gradients import pixel_evidence
from .keras_engine import KerasEngine
from .voting import planes_of_net

_COMPARED = 48  # plots, whose mean shows what they all share


@dataclass(frozen=True)
class ColumnEvidence:
    """An explainer of the `nets` that read what the `drawer` draws. `settings` is None for other people's pictures.

    Each net is built only when its turn comes, since there may be one for every channel.
    """

    nets: Sequence[Callable[[], KerasEngine]]
    drawer: Drawer
    frame: Frame
    settings: PlotSettings | None

    def of_examples(self, scaled: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return (sets, channels, 150) where each example is a plot, and a set's evidence is the sum of its own."""
        parts = self.drawer.parts(scaled)
        members = np.unique(sets[sets >= 0])
        each = np.zeros((len(parts), len(self.drawer.channels), SIZE))
        each[members] = _usual_width(self._of_plots(parts[members], usual=parts[:: -(-len(parts) // _COMPARED)]))
        return total(each, sets)

    def of_averages(self, scaled: np.ndarray, sets: np.ndarray, slope: float) -> np.ndarray:
        """Return (sets, channels, 150) where each set is one plot. `slope` is that of the probability scaling."""
        parts = self.drawer.parts(scaled)
        plots = self.drawer.combine(parts, sets)
        at_random = np.random.default_rng(0).integers(len(parts), size=(_COMPARED, sets.shape[-1]))
        columns = self._of_plots(plots, usual=self.drawer.combine(parts, at_random))
        if isinstance(self.drawer, WhitenedDrawer):
            return self.drawer.evidence_on_electrodes(columns, plots, scaled, sets, slope)
        return _usual_width(columns)

    def _of_plots(self, plots: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """Return the evidence in each panel's own pixel columns, as (plots, planes, columns)."""
        found = []
        for net, build in enumerate(self.nets):
            own = planes_of_net(net, len(self.nets))
            read = self.drawer.of_planes(plots, own)
            panels = len(read[0].channels) if are_pictures(read) else read.shape[1]
            each = (self.drawer.pixels(read[[at]])[0] for at in track(range(len(plots)), "Explaining"))
            by_pixel = pixel_evidence(build().logits, each, self._neutral(self.drawer.of_planes(usual, own)))
            found.append([self.frame.split(pixels, panels).sum(axis=(0, 3)).T for pixels in by_pixel])
        return np.concatenate(found, axis=1) / len(found)

    def _neutral(self, usual: np.ndarray) -> np.ndarray | float:
        """Return the plot that speaks for nothing. Among our filled plots that is an empty one, of a flat waveform.

        Otherwise it is the mean of the `usual` plots, so that their axes, their text and the mere ink of a line do not
        count.
        """
        is_filled = self.settings is not None and self.settings.style == "area"
        if is_filled or isinstance(self.drawer, WhitenedDrawer):
            return self.frame.ground
        return self.drawer.pixels(usual).mean(axis=0)


def _usual_width(columns: np.ndarray) -> np.ndarray:
    """Share the evidence of a panel's pixel columns out over 150, whatever its width."""
    return columns if columns.shape[-1] == SIZE else columns @ spread_over_columns(columns.shape[-1])
