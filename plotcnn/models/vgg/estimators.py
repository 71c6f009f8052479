"""The paper's nets as estimators. TensorFlow is imported when one is trained or asked for scores."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from ...core.errors import PlotcnnError, warn
from ...core.layout import Layout
from ...core.names import match_channels, plain_name
from ...core.progress import track
from ...plots.drawing import SIZE, PlotSettings, draw
from ...preprocessing.averaging import average
from ..base import Decoder, check_choice
from ..examples import Examples
from .recipes import BALANCES, RECIPES, Augmentation, Recipe, recipe_for

_SATURATED = 16.6  # past this logit a float32 sigmoid is 1, and the paper's net could not tell two plots apart


class PlotReader(Decoder):
    """One or more nets, each reading the plots of some channels; `planes_` lists which."""

    arch: ClassVar[str]
    adds_flashes = False
    plots_: PlotSettings | None = None

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        balance: str = "duplicate",
        epochs: int | None = None,
        style: str | None = None,
        scale: str | None = None,
        seed: int = 0,
    ) -> None:
        self.recipe = recipe
        self.balance = balance
        self.epochs = epochs
        self.style = style
        self.scale = scale
        self.seed = seed

    @property
    def plot_settings(self) -> PlotSettings:
        """As trained, so a stored model keeps its plots even if a recipe changes."""
        return self.plots_ or self._recipe().plots

    def _recipe(self) -> Recipe:
        check_choice("recipe", self.recipe, RECIPES)
        check_choice("balance", self.balance, BALANCES)
        recipe = recipe_for(self.arch, self.recipe)
        plots = replace(recipe.plots, style=self.style or recipe.plots.style, scale=self.scale or recipe.plots.scale)
        return replace(recipe, plots=plots, epochs=self.epochs or recipe.epochs)

    def _planes(self, examples: Examples) -> list[list[int]]:
        return [list(range(examples.X.shape[1]))]

    def _fit(self, examples: Examples, validation: Examples | None) -> None:
        recipe = self._recipe()
        self.plots_, self.planes_, self.collapsed_ = recipe.plots, self._planes(examples), False
        histories = []
        for net, planes in enumerate(self.planes_):
            title = f"Training {self.arch}" + (f", net {net + 1}" if len(self.planes_) > 1 else "")
            weights, history, collapsed = self._train(recipe, examples, validation, planes, title)
            self.weights_ |= {f"net{net}_{layer:02d}": weight for layer, weight in enumerate(weights)}
            self.collapsed_ |= collapsed
            histories += [{"epoch": epoch, **point} for epoch, point in enumerate(history)]
        self.history_ = pd.DataFrame(histories).groupby("epoch").mean().to_dict("records")
        if self.collapsed_:
            fix = "Use --recipe tuned." if self.recipe == "paper" else "Try another --seed, or more letters."
            warn(f"{self.arch} has collapsed: it gives every plot the same output, so its letters are guesses. {fix}")

    def _train(
        self, recipe: Recipe, examples: Examples, validation: Examples | None, planes: list[int], title: str
    ) -> tuple[list[np.ndarray], list[dict[str, float]], bool]:
        from .trainer import train_net

        held_out = (
            None
            if validation is None or len(set(validation.y)) < 2
            else self._augmentation(validation, planes, recipe, 1)
        )
        return train_net(self.arch, recipe, self._augmentation(examples, planes, recipe, 0), held_out, self.seed, title)

    def _augmentation(self, examples: Examples, planes: list[int], recipe: Recipe, stream: int) -> Augmentation:
        rng = np.random.default_rng([self.seed, stream])
        return Augmentation(
            replace(examples, X=examples.X[:, planes]), fresh=recipe.fresh, balance=self.balance, rng=rng
        )

    def net_weights(self, net: int) -> list[np.ndarray]:
        """The arrays of one net, in the order of its layers."""
        return [weight for name, weight in sorted(self.weights_.items()) if name.startswith(f"net{net}_")]

    def _logits(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(nets, ...) for (..., repetitions) sets."""
        from .trainer import restore, score_sets

        flat = sets.reshape(-1, sets.shape[-1])
        logits = np.stack(
            [
                score_sets(restore(self.arch, self.net_weights(net)), X[:, planes], flat, self.plot_settings)
                for net, planes in enumerate(self.planes_)
            ]
        )
        limit = _SATURATED if self.recipe == "paper" else 1e6
        logits = np.where((flat >= 0).any(axis=1), np.nan_to_num(logits).clip(-limit, limit), 0)
        return logits.reshape(-1, *sets.shape[:-1]).astype(np.float64)

    def _score(self, X: np.ndarray) -> np.ndarray:
        return self._logits(X, np.arange(len(X))[:, None]).mean(axis=0)

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """The logit of each code's averaged plot; with several nets, the votes that it got."""
        logits = self._logits(self.scaled(X), sets)
        if len(logits) == 1 or not layout.spells:
            return logits.mean(axis=0)
        votes = layout.lights.T[(logits @ layout.lights).argmax(axis=-1)].sum(axis=0)
        return votes + 0.01 * np.tanh(logits.mean(axis=0) / 10)  # the logits only break ties

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Integrated gradients from an empty plot, summed down each pixel column."""
        from .gradients import column_evidence
        from .trainer import restore

        waveforms, evidence = average(self.scaled(X), sets), np.zeros((len(sets), self.shape_[0], SIZE))
        for net, planes in enumerate(self.planes_):
            plots = (draw(waveform[None, planes], self.plot_settings)[0] for waveform in track(waveforms, "Explaining"))
            evidence[:, planes] = column_evidence(restore(self.arch, self.net_weights(net)).model, plots)
        return evidence / len(self.planes_)


class MSV16(PlotReader):
    """Three convolutions and three dense layers over the plots of averages, with a plane for every channel.

    Parameters
    ----------
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    style, scale : str, optional
        Replace those of the recipe's `PlotSettings`.
    seed : int
        Decides the first weights, the examples and the dropout.

    Attributes
    ----------
    plots_ : PlotSettings
        How its plots are drawn.
    planes_ : list of list of int
        The channels that each net reads.

    References
    ----------
    Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> MSV16(epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = "msv16"


class _OneChannel(PlotReader):
    usual_channel: ClassVar[str | None] = None

    def __init__(
        self,
        *,
        channel: str | int | None = None,
        channel_names: Sequence[str] | None = None,
        recipe: str = "tuned",
        balance: str = "duplicate",
        epochs: int | None = None,
        style: str | None = None,
        scale: str | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(recipe=recipe, balance=balance, epochs=epochs, style=style, scale=scale, seed=seed)
        self.channel = channel
        self.channel_names = channel_names

    def _planes(self, examples: Examples) -> list[list[int]]:
        names = list(self.channel_names or map(str, range(examples.X.shape[1])))
        good = [int(channel) for channel in np.flatnonzero(self.scale_.spread)]
        if self.channel is None:
            chosen = [c for c in good if plain_name(names[c]) == self.usual_channel] or [
                self._best(examples, good, names)
            ]
        elif self.channel == "best":
            chosen = [self._best(examples, good, names)]
        elif self.channel == "vote":
            chosen = good
        else:
            name = names[self.channel] if isinstance(self.channel, int) else match_channels([self.channel], names)[0]
            chosen = [names.index(name)]
            if chosen[0] not in good:
                raise PlotcnnError(f"channel {name} is flat, dead or wild. Choose another, or --channel best.")
        self.channels_ = [names[channel] for channel in chosen]
        return [[channel] for channel in chosen]

    def _best(self, examples: Examples, good: list[int], names: list[str]) -> int:
        """Rank the channels by a linear read-out, cross-validated over the training letters.

        A net for each channel would take many times as long, and its luck in training would blur the ranking.
        """
        folds = examples.folds(5)
        if not examples.splits(5):
            raise PlotcnnError("too few letters to choose the best channel. Name one with --channel.")
        probe, areas = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"), {}
        for channel in good:
            scores = cross_val_predict(
                probe, examples.X[:, channel], examples.y, cv=PredefinedSplit(folds), method="decision_function"
            )
            areas[channel] = float(roc_auc_score(examples.y, scores))
        self.channel_auc_ = {names[channel]: area for channel, area in areas.items()}
        return max(areas, key=areas.__getitem__)


class VGG16(_OneChannel):
    """Five convolutions and four dense layers over the plot of one channel's average.

    Parameters
    ----------
    channel : str, int, "best" or "vote", optional
        A name or a position; the best on the training letters; or a net a channel and a vote. By default "best".
    channel_names : list of str, optional
        The names of the channels of X.
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    style, scale : str, optional
        Replace those of the recipe's `PlotSettings`.
    seed : int
        Decides the first weights, the examples and the dropout.

    Attributes
    ----------
    plots_ : PlotSettings
        How its plots are drawn.
    planes_ : list of list of int
        The channels that each net reads.

    References
    ----------
    Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

    Examples
    --------
    >>> import drugging, plotcnn
    >>> flashes = plotcnn.load_flashes(drugging.drug(drugging.Settings(text="HI", repetitions=5)))
    >>> X, y = flashes.get_data(), flashes.metadata["target"]
    >>> VGG16(channel=2, epochs=1).fit(X[:60], y[:60]).predict_proba(X[60:]).shape
    (60, 2)
    """

    arch = "vgg16"


class SV16(_OneChannel):
    """Three convolutions and three dense layers over the plot of one channel's average.

    Parameters
    ----------
    channel : str, int, "best" or "vote", optional
        A name or a position; the best on the training letters; or a net a channel and a vote. By default PO8, or
        "best" where there is none.
    channel_names : list of str, optional
        The names of the channels of X.
    recipe : {"tuned", "paper"}
        Train as well as we can, or as published.
    balance : {"duplicate", "prune"}
        Level the classes by showing targets again, or by dropping non-targets.
    epochs : int, optional
        How long to train; by default as the recipe says.
    style, scale : str, optional
        Replace those of the recipe's `PlotSettings`.
    seed : int
        Decides the first weights, the examples and the dropout.

    Attributes
    ----------
    plots_ : PlotSettings
        How its plots are drawn.
    planes_ : list of list of int
        The channels that each net reads.

    References
    ----------
    Ail, Ramele and Santos, "Decoding P300 Waveform plots based on Convolutional Neural Networks".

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
