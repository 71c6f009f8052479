"""The test examples in the form in which a method reads them, so that a part of one can be put into another.

The values of any example end in the axes (channels, columns), where a column is a sample or a column of pixels.
"""

from typing import Protocol

import numpy as np

from ...core.errors import count
from ...core.layout import ODDBALL
from ...models.base import Classifier
from ...models.protocols import ReadsPixels
from ...plots.pictures import profiles_of
from ...plots.plot_set import PlotSet
from ...preprocessing.example_kind import ExampleKind
from ...preprocessing.example_set import ExampleSet
from .curves import Curves
from .windows import Windows

_SURVEYED = 24  # pictures of each class, in which the curves are looked for
_MOST_AVERAGED = 100  # pictures of each class, for the mean waveforms


class Examples(Protocol):
    """Labelled examples that a trained method can score. `curves` is where they run in pictures, if that is known."""

    labels: np.ndarray
    windows: Windows
    curves: Curves | None
    unit: str  # of the mean waveforms

    def values(self, places: np.ndarray) -> np.ndarray:
        """Return the examples at these places, as (examples, ..., channels, columns)."""

    def scores(self, values: np.ndarray) -> np.ndarray:
        """Return the method's score of each example."""

    def mean_waveforms(self) -> np.ndarray:
        """Return the mean non-target and the mean target, as (2, channels, columns)."""

    def describe(self) -> str:
        """Return how many examples there are, and of what kind."""


def examples_for(classifier: Classifier, test: ExampleSet, rate: float | None) -> Examples:
    """Return the test's examples as this method reads them. `rate` is the columns a second of others' pictures."""
    if isinstance(test, PlotSet):
        assert isinstance(classifier, ReadsPixels)
        return PictureExamples(classifier, test, rate)
    return FlashExamples(classifier, test)


class FlashExamples:
    """Single flashes, or for a method that reads averages the (repetitions, channels, samples) behind each."""

    curves: Curves | None = None
    unit = "Amplitude (SDs)"

    def __init__(self, classifier: Classifier, test: ExampleSet) -> None:
        self._classifier = classifier
        self._test = test
        # Unfiltered epochs ride on offsets, which would make a step at each end of a window.
        self._X = test.X - classifier.scale_.level * test.X.mean(axis=-1, keepdims=True)
        if classifier.adds_flashes:
            self._sets, self.labels = np.arange(len(test))[:, None], test.targets
        else:
            self._sets, self.labels = _whole_sets(*test.labelled_sets())
        self.windows = Windows(1000 * np.arange(test.X.shape[-1]) / test.setup.preprocessing.sfreq, timed=True)

    def values(self, places: np.ndarray) -> np.ndarray:
        """Return the examples at these places, as (examples, repetitions, channels, samples)."""
        return self._X[self._sets[places]]

    def scores(self, values: np.ndarray) -> np.ndarray:
        """Return the method's score of each flash or average."""
        flashes = values.reshape(-1, *values.shape[2:])
        if self._classifier.adds_flashes:
            return self._classifier.log_odds(flashes)
        summands = self._classifier.summands(flashes)
        sums = summands.reshape(*values.shape[:2], *summands.shape[1:]).sum(axis=1)
        return self._classifier.score_sums(sums, np.full(len(values), values.shape[1]), ODDBALL)

    def mean_waveforms(self) -> np.ndarray:
        """Return the mean non-target and the mean target, in the training's standard deviations."""
        scaled = self._classifier.scale_.apply(self._X)
        return np.array([scaled[self._test.targets == label].mean(axis=0) for label in (0, 1)])

    def describe(self) -> str:
        """Return how many examples there are, and of what kind."""
        kind = ExampleKind.AVERAGE if self._sets.shape[1] > 1 else self._test.kind
        return count(len(self.labels), "single flash" if kind is ExampleKind.FLASH else kind)


def _whole_sets(sets: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return sets that all have one size, and their labels. A set that lacks flashes has some of its own twice.

    One with less than half of its class's usual number is left out, as the end of an oddball task may be.
    """
    sizes = (sets >= 0).sum(axis=1)
    usual = np.array([np.median(sizes[labels == label]) for label in (0, 1)])
    kept = 2 * sizes >= usual[labels]
    size = int(usual.max())
    return np.array([np.resize(own[own >= 0], size) for own in sets[kept]]), labels[kept]


class PictureExamples:
    """Pictures as they were drawn. The values of each are (rows, colours, channels, columns)."""

    unit = "Height of the ink"

    def __init__(self, classifier: ReadsPixels, test: PlotSet, rate: float | None) -> None:
        self._classifier = classifier
        self._pictures = test.X
        self._colours = min(classifier.frame.colours, max(picture.colours for picture in test.X))
        self.labels = test.targets
        surveyed = self.values(np.concatenate([self._spread(label, _SURVEYED) for label in (0, 1)]))
        self.curves = Curves.find(surveyed)
        self.windows = self._windows(surveyed.shape[-1], test, rate)

    def _spread(self, label: int, most: int) -> np.ndarray:
        """Return the places of so many pictures of one class, from all through the test. Few are taken twice."""
        places = np.flatnonzero(self.labels == label)
        return places[np.linspace(0, len(places) - 1, most).astype(int)]

    def _windows(self, width: int, test: PlotSet, rate: float | None) -> Windows:
        drawing = self._pictures[0].drawing
        if drawing.origin.plots:
            last = 1000 * (drawing.samples - 1) / test.setup.preprocessing.sfreq
            return Windows(np.linspace(0, last, width), timed=True)
        curve = self.curves.columns if self.curves else slice(0, width)
        places = np.full(width, np.nan)
        along = np.arange(curve.stop - curve.start) + 0.5
        if not (rate and drawing.width):
            places[curve] = 100 * along / len(along)
            return Windows(places, timed=False)
        in_the_file = along * drawing.width / width - 0.5  # the middle of its first column is the flash
        places[curve] = 1000 * in_the_file.clip(0) / rate
        return Windows(places, timed=True)

    def values(self, places: np.ndarray) -> np.ndarray:
        """Return the pictures at these places, as (pictures, rows, colours, channels, columns)."""
        pixels = np.array([picture.pixels(self._colours) for picture in self._pictures[places]])
        return pixels.swapaxes(2, 4)

    def scores(self, values: np.ndarray) -> np.ndarray:
        """Return the net's score of each picture."""
        return self._classifier.score_pixels(values.swapaxes(2, 4))

    def mean_waveforms(self) -> np.ndarray:
        """Return the mean height of the ink in the non-targets and in the targets."""
        means = np.array([self._mean_height(np.unique(self._spread(label, _MOST_AVERAGED))) for label in (0, 1)])
        usual = means[0][:, np.isfinite(self.windows.places)].mean(axis=-1, keepdims=True)
        return means - usual

    def _mean_height(self, places: np.ndarray) -> np.ndarray:
        """Return the mean of these pictures' waveforms. Other people's may have axes, whose ink does not count."""
        if self.curves and not self._pictures[0].drawing.origin.plots:
            return np.mean([self.curves.heights(self.values(place)[0]) for place in places[:, None]], axis=0)
        return profiles_of(self._pictures[places], len(self.windows.places)).mean(axis=0)

    def describe(self) -> str:
        """Return how many pictures there are."""
        return count(len(self.labels), "picture")
