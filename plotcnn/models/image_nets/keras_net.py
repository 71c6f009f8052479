"""The estimator for a user's own Keras model."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import Any, ClassVar

from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError
from ...plots.framing import SIZE
from ...plots.pictures import RGB
from ..arguments import check_choice
from ..examples import Training
from ..registry import OWN_NET
from ..state import Stored
from .classifier import PlotClassifier
from .own_model import OwnModel


class KerasNet(PlotClassifier):
    """Your own Keras model, trained on the plots under any recipe.

    Parameters
    ----------
    net : keras.Model, function or path
        It takes (size, size, planes) pixels, and gives one logit or probability, or two of which the target's is the
        second. Training starts from its weights, on a copy. A function builds the model, and is given the number of
        planes if it takes an argument. A path is that of a `.keras` file, which is loaded in safe mode.
    recipe : {"tuned", "paper", "as-drawn"}
        Whitened plots and augmented examples, with probability scaling; as the paper trains MSV16; or the plots that
        `render` draws. Under the last, X may also be (plots, size, size, planes) pixels.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    learning_rate : float, optional
        Adam's; by default the recipe's. Whatever the model was compiled with is not used.
    batch_size : int, optional
        Plots a step; by default the recipe's.
    style, scale, span, size, thickness, grid : optional
        Replace those of the recipe's `PlotSettings`. By default the size is the net's, and one that takes one or three
        planes gets a grid if the channels do not fit those.
    pixel_range : {1, 255}, optional
        The value of white. By default it is 1, or 255 where the net plainly expects that.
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
    pixel_range_ : int
        The value of white that the net gets.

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
    own_layers_: Mapping[str, Any] = MappingProxyType({})
    gives_probability_ = False
    pixel_range_ = 1
    pixel_range: int | None = None  # an estimator that was pickled before this argument existed takes it from here
    _stored: ClassVar = {
        "parameters": Stored("parameters_"),
        "gives_probability": Stored("gives_probability_"),
        "pixel_range": Stored("pixel_range_"),
        # A run lists their names. The classes themselves are code, which whoever opens it must bring.
        "own_layers": Stored("own_layers_", write=sorted, read=lambda names: {}),
    }
    _inherited: ClassVar = (*PlotClassifier._inherited, "parameters_", "gives_probability_", "pixel_range_")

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
        span: float | None = None,
        size: int | None = None,
        thickness: int | None = None,
        grid: bool | None = None,
        pixel_range: int | None = None,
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
            span=span,
            size=size,
            thickness=thickness,
            grid=grid,
            engine=engine,
            callbacks=callbacks,
            seed=seed,
            random_state=random_state,
        )
        self.net = net
        self.pixel_range = pixel_range
        self.custom_objects = custom_objects

    @property
    def name(self) -> str:
        """The name of the file, the model or the function."""
        return self._model().name

    def stored_options(self) -> dict[str, Any]:
        """Return the arguments that a run keeps. The net is among the weights, and is only named here."""
        options = super().stored_options() | {"net": self.name}
        del options["custom_objects"]
        return options

    def count_parameters(self) -> int:
        """Return the number of the net's weights. The whitening is not among them."""
        return self.parameters_

    def to_keras(self) -> Any:
        """Return the trained net as a new Keras model, with the layers and the kind of output that it came with.

        It takes pixels from 0 to 1. A net that expects 255 has a layer before it that multiplies them.
        """
        check_is_fitted(self)
        return self._model().exported(self.weights_, self.exported_shape)

    def picture_size(self) -> int:
        """Return the pixels a side at which other people's pictures are to be read: the user's, or the net's."""
        if self.size is None:
            # The channels are not known yet, and a function may fail for three. Any true fault is met again later.
            with suppress(Exception):
                return self._model().declared_input(RGB).size or SIZE
        return super().picture_size()

    def _model(self) -> OwnModel:
        parameters = getattr(self, "parameters_", 0)
        white = self.pixel_range_ if hasattr(self, "parameters_") else self.pixel_range
        known = self.custom_objects or {}
        return OwnModel(self.net, known, self.own_layers_, self.gives_probability_, self.size_, white, parameters)

    def _start_from(self, start: Any) -> None:
        super()._start_from(start)
        self.own_layers_ = {**start.own_layers_, **(start.custom_objects or {})}
        if self.net is not None and self.name != start.name:
            raise PlotcnnError(f"the starting model brings its own net, {start.name}. Leave out --net.")

    def _fit(self, training: Training) -> None:
        check_choice("pixel_range", self.pixel_range, (None, 1, 255))
        model = self._train(training)
        assert isinstance(model, OwnModel)
        self.pixel_range_ = model.white or 1
        self.own_layers_ = dict(model.own_layers)
        self.gives_probability_ = model.gives_probability
        self.parameters_: int = model.parameters
