"""The paper's three nets, and how the two that read one plot choose its channel."""

import inspect
from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from ...core.errors import PlotcnnError
from ...core.names import match_channels, plain_name
from ...plots.pictures import are_pictures, thumbnails_of
from ..examples import Examples
from ..state import Stored
from .classifier import PlotClassifier

_SHARED_SECTIONS = """
    recipe : {"tuned", "paper", "as-drawn"}
        Whitened plots and augmented examples, with probability scaling; as published; or the plots that `render` draws.
        Under the last, X may also be (plots, size, size, planes) pixels.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    learning_rate : float, optional
        Adam's; by default the recipe's.
    batch_size : int, optional
        Plots a step; by default the recipe's.
    style, scale, span, size, thickness, grid : optional
        Replace those of the recipe's `PlotSettings`.
    engine : {"auto", "keras", "fast"}
        Who trains and runs the net. "auto" is Keras where TensorFlow sees a GPU or the size is not 150, and else
        our NumPy engine.
    callbacks : list of keras.callbacks.Callback, optional
        They go to Keras' `fit`. One that monitors `val_loss` gets it from the last fifth of the training letters.
    seed : int
        Decides the first weights, the examples and the dropout.
    random_state : int or generator, optional
        scikit-learn's name for the seed. If it is given, it takes its place.

    Attributes
    ----------
    plots_ : PlotSettings
        How its plots are drawn.
    planes_ : list of list of int
        The channels that each net reads.

    References
    ----------
    Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".
"""

_Net = TypeVar("_Net", bound=type)


def _add_shared_sections(net: _Net) -> _Net:
    """Put the parameters, attributes and reference that the three nets share into this one's docstring."""
    docstring = inspect.cleandoc(net.__doc__ or "")
    net.__doc__ = docstring.replace("{shared}", inspect.cleandoc(_SHARED_SECTIONS))
    return net


@_add_shared_sections
class MSV16(PlotClassifier):
    """Three convolutions and three dense layers over plots, with a plane for every channel.

    Parameters
    ----------
    {shared}

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> MSV16(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = "msv16"


class _OneChannel(PlotClassifier):
    usual_channel: ClassVar[str | None] = None
    _stored: ClassVar = {"channel_auc": Stored("channel_auc_")}

    def __init__(
        self,
        *,
        channel: str | int | None = None,
        channel_names: Sequence[str] | None = None,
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
        engine: str = "auto",
        callbacks: Sequence[Any] | None = None,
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
        self.channel = channel
        self.channel_names = channel_names

    def _choose_planes(self, examples: Examples) -> list[list[int]]:
        names = self._channel_names() or list(map(str, range(self.shape_[0])))
        good = [int(channel) for channel in np.flatnonzero(self.scale_.spread)]
        if self.channel == "mix":
            if self.recipe != "tuned":
                raise PlotcnnError(
                    "only the tuned recipe can mix the channels. Use --recipe tuned, or another --channel."
                )
            self.channels_ = ["mix"]
            return [good]
        if self.channel is None:
            chosen = [c for c in good if plain_name(names[c]) == self.usual_channel] or [
                self._best_channel(examples, good, names)
            ]
        elif self.channel == "best":
            chosen = [self._best_channel(examples, good, names)]
        elif self.channel == "vote":
            chosen = good
        else:
            name = self._named_channel(names)
            chosen = [names.index(name)]
            if chosen[0] not in good:
                raise PlotcnnError(f"channel {name} is flat, dead or wild. Choose another, or --channel best.")
        self.channels_ = [names[channel] for channel in chosen]
        return [[channel] for channel in chosen]

    def _named_channel(self, names: list[str]) -> str:
        if isinstance(self.channel, str):
            return match_channels([self.channel], names)[0]
        if not (isinstance(self.channel, int | np.integer) and -len(names) <= self.channel < len(names)):
            raise PlotcnnError(f"channel must be a name, or a place from 0 to {len(names) - 1}, not {self.channel!r}.")
        return names[self.channel]

    def _best_channel(self, examples: Examples, good: list[int], names: list[str]) -> int:
        """Rank the channels by a linear read-out, cross-validated over the training letters.

        A net for each channel would take many times as long, and its luck in training would blur the ranking.
        """
        folds = examples.folds(5)
        if not examples.splits(5):
            raise PlotcnnError("too few letters to choose the best channel. Name one with --channel.")
        probe, areas = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"), {}
        X = thumbnails_of(examples.X) if are_pictures(examples.X) else examples.X
        for channel in good:
            scores = cross_val_predict(
                probe, X[:, channel], examples.y, cv=PredefinedSplit(folds), method="decision_function"
            )
            areas[channel] = float(roc_auc_score(examples.y, scores))
        self.channel_auc_ = {names[channel]: area for channel, area in areas.items()}
        return max(areas, key=areas.__getitem__)


@_add_shared_sections
class VGG16(_OneChannel):
    """Five convolutions and four dense layers over the plot of one channel.

    Parameters
    ----------
    channel : str, int, "best", "mix" or "vote", optional
        A name or a position; the best on the training letters; the best mix of all; or a net a channel and a vote.
        By default "best".
    channel_names : list of str, optional
        The names of the channels of X, if it is an array.
    {shared}

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> VGG16(channel=2, epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = "vgg16"


@_add_shared_sections
class SV16(_OneChannel):
    """Three convolutions and three dense layers over the plot of one channel.

    Parameters
    ----------
    channel : str, int, "best", "mix" or "vote", optional
        A name or a position; the best on the training letters; the best mix of all; or a net a channel and a vote.
        By default PO8, or "best" where there is none.
    channel_names : list of str, optional
        The names of the channels of X, if it is an array.
    {shared}

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> SV16(channel=2, epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = "sv16"
    usual_channel = "po8"
