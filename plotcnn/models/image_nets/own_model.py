"""The model that is a user's own Keras net."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import PlotcnnError, about
from ...core.progress import say
from ...plots.pictures import RGB
from ..registry import OWN_NET
from .engines import Engine, choose_engine
from .paper_model import Weights
from .saved_net import SavedNet

if TYPE_CHECKING:
    from .keras_engine import KerasEngine

_NET = "net.keras"  # among the stored arrays: the bytes of that file
_LINE = "net.line"  # among the stored arrays: the slope and the offset that bring its logit to the teacher's scale


@dataclass
class OwnModel:
    """The user's `net`, as `KerasNet` takes it. `untrained` finds out the other fields, which the estimator keeps."""

    net: Any
    custom_objects: Mapping[str, Any]
    own_layers: Mapping[str, Any]
    gives_probability: bool
    parameters: int = 0
    _before_training: SavedNet = field(init=False, repr=False)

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

    def choose_colours(self, channels: int, colours: int) -> int:
        """Return 1 for a net that takes a plane for each channel, 3 for one that takes three, and else `colours`."""
        from .net_checks import planes_of

        taken = planes_of(self._load(self._save_untrained(channels * colours)))
        if taken == channels and colours > 1:
            say(f"{self.name} takes one plane for each channel, so the pictures are made grey.")
        return {channels: 1, channels * RGB: RGB}.get(taken or 0, colours)

    def untrained(self, planes: int, engine: str, *, dropout: float, seed: int, callbacks: Sequence[Any]) -> Engine:
        """Return a checked copy of the net in the Keras engine. It keeps its own dropout."""
        from ..backend import seeded
        from .keras_engine import KerasEngine
        from .net_checks import check_net, gives_probability

        with seeded(seed):
            model = self._load(self._save_untrained(planes))
            with about(self.name):
                check_net(model, planes)
        self.gives_probability = gives_probability(model, planes)
        self.parameters = int(model.count_params())
        self._before_training = SavedNet.of(model, self.name)
        return KerasEngine(model, callbacks, gives_probability=self.gives_probability)

    def to_arrays(self, net: int, trained: Engine, slope: np.float32, offset: np.float32) -> Weights:
        """Return the bytes of its `.keras` file, and the slope and the offset."""
        # The model that was fitted would be saved with its optimiser, which is twice its size.
        model = self._load(self._before_training)
        model.set_weights(trained.weights())
        return {_NET: np.frombuffer(SavedNet.of(model, self.name).content, np.uint8), _LINE: np.array([slope, offset])}

    def trained(self, weights: Weights, net: int, engine: str) -> Engine:
        """Return the stored net in the Keras engine."""
        return self.in_keras(weights, net)

    def in_keras(self, weights: Weights, net: int) -> "KerasEngine":
        """Return the stored net in the Keras engine."""
        from .keras_engine import KerasEngine

        slope, offset = weights[_LINE].tolist()
        return KerasEngine(self.load(weights), gives_probability=self.gives_probability, slope=slope, offset=offset)

    def load(self, weights: Weights) -> Any:
        """Return the stored net as a new Keras model."""
        return self._load(SavedNet(self.name, weights[_NET].tobytes()))

    def _save_untrained(self, planes: int) -> SavedNet:
        """Return the user's net as a file's bytes, building it for so many planes if it is a function."""
        from ..backend import keras, usual_settings
        from .net_checks import own_layers

        net = self.net
        if isinstance(net, SavedNet):
            return net
        if isinstance(net, str | Path):
            return SavedNet.read(net)
        if callable(net) and not isinstance(net, keras.Model):
            with usual_settings():
                net = net(planes) if _takes_an_argument(net) else net()
        if not isinstance(net, keras.Model):
            raise PlotcnnError(
                f"the net is {type(net).__name__}. Give a Keras model, a function that returns one, or a .keras file."
            )
        self.own_layers = own_layers(net)
        with about(self.name):
            return SavedNet.of(net, self.name)

    def _load(self, saved: SavedNet) -> Any:
        with about(self.name):
            return saved.load({**self.own_layers, **self.custom_objects})


def _takes_an_argument(build: Any) -> bool:
    try:
        inspect.signature(build).bind(0)
    except TypeError:
        return False
    first = next(iter(inspect.signature(build).parameters.values()))
    return first.default is first.empty or first.name == "planes"
