"""The plot net: a recipe, a model and an engine, put together as a classifier.

The recipe says what the net is shown, and a drawer draws that. The model says what the layers are, and an engine trains
and runs them. The estimator keeps only what was learned, as plain attributes, and makes each part from those.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError, warn
from ...core.layout import Layout
from ...plots.drawing import SIZE, PlotSettings
from ...plots.framing import Frame, Shape
from ...plots.origin import Origin
from ...plots.pictures import are_pictures, from_pixels
from ...preprocessing.averaging import total
from ...preprocessing.scaling import Scale
from ..arguments import Seeded, check_choice
from ..base import Classifier
from ..cache import last_built
from ..examples import Examples, Training
from ..registry import AS_DRAWN, RECIPES
from ..state import Stored
from .choosing_frame import choose_frame
from .drawers import AverageDrawer, Drawer, PictureDrawer, PixelDrawer, WhitenedDrawer
from .engines import Batch, Engine
from .layers import build_with_weights
from .paper_model import Model, PaperModel, arrays_of_net
from .recipes import BALANCES, Recipe, recipe_for
from .showing import Drawable, label_gain
from .trainer import logits, match_teacher
from .training import NetTraining
from .voting import count_votes, planes_of_net
from .whitening import Teacher, Whitening, prior_from, shorten

_SATURATED = 16.6  # past this logit a float32 sigmoid is 1, and the paper's net could not tell two plots apart
_AFFORDED_AN_EPOCH = 900  # plots. An epoch learns from about 300, and reading one is at least three times as quick
_MOST_AFFORDED = 10_000  # plots, since a net that is mostly frozen learns hardly slower than it reads
_KEPT_ARGUMENTS = ("style", "scale", "span", "thickness", "size", "grid", "channel", "pixel_range")  # by a tuned net


class PlotClassifier(Seeded, Classifier):
    """A net that reads plots, or a net for each channel. `planes_` lists the channels of each.

    Under the recipe "as-drawn", `origin_` says how the plots were drawn, and X may be pictures in the place of
    segments. `size_`, `grid_` and `colours_` make the `frame` of a net's input, and EEG is drawn for it in panels of
    the shape `panel_`. `shown_` is a few of the first net's training plots. Where a net of plain plots is scaled,
    `repetitions_` is how many flashes its training plots averaged.
    """

    arch: ClassVar[str]
    adds_flashes = False  # unless it has learned from pictures of single flashes
    tunable = True
    plots_: PlotSettings | None = None
    planes_: list[list[int]]
    origin_: Origin | None = None
    size_ = SIZE
    grid_ = False
    colours_ = 1
    panel_: Shape = (SIZE, SIZE)
    shown_: Batch | None = None
    repetitions_: int | None = None
    # An estimator that was pickled before these arguments existed takes them from here.
    batch_size: int | None = None
    span: float | None = None
    size: int | None = None
    thickness: int | None = None
    grid: bool | None = None
    engine = "auto"
    callbacks: Sequence[Any] | None = None
    _stored: ClassVar = {
        "planes": Stored("planes_"),
        "plots": Stored("plots_", PlotSettings.to_json, PlotSettings.from_json),
        "origin": Stored("origin_", Origin.to_json, Origin.from_json),
        "adds_flashes": Stored("adds_flashes"),
        "size": Stored("size_"),
        "grid": Stored("grid_"),
        "colours": Stored("colours_"),
        "panel": Stored("panel_", list, tuple),
        "trained_by": Stored("trained_by_"),
        "repetitions": Stored("repetitions_"),
        "optimisation": Stored("optimisation_"),
    }
    # What a tuned net takes over from its start, since it decides what the weights mean.
    _inherited: ClassVar[tuple[str, ...]] = (
        *("shape_", "planes_", "channels_", "origin_", "adds_flashes"),
        *("plots_", "size_", "grid_", "colours_", "panel_"),
    )

    def __init__(
        self,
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
        engine: str = "auto",
        callbacks: Sequence[Any] | None = None,
        seed: int = 0,
        random_state: Any = None,
    ) -> None:
        self.recipe = recipe
        self.balance = balance
        self.epochs = epochs
        self.learning_rate = learning_rate
        self.batch_size = batch_size
        self.style = style
        self.scale = scale
        self.span = span
        self.size = size
        self.thickness = thickness
        self.grid = grid
        self.engine = engine
        self.callbacks = callbacks
        self.seed = seed
        self.random_state = random_state

    def __sklearn_clone__(self) -> Self:
        """Return an unfitted copy that shares the arguments.

        A user reads their own callbacks afterwards, and a model with layers of its own cannot be deep-copied.
        """
        return type(self)(**self.get_params(deep=False))

    def stored_options(self) -> dict[str, Any]:
        """Return the arguments that a run keeps. Whoever opens it chooses the engine, and callbacks are code."""
        options = super().stored_options()
        return {name: value for name, value in options.items() if name not in ("engine", "callbacks")}

    @property
    def name(self) -> str:
        """The name by which messages call the net."""
        return self.arch

    # The parts

    def _recipe(self, training: Training | None = None) -> Recipe:
        """Return the recipe, suited to the `training` if there is one, and then changed as the arguments say."""
        check_choice("recipe", self.recipe, RECIPES)
        check_choice("balance", self.balance, BALANCES)
        recipe = recipe_for(self.arch, self.recipe)
        if training and training.start is not None:
            recipe = recipe.for_tuning()
        if training and training.examples.are_pooled:
            recipe = recipe.for_several(sum(map(len, self._plots_by_class(training.examples))))
        rate = recipe.learning_rate if self.learning_rate is None else self.learning_rate
        batch = recipe.batch if self.batch_size is None else self.batch_size
        plots = recipe.plots.changed(**self._drawing_arguments(), size=self.size, grid=self.grid)
        return replace(recipe, plots=plots, epochs=self.epochs or recipe.epochs, learning_rate=rate, batch=batch)

    def _plots_by_class(self, examples: Examples) -> list[np.ndarray]:
        """Return the (plots, repetitions) examples behind each plain plot of a training, for each class."""
        if are_pictures(examples.X):
            return [np.flatnonzero(examples.y == label)[:, None] for label in (0, 1)]
        return examples.sets_by_class()

    def _drawing_arguments(self) -> dict[str, Any]:
        """Return the arguments that say how a curve is drawn, and so cannot apply to a finished picture."""
        return {"style": self.style, "scale": self.scale, "span": self.span, "thickness": self.thickness}

    def _model(self) -> Model:
        return PaperModel(self.arch, self.size_)

    @property
    def frame(self) -> Frame:
        """How the channels' plots are put into a net's input."""
        return Frame(self.size_, self.grid_, self.colours_, round(self.origin_.background) if self.origin_ else 0)

    def picture_size(self) -> int:
        """Return the pixels a side at which other people's pictures are to be read for this net."""
        return self._recipe().plots.size

    def _engines(self) -> list[Engine]:
        """Return each trained net in its engine."""
        model = self._model()
        engine = model.choose_engine(self.engine)

        def build() -> list[Engine]:
            return [model.trained(self.weights_, net, engine) for net in range(len(self.planes_))]

        return last_built(build, engine, *self.weights_.values())

    def _drawer_for(self, X: np.ndarray) -> Drawer:
        return PictureDrawer(self._channels, self.frame) if are_pictures(X) else self._eeg_drawer()

    def _eeg_drawer(self) -> AverageDrawer:
        plain = AverageDrawer(self._channels, self.plot_settings, panel=self.panel_, frame=self.frame)
        return self._whitened_drawer() or plain

    def _whitened_drawer(self) -> WhitenedDrawer | None:
        if (whitening := Whitening.from_arrays(self.weights_)) is None:
            return None
        return WhitenedDrawer(self._channels, self.plot_settings, whitening, panel=self.panel_, frame=self.frame)

    @property
    def _channels(self) -> list[int]:
        return [channel for planes in self.planes_ for channel in planes]

    @property
    def plot_settings(self) -> PlotSettings:
        """The settings with which the net draws: those of its training, so it keeps its plots if a recipe changes."""
        return self.plots_ or self._recipe().plots

    @property
    def votes(self) -> bool:
        """Whether there is a net for each channel."""
        return len(self.planes_) > 1

    # Pictures in the place of segments

    @property
    def why_no_eeg(self) -> str:
        """The reason why EEG cannot be drawn as the net's pictures were, and what to do; empty if it can."""
        return self.origin_.why_no_eeg if self.origin_ else ""

    def _as_pictures(self, X: Any) -> np.ndarray | None:
        """Return X as pictures, if it is those or an array of pixels. For EEG return None, or refuse it."""
        if self.recipe == AS_DRAWN and isinstance(X, np.ndarray) and (X.ndim == 4 or are_pictures(X)):
            if self.grid_ and X.shape[1:] == self.exported_shape:
                X = self.frame.split(X, self.shape_[0])[..., 0]
            return from_pixels(X, self.origin_) if X.ndim == 4 else X
        if self.why_no_eeg:
            raise PlotcnnError(self.why_no_eeg)
        return None

    def check_enough(self, repetitions: int) -> None:
        """Warn if the net has learned from pictures of more flashes than a recording has for each code."""
        if self.origin_ and repetitions < self.origin_.repetitions:
            self.origin_.check_repetitions(repetitions)

    def _check_input(self, X: Any) -> np.ndarray:
        pictures = self._as_pictures(X)
        return super()._check_input(X) if pictures is None else pictures

    def _match_input(self, X: Any, leniency: float = 1.0) -> np.ndarray:
        pictures = self._as_pictures(X)  # which have no unit to match
        return super()._match_input(X, leniency) if pictures is None else pictures

    def _apply_scale(self, X: np.ndarray) -> np.ndarray:
        """Return segments on the training's scale, or pictures as they are if they are of the net's kind."""
        check_is_fitted(self)
        pictures = self._as_pictures(X)
        if pictures is None or self.origin_ is None:
            return super()._apply_scale(X)
        if (channels := len(pictures[0].channels)) != self.shape_[0]:
            raise PlotcnnError(f"X has {channels} channels, and the model was trained on {self.shape_[0]}.")
        self.origin_.check_all_alike(pictures)
        return pictures

    def _learn_scale(self, X: np.ndarray, start: Classifier | None, known: Scale | None) -> np.ndarray:
        """Measure segments; or take the scale that pictures bring, by which a recording is drawn as they were.

        Each of several sets was drawn on a scale of its own, and a recording is then drawn on the median one.
        """
        if not are_pictures(X):
            if start is None:
                self.origin_ = Origin(self._recipe().plots) if self.recipe == AS_DRAWN else None
            return super()._learn_scale(X, start, known)
        if given := [f"--{name}" for name, value in self._drawing_arguments().items() if value is not None]:
            raise PlotcnnError(
                f"its pictures are taken as they are drawn. Give {' and '.join(given)} to `render` instead, "
                "or give the recording itself."
            )
        drawing, sets = X[0].drawing, {picture.drawing: list(picture.channels) for picture in X}
        if start is None:
            self.origin_, self.shape_ = drawing.origin, (len(X[0].channels), drawing.samples)
        self.scale_ = Scale.typical([own.scale.of_channels(channels) for own, channels in sets.items()])
        self.clip_ = drawing.clip
        return self._apply_scale(X)

    def _clip(self) -> float:
        return self._recipe().clip

    # Training

    def _start_from(self, start: Any) -> None:
        super()._start_from(start)
        if start.recipe != self.recipe:
            raise PlotcnnError(f"the starting model has the {start.recipe} recipe. Give the same --recipe.")
        for name in _KEPT_ARGUMENTS:
            if getattr(self, name, None) not in (None, getattr(start, name, None)):
                flag = name.replace("_", "-")
                raise PlotcnnError(f"a tuned net reads the same plots as its starting model. Leave out --{flag}.")
        for name in self._inherited:
            setattr(self, name, getattr(start, name))
        self.plots_ = start.plot_settings  # which a run of the first release leaves to its recipe

    def _fit(self, training: Training) -> None:
        self._train(training)

    def _fit_on_parts(self, training: Training) -> None:
        """Do nothing, since the nets have their curves and their scaling from `_train`."""

    def _train(self, training: Training) -> Model:
        """Train the nets, and return their model as training has left it."""
        examples, start, recipe = training.examples, training.start, self._recipe(training)
        if start is None:
            self.planes_ = self._choose_planes(examples)
            self._choose_drawing(examples)
            self.adds_flashes = self.origin_ is not None and self.origin_.single
        model = self._model()
        self.trained_by_ = model.choose_engine(self.engine, callbacks=bool(self.callbacks))
        self.optimisation_ = {name: getattr(recipe, name) for name in ("loss", "learning_rate", "batch", "cools")}
        self.collapsed_ = False
        if recipe.whitened:
            self._learn_whitening(training)
        learned = Drawable.of(examples, self._drawer_for(examples.X))
        watched = training.validation
        tested = Drawable.of(watched, self._drawer_for(watched.X)) if watched else None

        how = NetTraining(
            self.name,
            model,
            self.trained_by_,
            recipe,
            self.balance,
            self._seed,
            self.adds_flashes,
            self.callbacks or (),
        )
        points = []
        for net in range(len(self.planes_)):
            if start is not None:
                how = replace(how, model=model.to_tune(start.weights_, net, start._label_gain(net)))
            points += self._train_net(how, net, learned, tested)
        means = pd.DataFrame(points).groupby("epoch").mean()
        self.history_ = [point.dropna().to_dict() for _, point in means.iterrows()]
        if self.collapsed_:
            fix = "Try a lower --learning-rate, or another --seed."
            warn(f"{self.name} has collapsed: it gives every plot the same output, so its letters are guesses. {fix}")
        elif not (recipe.whitened or recipe.published or self.votes):
            self._scale_plain_net(how, learned, training)
        return model

    def _label_gain(self, net: int) -> float:
        """Return the factor from a stored net's logit back to the one that it was trained to give."""
        whitening = Whitening.from_arrays(self.weights_)
        return label_gain(whitening.response[planes_of_net(net, len(self.planes_))]) if whitening else 1.0

    def _scale_plain_net(self, how: NetTraining, learned: Drawable, training: Training) -> None:
        """Find the factor from the net's logits to log odds, and how many flashes a plot must average to earn it."""
        if are_pictures(training.examples.X):
            self.repetitions_ = training.examples.X[0].drawing.origin.repetitions or None
        else:
            self.repetitions_ = self._plots_by_class(training.examples)[0].shape[1]
        inherited = training.start and training.start.sharpness_
        if training.calibrate:
            self.sharpness_ = how.sharpness(learned, len(self.history_), usual=inherited or 1.0) or inherited

    @property
    def _mixes(self) -> bool:
        return self.channels_ == ["mix"]

    def _choose_drawing(self, examples: Examples) -> None:
        """Choose the frame of a net's input, and how EEG is drawn for it."""
        panels = 1 if self._mixes else len(self.planes_[0])
        pictures = examples.X if are_pictures(examples.X) else None
        frame = choose_frame(self._model(), self.name, panels, pictures, size=self.size, grid=self.grid)
        self.size_, self.grid_, self.colours_ = frame.size, frame.grid, frame.colours
        if self.origin_ and pictures is not None:
            self.plots_, self.panel_ = self.origin_.plots, pictures[0].shape
            return
        self.plots_ = self._recipe().plots.changed(size=frame.size, grid=frame.grid)
        self.panel_ = frame.panel(panels)
        if self.origin_:
            self.origin_ = Origin(self.plots_, repetitions=examples.sets_by_class()[0].shape[1])

    def _choose_planes(self, examples: Examples) -> list[list[int]]:
        """Return each net's channels."""
        return [list(range(self.shape_[0]))]

    def _learn_whitening(self, training: Training) -> None:
        """Fit the linear teacher, and keep its whitening and its probability scaling."""
        examples, start = training.examples, training.start
        planes = "mix" if self._mixes else "apart" if self.votes else "together"
        teacher = Teacher(planes, None if start is None else prior_from(start.weights_)).fit(
            shorten(examples.X, self._channels),
            examples.y,
            trials=examples.trials,
            groups=examples.groups,
            calibrate=training.calibrate and not self.votes,  # votes are not log odds
        )
        self.weights_, self.lapsed_trials_ = teacher.to_arrays(), teacher.lapsed_trials_
        self.calibration_, self.held_out_scores_ = teacher.calibration_, teacher.held_out_scores_

    def _train_net(
        self, how: NetTraining, net: int, learned: Drawable, tested: Drawable | None
    ) -> list[dict[str, float]]:
        """Train one net and keep its weights. Return its learning curves."""
        own = planes_of_net(net, len(self.planes_))
        learned, tested = learned.of_planes(own), tested and tested.of_planes(own)
        title = f"Training {self.name}" + (f", net {net + 1}" if self.votes else "")
        engine, (history, collapsed, shown) = how.train(learned, tested, title)
        slope, offset = np.float32(1), np.float32(0)
        if how.recipe.whitened and not collapsed:
            slope, offset = match_teacher(engine, learned, self._seed)
        self.weights_ |= how.model.to_arrays(net, engine, slope, offset)
        self.collapsed_ |= collapsed
        self.shown_ = self.shown_ or shown
        return [{"epoch": epoch, **point} for epoch, point in enumerate(history)]

    def training_plots(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Return uint8 (plots, size, size, channels or 1, colours) that the first net was shown, and their labels."""
        if self.shown_ is None:
            return None
        plots, labels = self.shown_
        return plots.reshape(*plots.shape[:-1], -1, self.colours_), labels

    # The trained nets

    def net_weights(self, net: int) -> list[np.ndarray]:
        """Return the arrays of one of the paper's nets, in the order of its layers."""
        return arrays_of_net(self.weights_, net)

    @property
    def exported_shape(self) -> tuple[int, ...]:
        """The shape of one input of `to_keras`, which is that of the tensors that `render --run` draws."""
        whitened = self._whitened_drawer()
        return self.frame.shape(len(whitened.whitening.mix) if whitened else self.shape_[0])

    def to_keras(self) -> Any:
        """Return the trained net as a new Keras model. It takes all the planes that `render --run` draws."""
        check_is_fitted(self)
        if self.votes:
            raise PlotcnnError("has a net for each channel, and they vote. Train with one --channel to export its net.")
        kernel, *later = self.net_weights(0)
        # Every channel of plain plots is drawn, and those that the net does not read get zeros.
        if not (self._whitened_drawer() or self.grid_):
            every = np.zeros((3, 3, self.shape_[0], self.colours_, kernel.shape[-1]), np.float32)
            every[:, :, self._channels] = kernel.reshape(3, 3, -1, *every.shape[-2:])
            kernel = every.reshape(3, 3, -1, kernel.shape[-1])
        return build_with_weights(self.arch, [kernel, *later], size=self.size_)

    def count_parameters(self) -> int:
        """Return the number of the nets' weights. The whitening is not among them."""
        return sum(weight.size for net in range(len(self.planes_)) for weight in self.net_weights(net))

    def _logits(self, drawer: Drawer, plots: np.ndarray) -> np.ndarray:
        """Return (nets, plots) logits."""
        engines = self._engines()
        found = [
            logits(engine, drawer, drawer.of_planes(plots, planes_of_net(net, len(engines))))
            for net, engine in enumerate(engines)
        ]
        if np.isnan(found).any():
            warn(f"{self.name} gives NaN for some plots, which then count for nothing. Look for a division by zero.")
        limit = _SATURATED if self.recipe == "paper" else 1e6
        return np.nan_to_num(found).clip(-limit, limit).astype(np.float64)

    def _reads_each(self, X: np.ndarray) -> bool:
        """Return whether each example is a plot of its own, and not a part of an average."""
        return self.adds_flashes or self._drawer_for(X).shows_each

    def _score(self, X: np.ndarray) -> np.ndarray:
        drawer = self._drawer_for(X)
        return self._logits(drawer, drawer.parts(X)).mean(axis=0)

    def score_pixels(self, pixels: np.ndarray) -> np.ndarray:
        """Return the score of each of uint8 (plots, rows, columns, channels, colours), drawn as the net's were."""
        drawer = PixelDrawer(self._channels, self.frame)
        return self._logits(drawer, drawer.parts(pixels)).mean(axis=0)

    @property
    def affordable_scores(self) -> int:
        """About how many plots the net can read in the time that its training took."""
        return min(_MOST_AFFORDED, _AFFORDED_AN_EPOCH * len(self.history_))

    def _share_of(self, flashes: Any) -> Any:
        """Return how much of its logit a plain plot of so many flashes counts for.

        The net takes each plot for one like those of its training. With a tenth of their flashes it has a tenth of the
        evidence, however large its noise makes it look.
        """
        return np.minimum(1, flashes / self.repetitions_) if self.repetitions_ else 1

    def _share(self, X: Any) -> float:
        """Return the `_share_of` each example of X, which is one flash unless it is a finished picture."""
        return self._share_of(1) if self._as_pictures(X) is None else 1

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return (flashes, 2) probabilities, taking both classes as equally likely beforehand."""
        second = expit(self.decision_function(X) * (self.sharpness_ or 1) * self._share(X))
        return np.c_[1 - second, second]

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """Return the log odds from each code's averaged plot; with several nets, the votes that it got."""
        if scores is not None and not self.votes and (sets.shape[-1] == 1 or self._reads_each(X)):
            return total(scores, sets) * self._share(X)  # those plots have been read already
        return super().score_codes(X, sets, layout, scores)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """Return the flashes as they are drawn; or, where each is a plot of its own, each net's logit of it."""
        scaled = self._apply_scale(X)
        drawer = self._drawer_for(scaled)
        parts = drawer.parts(scaled)
        return self._logits(drawer, parts).T if self._reads_each(scaled) else parts

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Draw each code's average and have the nets read it, unless the sums are of their logits already."""
        drawer, flashed = self._eeg_drawer(), counts > 0
        logits = np.zeros((len(self.planes_), *counts.shape))
        if are_logits := sums.ndim == counts.ndim + 1:
            logits = np.moveaxis(sums, -1, 0)
        elif flashed.any():
            logits[:, flashed] = self._logits(drawer, drawer.combine_sums(sums[flashed], counts[flashed]))
        if self.votes and layout.spells:
            return count_votes(logits, layout)
        if not isinstance(drawer, WhitenedDrawer):
            return logits.mean(axis=0) * (1 if are_logits else self._share_of(counts))
        return counts * self._to_log_odds(logits.mean(axis=0) / np.sqrt(counts.clip(1)))

    # What it draws, and what it reads there

    def waveforms(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return the (sets, planes, samples) that are drawn for (sets, repetitions), whitened if the recipe says so."""
        drawer = self._eeg_drawer()
        return drawer.combine(drawer.parts(self.scaled(X)), sets)

    def teacher_scores(self, X: np.ndarray) -> np.ndarray:
        """Return the teacher's log odds of each flash, for a net that had one."""
        whitened = self._eeg_drawer().parts(self._apply_scale(X))
        return self._to_log_odds((whitened * self.weights_["whitening.response"]).sum(axis=(1, 2)))

    def unwhitening(self) -> np.ndarray | None:
        """Return the offset, then the matrix, from a flat whitened flash to a flat scaled one; None for plain plots."""
        drawer = self._whitened_drawer()
        return drawer.unwhitening(self.shape_) if drawer else None

    def spatial_filters(self) -> np.ndarray | None:
        """Return the mix of the channels, where one plot is made of several."""
        drawer = self._whitened_drawer()
        if drawer is None or len(drawer.whitening.mix) == len(drawer.channels):
            return None
        return drawer.whitening.mix @ np.eye(self.shape_[0])[drawer.channels]

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Return integrated gradients from a neutral plot, summed down each pixel column, for each electrode."""
        from .evidence import ColumnEvidence

        scaled = self.scaled(X)
        drawer = self._drawer_for(scaled)
        nets = [partial(self._model().in_keras, self.weights_, net) for net in range(len(self.planes_))]
        explainer = ColumnEvidence(nets, drawer, self.frame, self.plots_)
        if self._reads_each(scaled):
            columns = explainer.of_examples(scaled, sets)
        else:
            columns = explainer.of_averages(scaled, sets, self.calibration_.slope if self.calibration_ else 1)
        evidence = np.zeros((len(sets), self.shape_[0], SIZE))
        evidence[:, drawer.channels] = columns
        return evidence
