"""What only some methods can do. A caller asks for the ability, and never for a class."""

from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from ..plots.drawing import PlotSettings


@runtime_checkable
class Adaptable(Protocol):
    """It can learn from more flashes without the earlier ones."""

    def adapted(self, X: np.ndarray, targets: np.ndarray, certainty: float = 1.0) -> Self:
        """A copy that has also learned these flashes, each counting `certainty` times as much as a labelled one."""


@runtime_checkable
class Distilled(Protocol):
    """Where it is calibrated, it learned from a linear teacher, which is far quicker to ask."""

    def teacher_scores(self, X: np.ndarray) -> np.ndarray:
        """The teacher's log odds of each flash."""


@runtime_checkable
class ScoresUndrawn(Protocol):
    """What it reads from a plot can be worked out without drawing it, which is far quicker."""

    def undrawn_scores(self, X: np.ndarray) -> np.ndarray:
        """`log_odds`, but for the rounding of the pixels."""


@runtime_checkable
class Whitens(Protocol):
    """It may draw something other than the electrodes' own waveforms."""

    def unwhitening(self) -> np.ndarray | None:
        """The offset, then the matrix, from a flat whitened flash to a flat scaled one; None for plain plots."""


@runtime_checkable
class Exportable(Protocol):
    """It is a Keras net."""

    def to_keras(self) -> Any:
        """The trained net as a new Keras model."""


@runtime_checkable
class KeepsTrainingPlots(Protocol):
    """It keeps a few of the pictures that it was trained on, until it is stored."""

    def training_plots(self) -> tuple[np.ndarray, np.ndarray] | None:
        """uint8 (plots, 150, 150, channels, colours), and their labels from 0 to 1."""


@runtime_checkable
class Explainable(Protocol):
    """It can say which part of a waveform gave a score."""

    @property
    def plot_settings(self) -> PlotSettings | None:
        """How it draws what it reads; None if it reads the signal."""

    def scaled(self, X: np.ndarray) -> np.ndarray:
        """X on its own scale."""

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(sets, channels, 150): what each pixel column of each plot adds to the score of (sets, repetitions)."""
