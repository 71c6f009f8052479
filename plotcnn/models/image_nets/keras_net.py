"""The estimator for a user's own Keras model."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError, about
from ...core.progress import say
from ...plots.pictures import RGB
from ..arguments import check_choice
from ..registry import OWN_NET
from ..state import Stored
from .classifier import PlotClassifier
from .engines import ENGINES, Engine
from .saved_net import SavedNet

if TYPE_CHECKING:
    from .keras_engine import KerasEngine

_NET = "net.keras"  # in `weights_`: the bytes of that file
_LINE = "net.line"  # in `weights_`: the slope and the offset that bring its logit to the teacher's scale


class KerasNet(PlotClassifier):
    """Your own Keras model, trained on the plots under any recipe.

    Parameters
    ----------
    net : keras.Model, function or path
        It takes (150, 150, planes) pixels from 0 to 1, and gives one logit or one probability. Training starts from
        its weights, on a copy. A function builds the model, and is given the number of planes if it takes an argument.
        A path is that of a `.keras` file, which is loaded in safe mode.
    recipe : {"tuned", "paper", "as-drawn"}
        Whitened plots and augmented examples, with probability scaling; as the paper trains MSV16; or the plots that
        `render` draws. Under the last, X may also be (plots, 150, 150, planes) pixels.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    learning_rate : float, optional
        Adam's; by default the recipe's. Whatever the model was compiled with is not used.
    batch_size : int, optional
        Plots a step; by default the recipe's.
    style, scale : str, optional
        Replace those of the recipe's `PlotSettings`.
    engine : {"auto", "keras"}
        It is always Keras.
    callbacks : list of keras.callbacks.Callback, optional
        They go to Keras' `fit`. One that monitors `val_loss` gets it from the last fifth of the training letters.
    custom_objects : dict, optional
        What Keras needs to load the model. The layers of a model that is given in Python are found by themselves.
    seed : int
        Decides the examples and the dropout, and the first weights of a model that a function builds.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    Attributes
    ----------
    plots_ : PlotSettings
        How its plots are drawn.

    Examples
    --------
    >>> import drugging, keras, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> net = keras.Sequential([keras.layers.AveragePooling2D(15), keras.layers.Flatten(), keras.layers.Dense(1)])
    >>> KerasNet(net, epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = OWN_NET
    _stored: ClassVar = {
        "parameters": Stored("parameters_"),
        "gives_probability": Stored("gives_probability_"),
        # A run lists their names. The classes themselves are code, which whoever opens it must bring.
        "own_layers": Stored("own_layers_", write=sorted, read=lambda names: {}),
    }

    def __init__(
        self,
        net: Any = None,
        *,
        recipe: str = "tuned",
        balance: str = "duplicate",
        epochs: int | None = None,
        learning_rate: float | None = None,
        batch_size: int | None = None,
        style: str | None = None,
        scale: str | None = None,
        engine: str = "auto",
        callbacks: Sequence[Any] | None = None,
        custom_objects: Mapping[str, Any] | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        super().__init__(
            recipe=recipe,
            balance=balance,
            epochs=epochs,
            learning_rate=learning_rate,
            batch_size=batch_size,
            style=style,
            scale=scale,
            engine=engine,
            callbacks=callbacks,
            seed=seed,
            random_state=random_state,
        )
        self.net = net
        self.custom_objects = custom_objects

    @property
    def name(self) -> str:
        """That of the file, the model or the function."""
        return name_of(self.net)

    def stored_options(self) -> dict[str, Any]:
        """The net is among the weights, and is only named here."""
        options = super().stored_options() | {"net": self.name}
        del options["custom_objects"]
        return options

    def count_parameters(self) -> int:
        """The net's weights; the whitening is not among them."""
        return self.parameters_

    def to_keras(self) -> Any:
        """The trained net as a new Keras model, with the layers and the kind of output that it came with."""
        check_is_fitted(self)
        return self._model()

    def _engine_name(self, *, callbacks: bool = False) -> str:
        check_choice("engine", self.engine, ENGINES)
        if self.engine == "fast":
            raise PlotcnnError("the fast engine runs only the paper's three nets. Leave out --engine.")
        return "keras"

    def _choose_colours(self, pictures: np.ndarray) -> int:
        """A net that takes one plane for each channel gets them grey, and one that takes three gets them in colour."""
        from .net_checks import planes_of

        colours = super()._choose_colours(pictures)
        channels = self.shape_[0]
        taken = planes_of(self._load(self._saved(channels * colours)))
        if taken == channels and colours > 1:
            say(f"{self.name} takes one plane for each channel, so the pictures are made grey.")
        return {channels: 1, channels * RGB: RGB}.get(taken or 0, colours)

    def _saved(self, planes: int) -> SavedNet:
        """The net before training."""
        from ..backend import keras, usual_settings
        from .net_checks import own_layers

        self.own_layers_: dict[str, Any] = {}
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
        self.own_layers_ = own_layers(net)
        with about(self.name):
            return SavedNet.of(net, self.name)

    def _load(self, saved: SavedNet) -> Any:
        with about(self.name):
            return saved.load({**self.own_layers_, **(self.custom_objects or {})})

    def _untrained(self, planes: int) -> Engine:
        from ..backend import seeded
        from .keras_engine import KerasEngine
        from .net_checks import check_net, gives_probability

        with seeded(self._seed):
            model = self._load(self._saved(planes))
            with about(self.name):
                check_net(model, planes)
        self.gives_probability_ = gives_probability(model, planes)
        self.parameters_ = int(model.count_params())
        self.weights_[_NET] = _as_array(SavedNet.of(model, self.name))
        return KerasEngine(model, self.callbacks or (), gives_probability=self.gives_probability_)

    def _keep(self, net: int, engine: Engine, slope: np.float32, offset: np.float32) -> None:
        # The model that was fitted would be saved with its optimiser, which is twice its size.
        model = self._model()
        model.set_weights(engine.weights())
        self.weights_[_NET] = _as_array(SavedNet.of(model, self.name))
        self.weights_[_LINE] = np.array([slope, offset])

    def _model(self) -> Any:
        return self._load(SavedNet(self.name, self.weights_[_NET].tobytes()))

    def _in_keras(self, net: int) -> "KerasEngine":
        from .keras_engine import KerasEngine

        slope, offset = self.weights_[_LINE].tolist()
        return KerasEngine(self._model(), gives_probability=self.gives_probability_, slope=slope, offset=offset)


def name_of(net: Any) -> str:
    """What messages, reports and tables call a user's net."""
    if isinstance(net, str | Path):
        return Path(net).name
    return str(getattr(net, "name", None) or getattr(net, "__name__", OWN_NET))


def _takes_an_argument(build: Any) -> bool:
    try:
        inspect.signature(build).bind(0)
    except TypeError:
        return False
    first = next(iter(inspect.signature(build).parameters.values()))
    return first.default is first.empty or first.name == "planes"


def _as_array(saved: SavedNet) -> np.ndarray:
    return np.frombuffer(saved.content, np.uint8)
