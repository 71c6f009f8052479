"""Train the nets that read plots, and ask them. Numba or TensorFlow is imported only then."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError, about, warn
from ...core.layout import Layout
from ...core.progress import track
from ...plots.drawing import SIZE, spread_over_columns, to_columns
from ...plots.pictures import are_pictures
from ...preprocessing.averaging import average_of_sums, normalised_sum, total
from ..arguments import check_choice
from ..cache import last_built
from ..examples import Examples, Training
from ..state import Stored
from .augmentation import Augmented, Averages
from .drawer import PlotDrawer, only_channels
from .engines import ENGINES, Batch, Engine, sees_gpu
from .layers import first_weights, with_weights
from .trainer import TrainingPlots, logits, train_net
from .whitening import Teacher

if TYPE_CHECKING:
    from .keras_engine import KerasEngine

_SATURATED = 16.6  # past this logit a float32 sigmoid is 1, and the paper's net could not tell two plots apart
_MATCHED = 384  # plots on which a net's output is brought to its teacher's scale
_VALIDATION_FOLDS = 5  # the last of them is held back from training, if a callback asks for a validation loss
_MOST_COMPARED = 48  # pictures, of which the median shows what they share
# The streams of the seed's random numbers.
_SHOWN, _TESTED, _WEIGHTS, _MATCHING = range(4)


class PlotClassifier(PlotDrawer):
    """One or more nets in an engine. `shown_` is a few of the first one's training plots."""

    shown_: Batch | None = None
    _stored: ClassVar = {"trained_by": Stored("trained_by_")}

    def __sklearn_clone__(self) -> Self:
        """Return an unfitted copy that shares the arguments.

        A user reads their own callbacks afterwards, and a model with layers of its own cannot be deep-copied.
        """
        return type(self)(**self.get_params(deep=False))

    @property
    def name(self) -> str:
        """What messages call the net."""
        return self.arch

    def _engine_name(self, *, callbacks: bool = False) -> str:
        """Who is to run the net. Only Keras can call `callbacks`."""
        check_choice("engine", self.engine, ENGINES)
        if self.engine == "auto":
            return "keras" if callbacks or sees_gpu() else "fast"
        if self.engine == "fast" and callbacks:
            raise PlotcnnError('the fast engine cannot call Keras callbacks. Give engine="keras", or no callbacks.')
        return self.engine

    def _untrained(self, planes: int) -> Engine:
        """A new net in its engine. Both engines start from the same weights."""
        rng = self._rng(_WEIGHTS)
        weights = first_weights(self.arch, planes, rng)
        dropout = self._recipe().dropout
        if self.trained_by_ == "keras":
            from .keras_engine import KerasEngine

            return KerasEngine(with_weights(self.arch, weights, dropout, self._seed), self.callbacks or ())
        from .fast.engine import FastEngine

        return FastEngine(weights, dropout, rng)

    def _keep(self, net: int, engine: Engine, slope: np.float32, offset: np.float32) -> None:
        """Put a trained net into `weights_`, with its logit times `slope` plus `offset`."""
        *weights, kernel, bias = engine.weights()
        weights += [kernel * slope, bias * slope + offset]
        self.weights_ |= {f"net{net}_{layer:02d}": weight for layer, weight in enumerate(weights)}

    def _in_keras(self, net: int) -> "KerasEngine":
        """A trained net in the Keras engine."""
        from .keras_engine import KerasEngine

        return KerasEngine(with_weights(self.arch, self.net_weights(net)))

    def _trained(self) -> list[Engine]:
        """Every net in its engine."""
        name = self._engine_name()

        def build(net: int) -> Engine:
            if name == "keras":
                return self._in_keras(net)
            from .fast.engine import FastEngine

            return FastEngine(self.net_weights(net))

        return last_built(lambda: [build(net) for net in range(len(self.planes_))], name, *self.weights_.values())

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, stream])

    def _fit(self, training: Training) -> None:
        examples = training.examples
        validation = training.validation
        recipe = self._recipe()
        self.trained_by_ = self._engine_name(callbacks=bool(self.callbacks))
        self.planes_, how = self._choose_planes(examples)
        self.plots_ = self.origin_.plots if self.origin_ else recipe.plots
        self.adds_flashes = self.origin_ is not None and self.origin_.single
        self.collapsed_ = False
        if self.plots_ is None:
            self.colours_ = self._choose_colours(examples.X)
        if recipe.whitened:
            teacher, X = Teacher(how), self._shortened(examples.X)
            # Votes are not log odds, so there is nothing to calibrate.
            calibrate = training.calibrate and how != "apart"
            teacher.fit(X, examples.y, trials=examples.trials, groups=examples.groups, calibrate=calibrate)
            self.weights_, self.lapsed_trials_ = teacher.whitening().to_arrays(), teacher.lapsed_trials_
            self.calibration_, self.held_out_scores_ = teacher.calibration_, teacher.held_out_scores_
        examples, validation = (e and replace(e, X=self._flashes(e.X)) for e in (examples, validation))  # type: ignore[assignment]
        points = [point for net in range(len(self.planes_)) for point in self._train(net, examples, validation)]
        means = pd.DataFrame(points).groupby("epoch").mean()
        self.history_ = [point.dropna().to_dict() for _, point in means.iterrows()]
        if self.collapsed_:
            fix = "Try a lower --learning-rate, or another --seed."
            warn(f"{self.name} has collapsed: it gives every plot the same output, so its letters are guesses. {fix}")

    def _train(self, net: int, examples: Examples, tested: Examples | None) -> list[dict[str, float]]:
        whitening, own = self._whitening, self._own(net)
        examples = replace(examples, X=only_channels(examples.X, own))
        tested = tested and replace(tested, X=only_channels(tested.X, own))
        engine = self._untrained(self._draw(examples.X[:1]).shape[-1])
        title = f"Training {self.name}" + (f", net {net + 1}" if len(self.planes_) > 1 else "")
        training = self._plots_for_training(examples, tested, own)
        with about(self.name):
            history, collapsed, shown = train_net(engine, self._recipe(), training, title)
        slope, offset = np.float32(1), np.float32(0)
        if whitening and not collapsed:
            # The output is put into the teacher's units, so that the teacher's held-out calibration holds for it.
            X = Averages(examples, "duplicate", self._rng(_MATCHING), size=1).epoch(_MATCHED)[0]
            taught = (X * whitening.response[own]).sum(axis=(1, 2))
            slope, offset = np.polyfit(logits(engine, X, self._draw), taught, 1).astype(np.float32)
        self._keep(net, engine, slope, offset)
        self.collapsed_ |= collapsed
        self.shown_ = self.shown_ or shown
        return [{"epoch": epoch, **point} for epoch, point in enumerate(history)]

    def _plots_for_training(self, examples: Examples, tested: Examples | None, own: slice) -> TrainingPlots:
        """What the recipe shows a net whose planes are `own`."""
        whitening, rng = self._whitening, self._rng(_SHOWN)
        examples, held_back = self._without_validation(examples)
        real = Averages(examples, self.balance, rng, normalised=whitening is not None)
        # Pictures of averages do not say of how many flashes, so those of a recording go by their codes.
        size = 0 if are_pictures(examples.X) and not self.adds_flashes else real.size

        def plots_of(others: Examples | None) -> Averages | None:
            if others is None or not others.has_both_classes(1):
                return None
            return Averages(others, "duplicate", self._rng(_TESTED), size=size, normalised=whitening is not None)

        shown = Augmented(examples, whitening.response[own], self.balance, rng) if whitening else real
        return TrainingPlots(shown, real, plots_of(tested), plots_of(held_back), self._draw)

    def _without_validation(self, examples: Examples) -> tuple[Examples, Examples | None]:
        """A callback that stops or chooses by a validation figure gets training letters for it, never test letters."""
        monitored = [str(getattr(callback, "monitor", "")) for callback in self.callbacks or ()]
        if not any(name.startswith("val_") for name in monitored):
            return examples, None
        splits = examples.splits(_VALIDATION_FOLDS)
        if not splits or not examples[splits[-1][1]].has_both_classes(1):
            raise PlotcnnError('too few letters to hold some back for a callback. Give it monitor="loss".')
        kept, held_back = splits[-1]
        return examples[kept], examples[held_back]

    def training_plots(self) -> tuple[np.ndarray, np.ndarray] | None:
        """uint8 (plots, 150, 150, channels, colours) that the first net was shown, and their labels from 0 to 1."""
        if self.shown_ is None:
            return None
        plots, labels = self.shown_
        return plots.reshape(*plots.shape[:-1], -1, self.colours_), labels

    def net_weights(self, net: int) -> list[np.ndarray]:
        """The arrays of one net, in the order of its layers."""
        return [weight for name, weight in sorted(self.weights_.items()) if name.startswith(f"net{net}_")]

    def to_keras(self) -> Any:
        """The trained net as a new Keras model. It takes all the planes that `render --run` draws."""
        check_is_fitted(self)
        if self.votes:
            raise PlotcnnError("has a net for each channel, and they vote. Train with one --channel to export its net.")
        kernel, *later = self.net_weights(0)
        if not self._whitening:  # then every channel is drawn, and those that it does not read get weights of zero
            every = np.zeros((3, 3, self.shape_[0], self.colours_, kernel.shape[-1]), np.float32)
            every[:, :, self._read] = kernel.reshape(3, 3, -1, *every.shape[-2:])
            kernel = every.reshape(3, 3, -1, kernel.shape[-1])
        return with_weights(self.arch, [kernel, *later])

    def count_parameters(self) -> int:
        """The nets' weights; the whitening is not among them."""
        return sum(weight.size for net in range(len(self.planes_)) for weight in self.net_weights(net))

    def _logits(self, plots: np.ndarray) -> np.ndarray:
        """(nets, plots) for pictures, or for (plots, planes, samples)."""
        found = [
            logits(engine, only_channels(plots, self._own(net)), self._draw)
            for net, engine in enumerate(self._trained())
        ]
        if np.isnan(found).any():
            warn(f"{self.name} gives NaN for some plots, which then count for nothing. Look for a division by zero.")
        limit = _SATURATED if self.recipe == "paper" else 1e6
        return np.nan_to_num(found).clip(-limit, limit).astype(np.float64)

    def _score(self, X: np.ndarray) -> np.ndarray:
        return self._logits(self._flashes(X)).mean(axis=0)

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """The log odds from each code's averaged plot; with several nets, the votes that it got."""
        if scores is not None and len(self.planes_) == 1 and (sets.shape[-1] == 1 or self._reads_each(X)):
            return total(scores, sets)  # those plots have been read already
        return super().score_codes(X, sets, layout)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """The flashes as they are drawn, whitened if the recipe says so; or each net's logit of their own plots."""
        flashes = self._flashes(self._scaled(X))
        return self._logits(flashes).T if self._reads_each(flashes) else flashes

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Draw each code's average and have the nets read it, unless the sums are of their logits already."""
        flashed = counts > 0
        logits = np.zeros((len(self.planes_), *counts.shape))
        if sums.ndim == counts.ndim + 1:
            logits = np.moveaxis(sums, -1, 0)
        elif flashed.any():
            averages = average_of_sums(sums[flashed], counts[flashed], normalised=self._whitening is not None)
            logits[:, flashed] = self._logits(averages)
        if len(logits) > 1 and layout.spells:
            votes = layout.lights.T[(logits @ layout.lights).argmax(axis=-1)].sum(axis=0)
            return votes + 0.01 * np.tanh(logits.mean(axis=0) / 10)  # the logits only break ties
        if not self._whitening:
            return logits.mean(axis=0)
        return counts * self._calibrated(logits.mean(axis=0) / np.sqrt(counts.clip(1)))

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Integrated gradients from an empty plot, summed down each pixel column, on the electrodes' own waveforms."""
        scaled = self.scaled(X)
        evidence = np.zeros((len(sets), self.shape_[0], SIZE))
        if self._reads_each(scaled):
            flashes, members = self._flashes(scaled), np.unique(sets[sets >= 0])
            each = np.zeros((len(flashes), len(self._read), SIZE))
            each[members] = self._column_evidence(flashes[members], among=flashes)
            evidence[:, self._read] = total(each, sets)
            return evidence
        waveforms = self._waveforms(scaled, sets)
        columns = self._column_evidence(waveforms, among=waveforms)
        if whitening := self._whitening:
            # A column's evidence over its height is a slope, and slopes pass back through a linear map exactly.
            spline = to_columns(waveforms.shape[-1])
            heights, pixel = waveforms @ spline, self.plot_settings.span / SIZE
            slopes = (columns * heights / (heights**2 + (pixel / 4) ** 2)) @ spline.T
            deviations = normalised_sum(whitening.deviations(self._shortened(scaled)), sets)
            gain = np.sqrt((sets >= 0).sum(axis=-1)) * (self.calibration_.slope if self.calibration_ else 1)
            spread = spread_over_columns(waveforms.shape[-1])
            columns = gain[:, None, None] * (whitening.to_electrodes(slopes) * deviations) @ spread
        evidence[:, self._read] = columns
        return evidence

    def _column_evidence(self, plots: np.ndarray, among: np.ndarray) -> np.ndarray:
        """(plots, channels, 150). For other people's pictures, an empty plot is the median of those `among`.

        That keeps what they all share, such as their background, axes and text.
        """
        from .gradients import column_evidence

        found = []
        for net in range(len(self.planes_)):
            own = self._own(net)
            empty = 0 if self.plots_ else np.median(self._draw(only_channels(among[:_MOST_COMPARED], own)), axis=0)
            each = (self._draw(only_channels(plots[[at]], own))[0] for at in track(range(len(plots)), "Explaining"))
            found.append(column_evidence(self._in_keras(net).logits, each, empty))
        by_plane = np.concatenate(found, axis=1) / len(found)
        return by_plane.reshape(len(plots), -1, self.colours_, SIZE).sum(axis=2)
