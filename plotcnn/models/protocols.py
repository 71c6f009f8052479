"""Protocols for the abilities that only some methods have. A caller asks for the ability, and never for a class."""

from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from ..plots.drawing import PlotSettings
from ..plots.framing import Frame


@runtime_checkable
class Adaptable(Protocol):
    """A method that can learn from more flashes without the earlier ones."""

    def adapted(self, X: np.ndarray, targets: np.ndarray, certainty: float = 1.0) -> Self:
        """Return a copy that has also learned these flashes, each weighing `certainty` times a labelled one."""


@runtime_checkable
class Distilled(Protocol):
    """A method that, where it has a probability scaling, learned from a linear teacher, which is far quicker to ask."""

    def teacher_scores(self, X: np.ndarray) -> np.ndarray:
        """Return the teacher's log odds of each flash."""


@runtime_checkable
class ScoresUndrawn(Protocol):
    """A method that can work out what it reads from a plot without drawing it, which is far quicker."""

    def undrawn_scores(self, X: np.ndarray) -> np.ndarray:
        """Return `log_odds` without drawing, and so without the rounding of the pixels."""


@runtime_checkable
class Whitens(Protocol):
    """A method that may draw something other than the electrodes' own waveforms."""

    def unwhitening(self) -> np.ndarray | None:
        """Return the offset, then the matrix, from a flat whitened flash to a flat scaled one; None for plain plots."""


@runtime_checkable
class Exportable(Protocol):
    """A method whose net can be given as a Keras model."""

    @property
    def exported_shape(self) -> tuple[int, ...]:
        """The shape of one input of that model."""

    def to_keras(self) -> Any:
        """Return the trained net as a new Keras model."""


@runtime_checkable
class KeepsTrainingPlots(Protocol):
    """A method that keeps a few of the pictures that it was trained on, until it is stored."""

    def training_plots(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the kept pictures as uint8 (plots, size, size, channels or 1, colours), with labels from 0 to 1."""


@runtime_checkable
class ReadsPixels(Protocol):
    """A method that can read pictures as they were drawn."""

    @property
    def frame(self) -> Frame:
        """How the channels' plots are put into the net's input."""

    def score_pixels(self, pixels: np.ndarray) -> np.ndarray:
        """Return the score of each of uint8 (plots, rows, columns, channels, colours)."""

    def check_enough(self, repetitions: int) -> None:
        """Warn if it has learned from pictures of more flashes than a recording has for each code."""


@runtime_checkable
class Explainable(Protocol):
    """A method that can say which part of a waveform gave a score."""

    @property
    def plot_settings(self) -> PlotSettings | None:
        """The settings with which the method draws what it reads; None if it reads the signal."""

    def scaled(self, X: np.ndarray) -> np.ndarray:
        """Return X on the scale that the method learned in training."""

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return (sets, channels, 150): what each plot's pixel columns add to the score of (sets, repetitions)."""
