"""The model that is a user's own Keras net."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import PlotcnnError, about
from ...plots.framing import SIZE, SIZES
from ..registry import OWN_NET
from .engines import Engine, choose_engine
from .paper_model import Declared, Weights
from .saved_net import SavedNet

if TYPE_CHECKING:
    from .keras_engine import KerasEngine

_NET = "net.keras"  # among the stored arrays: the bytes of that file
_LINE = "net.line"  # among the stored arrays: the slope and the offset that bring its logit to the teacher's scale


@dataclass
class OwnModel:
    """The user's `net`, as `KerasNet` takes it, for plots of `size` pixels a side whose white is `white`.

    `untrained` finds out what is not known of the other fields, which the estimator keeps.
    """

    net: Any
    custom_objects: Mapping[str, Any]
    own_layers: Mapping[str, Any]
    gives_probability: bool
    size: int = SIZE
    white: int | None = None
    parameters: int = 0
    _before_training: SavedNet | None = field(default=None, init=False, repr=False)

    @property
    def name(self) -> str:
        """The net's name in messages, reports and tables: that of the file, the model or the function."""
        if isinstance(self.net, str | Path):
            return Path(self.net).name
        return str(getattr(self.net, "name", None) or getattr(self.net, "__name__", OWN_NET))

    def choose_engine(self, asked: str, *, callbacks: bool = False) -> str:
        """Return "keras", the one engine that can run it."""
        if asked == "fast":
            raise PlotcnnError("the fast engine runs only the paper's three nets. Leave out --engine.")
        return choose_engine("keras" if asked == "auto" else asked)

    def declared_input(self, planes: int) -> Declared:
        """Return the size and the planes of the net's input, as far as it has one that could be a plot's."""
        if isinstance(self.net, SavedNet | str | Path):
            shapes = self._source(planes).input_shapes()
        else:
            from ..backend import seeded
            from .net_checks import input_shapes

            with seeded(0):  # building a net draws on the user's own random numbers
                shapes = input_shapes(self._source(planes))
        if len(shapes) != 1 or len(shapes[0]) != 3:
            return Declared()
        rows, columns, taken = shapes[0]
        size = rows or columns
        if size and not (SIZES[0] <= size <= SIZES[1] and columns in (None, size)):
            raise PlotcnnError(
                f"{self.name}: takes an input of shape {shapes[0]}. Plots are square, and the limits are {SIZES[0]} "
                f"and {SIZES[1]} pixels a side. Start it with keras.Input({(SIZE, SIZE, planes)})."
            )
        return Declared(size, taken)

    def untrained(self, planes: int, engine: str, *, dropout: float, seed: int, callbacks: Sequence[Any]) -> Engine:
        """Return a copy of the net in the Keras engine. It keeps its own dropout."""
        from ..backend import seeded
        from .keras_engine import KerasEngine

        if self._before_training is None:
            model = self._checked(planes, seed)
        else:
            with seeded(seed):
                model = self._load(self._before_training)
        return KerasEngine(model, callbacks, gives_probability=self.gives_probability, white=self.white or 1)

    def to_tune(self, weights: Weights, net: int, gain: float) -> "OwnModel":
        """Have new nets start as the stored one, which was checked then. Its slope was stored beside it, not in it."""
        self._before_training = self._stored(weights)
        return self

    def _checked(self, planes: int, seed: int) -> Any:
        """Return a checked copy of the user's net, and find out how it takes pixels and what it gives."""
        from ..backend import seeded
        from .net_checks import check_net, gives_probability, warn_of_augmentation
        from .pixel_range import find_pixel_range

        shape = (self.size, self.size, planes)
        with seeded(seed):
            model = self._load(self._save(self._source(planes)), shape)
            with about(self.name):
                check_net(model, shape)
                self.gives_probability = gives_probability(model, shape)
        self.white = self.white or find_pixel_range(model, shape, self.name)
        warn_of_augmentation(model, self.name)
        self.parameters = int(model.count_params())
        self._before_training = self._save(model)
        return model

    def to_arrays(self, net: int, trained: Engine, slope: np.float32, offset: np.float32) -> Weights:
        """Return the bytes of its `.keras` file, and the slope and the offset."""
        # The model that was fitted would be saved with its optimiser, which is twice its size.
        assert self._before_training is not None
        model = self._load(self._before_training)
        model.set_weights(trained.weights())
        return {_NET: np.frombuffer(self._save(model).content, np.uint8), _LINE: np.array([slope, offset])}

    def trained(self, weights: Weights, net: int, engine: str) -> Engine:
        """Return the stored net in the Keras engine."""
        return self.in_keras(weights, net)

    def in_keras(self, weights: Weights, net: int) -> "KerasEngine":
        """Return the stored net in the Keras engine."""
        from .keras_engine import KerasEngine

        slope, offset = weights[_LINE].tolist()
        how: dict[str, Any] = {"gives_probability": self.gives_probability, "white": self.white or 1}
        return KerasEngine(self.load(weights), slope=slope, offset=offset, **how)

    def load(self, weights: Weights) -> Any:
        """Return the stored net as a new Keras model."""
        return self._load(self._stored(weights))

    def _stored(self, weights: Weights) -> SavedNet:
        return SavedNet(self.name, weights[_NET].tobytes())

    def exported(self, weights: Weights, shape: tuple[int, ...]) -> Any:
        """Return the stored net as a new Keras model that takes pixels from 0 to 1, as every exported net does."""
        from ..backend import keras, usual_settings

        model = self.load(weights)
        if self.white in (None, 1):
            return model
        with usual_settings():
            pixels = keras.Input(shape)
            return keras.Model(pixels, model(keras.layers.Rescaling(self.white)(pixels)))

    def _source(self, planes: int) -> Any:
        """Return the user's net as a file's bytes or as a model, building it for so many planes if it is a function."""
        net = self.net
        if isinstance(net, SavedNet):
            return net
        if isinstance(net, str | Path):
            return SavedNet.read(net)
        from ..backend import keras, usual_settings

        if callable(net) and not isinstance(net, keras.Model):
            with usual_settings():
                net = net(planes) if _takes_an_argument(net) else net()
        if not isinstance(net, keras.Model):
            raise PlotcnnError(
                f"the net is {type(net).__name__}. Give a Keras model, a function that returns one, or a .keras file."
            )
        return net

    def _save(self, net: Any) -> SavedNet:
        """Return a net as a file's bytes, and remember the classes that are needed to load it again."""
        from .net_checks import own_layers

        if isinstance(net, SavedNet):
            return net
        self.own_layers = {**self.own_layers, **own_layers(net)}
        with about(self.name):
            return SavedNet.of(net, self.name)

    def _load(self, saved: SavedNet, shape: tuple[int, ...] = ()) -> Any:
        with about(self.name):
            return saved.load({**self.own_layers, **self.custom_objects}, shape)


def _takes_an_argument(build: Any) -> bool:
    try:
        inspect.signature(build).bind(0)
    except TypeError:
        return False
    first = next(iter(inspect.signature(build).parameters.values()))
    return first.default is first.empty or first.name == "planes"
