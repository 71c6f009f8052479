"""The interface of a plot net's model, and the model that is one of the paper's three nets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from ...core.errors import PlotcnnError
from ...plots.framing import SIZE
from .engines import Engine, choose_engine
from .layers import build_with_weights, first_weights
from .streams import Stream

if TYPE_CHECKING:
    from .keras_engine import KerasEngine

Weights = Mapping[str, np.ndarray]


class Declared(NamedTuple):
    """The `size` and the `planes` that a net takes. Each is None if any will do."""

    size: int | None = None
    planes: int | None = None


class Model(Protocol):
    """A net's layers. It puts them into an engine, and says how their weights are stored. `net` counts voting nets."""

    def choose_engine(self, asked: str, *, callbacks: bool = False) -> str:
        """Return "keras" or "fast", or refuse an engine that cannot run it."""

    def declared_input(self, planes: int) -> Declared:
        """Return the size and the planes that it must get, if it is offered so many planes."""

    def untrained(self, planes: int, engine: str, *, dropout: float, seed: int, callbacks: Sequence[Any]) -> Engine:
        """Return a new net in its engine."""

    def to_tune(self, weights: Weights, net: int, gain: float) -> "Model":
        """Return the model whose new nets start as this stored one. `gain` undoes the slope that it was stored with."""

    def to_arrays(self, net: int, trained: Engine, slope: np.float32, offset: np.float32) -> Weights:
        """Return the arrays that a run stores for a trained net, whose logit is to be times `slope` plus `offset`."""

    def trained(self, weights: Weights, net: int, engine: str) -> Engine:
        """Return a stored net in an engine."""

    def in_keras(self, weights: Weights, net: int) -> "KerasEngine":
        """Return a stored net in the Keras engine."""


@dataclass(frozen=True)
class PaperModel:
    """VGG16, SV16 or MSV16, for plots of `size` pixels a side. At the paper's size, either engine can run it.

    A new net has the weights of `start`, or else random ones.
    """

    arch: str
    size: int = SIZE
    start: Sequence[np.ndarray] = ()

    def choose_engine(self, asked: str, *, callbacks: bool = False) -> str:
        """Return "keras" or "fast"."""
        if self.size == SIZE:
            return choose_engine(asked, callbacks=callbacks)
        if asked == "fast":
            raise PlotcnnError(f"the fast engine reads only plots of {SIZE} pixels. Leave out --engine, or --size.")
        return choose_engine("keras" if asked == "auto" else asked)

    def declared_input(self, planes: int) -> Declared:
        """Return no demands, since its layers are built to fit."""
        return Declared()

    def untrained(self, planes: int, engine: str, *, dropout: float, seed: int, callbacks: Sequence[Any]) -> Engine:
        """Return a new net in its engine. Both engines start from the same weights."""
        rng = Stream.WEIGHTS.rng(seed)
        weights = [array.copy() for array in self.start] or first_weights(self.arch, planes, rng, self.size)
        if engine == "keras":
            from .keras_engine import KerasEngine

            return KerasEngine(build_with_weights(self.arch, weights, dropout, seed, self.size), callbacks)
        from .fast.engine import FastEngine

        return FastEngine(weights, dropout, rng)

    def to_tune(self, weights: Weights, net: int, gain: float) -> "PaperModel":
        """Return the model whose new nets start as this stored one, with its last layer times `gain`."""
        *arrays, kernel, bias = arrays_of_net(weights, net)
        return replace(self, start=[*arrays, kernel * np.float32(gain), bias * np.float32(gain)])

    def to_arrays(self, net: int, trained: Engine, slope: np.float32, offset: np.float32) -> Weights:
        """Return an array for each kernel and bias. The slope and the offset go into the last layer."""
        *arrays, kernel, bias = trained.weights()
        arrays += [kernel * slope, bias * slope + offset]
        return {f"net{net}_{layer:02d}": array for layer, array in enumerate(arrays)}

    def trained(self, weights: Weights, net: int, engine: str) -> Engine:
        """Return a stored net in an engine."""
        if engine == "keras":
            return self.in_keras(weights, net)
        from .fast.engine import FastEngine

        return FastEngine(arrays_of_net(weights, net))

    def in_keras(self, weights: Weights, net: int) -> "KerasEngine":
        """Return a stored net in the Keras engine."""
        from .keras_engine import KerasEngine

        return KerasEngine(build_with_weights(self.arch, arrays_of_net(weights, net), size=self.size))


def arrays_of_net(weights: Weights, net: int) -> list[np.ndarray]:
    """Return the arrays of one of the paper's nets, in the order of its layers."""
    return [array for name, array in sorted(weights.items()) if name.startswith(f"net{net}_")]
