"""What the paper's three nets share. Numba is imported when one is trained or asked for scores."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ...core.errors import PlotcnnError, warn
from ...core.layout import Layout
from ...core.progress import track
from ...plots.drawing import SIZE, PlotSettings, draw, spread_over_columns, to_columns
from ...preprocessing.averaging import average, average_of_sums, rooted_average, total
from ..base import Decoder, check_choice
from ..cache import last_built
from ..examples import Examples, Training
from ..state import Stored
from .augmentation import Averages, Drugged
from .recipes import BALANCES, RECIPES, Recipe, recipe_for
from .whitening import Teacher, Whitening, shortening

_SATURATED = 16.6  # past this logit a float32 sigmoid is 1, and the paper's net could not tell two plots apart
_MATCHED = 384


class PlotReader(Decoder):
    """One or more nets, each reading the plots of the channels that `planes_` lists."""

    arch: ClassVar[str]
    adds_flashes = False
    plots_: PlotSettings | None = None
    planes_: list[list[int]]
    _stored: ClassVar = {
        "planes": Stored("planes_"),
        "plots": Stored("plots_", PlotSettings.to_json, PlotSettings.from_json),
    }

    def __init__(
        self,
        *,
        recipe: str = "tuned",
        balance: str = "duplicate",
        epochs: int | None = None,
        learning_rate: float | None = None,
        style: str | None = None,
        scale: str | None = None,
        seed: int = 0,
    ) -> None:
        self.recipe = recipe
        self.balance = balance
        self.epochs = epochs
        self.learning_rate = learning_rate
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
        rate = recipe.learning_rate if self.learning_rate is None else self.learning_rate
        if not 0 < rate <= 1:
            raise PlotcnnError(f"the learning rate must be above 0 and up to 1, such as 0.0003, not {rate:g}.")
        plots = replace(recipe.plots, style=self.style or recipe.plots.style, scale=self.scale or recipe.plots.scale)
        return replace(recipe, plots=plots, epochs=self.epochs or recipe.epochs, learning_rate=rate)

    def _choose_planes(self, examples: Examples) -> tuple[list[list[int]], str]:
        """Each net's channels, and how the `Teacher` is to take them."""
        return [list(range(examples.X.shape[1]))], "together"

    @property
    def _read(self) -> list[int]:
        return [channel for planes in self.planes_ for channel in planes]

    @property
    def _whitening(self) -> Whitening | None:
        return Whitening.from_arrays(self.weights_)

    def _fit(self, training: Training) -> None:
        examples = training.examples
        validation = training.validation
        recipe = self._recipe()
        (self.planes_, how), self.plots_, self.collapsed_ = self._choose_planes(examples), recipe.plots, False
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
            warn(f"{self.arch} has collapsed: it gives every plot the same output, so its letters are guesses. {fix}")

    def _train(self, net: int, examples: Examples, validation: Examples | None) -> list[dict[str, float]]:
        from .fast.net import FastNet
        from .trainer import logits, train_net

        recipe, whitening, own = self._recipe(), self._whitening, self._own(net)
        rng, probing = (np.random.default_rng([self.seed, stream]) for stream in (0, 1))
        examples, held_out = replace(examples, X=examples.X[:, own]), None
        shown: Averages | Drugged
        shown = real = Averages(examples, self.balance, rng, rooted=recipe.whitened)
        if whitening:
            shown = Drugged(examples, whitening.response[own], self.balance, rng)
        if validation is not None and validation.has_both_classes(1):
            validation = replace(validation, X=validation.X[:, own])
            held_out = Averages(validation, "duplicate", probing, size=real.size, rooted=recipe.whitened)
        title = f"Training {self.arch}" + (f", net {net + 1}" if len(self.planes_) > 1 else "")
        weights, history, collapsed = train_net(self.arch, recipe, shown, real, held_out, self.seed, title)
        if whitening and not collapsed:
            # The last layer is put into the teacher's units, so that the teacher's held-out calibration holds for it.
            X = Averages(examples, "duplicate", rng, size=1).epoch(_MATCHED)[0]
            taught = (X * whitening.response[own]).sum(axis=(1, 2))
            slope, offset = np.polyfit(logits(FastNet(weights), X, recipe.plots), taught, 1).astype(np.float32)
            weights[-2:] = weights[-2] * slope, weights[-1] * slope + offset
        self.weights_ |= {f"net{net}_{layer:02d}": weight for layer, weight in enumerate(weights)}
        self.collapsed_ |= collapsed
        return [{"epoch": epoch, **point} for epoch, point in enumerate(history)]

    @property
    def votes(self) -> bool:
        """Is there a net for each channel?"""
        return len(self.planes_) > 1

    def _own(self, net: int) -> slice:
        """Which of the drawn planes a net reads."""
        return slice(None) if len(self.planes_) == 1 else slice(net, net + 1)

    def _shortened(self, scaled: np.ndarray) -> np.ndarray:
        return scaled[:, self._read] @ shortening(scaled.shape[-1])

    def _flashes(self, scaled: np.ndarray) -> np.ndarray:
        """(flashes, planes, samples): what is averaged and drawn."""
        if not (whitening := self._whitening):
            return scaled[:, self._read]
        # In single precision the rounding depends on the batch, and `render` would differ from `spell` by a pixel.
        return whitening.whiten(whitening.deviations(self._shortened(scaled.astype(np.float64))))

    def _waveforms(self, scaled: np.ndarray, sets: np.ndarray) -> np.ndarray:
        return (rooted_average if self._whitening else average)(self._flashes(scaled), sets)

    def waveforms(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(sets, planes, samples): what is drawn for (sets, repetitions), whitened if the recipe says so."""
        return self._waveforms(self.scaled(X), sets)

    def teacher_scores(self, X: np.ndarray) -> np.ndarray:
        """The teacher's log odds of each flash, for a net that had one."""
        return self._calibrated((self._flashes(self.scaled(X)) * self.weights_["whitening.response"]).sum(axis=(1, 2)))

    def unwhitening(self) -> np.ndarray | None:
        """The offset, then the matrix, from a flat whitened flash to a flat scaled one; None for plain plots."""
        if not (whitening := self._whitening):
            return None
        rows = np.linalg.pinv(whitening.mix) @ np.linalg.inv(whitening.root).reshape(-1, *whitening.response.shape)
        affine = np.zeros((len(rows) + 1, *self.shape_), np.float32)
        affine[:, self._read] = np.r_[whitening.centre[None], rows] @ np.linalg.pinv(shortening(self.shape_[1]))
        return affine.reshape(len(affine), -1)

    def spatial_filters(self) -> np.ndarray | None:
        """The mix of the channels, where one plot is made of several."""
        whitening = self._whitening
        mixes = whitening and len(whitening.mix) < len(self._read)
        return whitening.mix @ np.eye(self.shape_[0])[self._read] if whitening and mixes else None

    def net_weights(self, net: int) -> list[np.ndarray]:
        """The arrays of one net, in the order of its layers."""
        return [weight for name, weight in sorted(self.weights_.items()) if name.startswith(f"net{net}_")]

    def count_parameters(self) -> int:
        """The nets' weights; the whitening is not among them."""
        return sum(weight.size for net in range(len(self.planes_)) for weight in self.net_weights(net))

    def _logits(self, waveforms: np.ndarray) -> np.ndarray:
        """(nets, plots) for (plots, planes, samples)."""
        from .fast.net import FastNet
        from .trainer import logits

        found = [
            logits(
                last_built(partial(FastNet, self.net_weights(net)), *self.net_weights(net)),
                waveforms[:, self._own(net)],
                self.plot_settings,
            )
            for net in range(len(self.planes_))
        ]
        limit = _SATURATED if self.recipe == "paper" else 1e6
        return np.nan_to_num(found).clip(-limit, limit).astype(np.float64)

    def _score(self, X: np.ndarray) -> np.ndarray:
        return self._logits(self._flashes(X)).mean(axis=0)

    def score_codes(
        self, X: np.ndarray, sets: np.ndarray, layout: Layout, scores: np.ndarray | None = None
    ) -> np.ndarray:
        """The log odds from each code's averaged plot; with several nets, the votes that it got."""
        if scores is not None and sets.shape[-1] == len(self.planes_) == 1:  # those plots have been read already
            return total(scores, sets)
        return super().score_codes(X, sets, layout)

    def summands(self, X: np.ndarray, scores: np.ndarray | None = None) -> np.ndarray:
        """The flashes as they are drawn, whitened if the recipe says so."""
        return self._flashes(self.scaled(X))

    def score_sums(self, sums: np.ndarray, counts: np.ndarray, layout: Layout) -> np.ndarray:
        """Draw each code's average, and have the nets read it."""
        flashed = counts > 0
        logits = np.zeros((len(self.planes_), *counts.shape))
        if flashed.any():
            averages = average_of_sums(sums[flashed], counts[flashed], rooted=self._whitening is not None)
            logits[:, flashed] = self._logits(averages)
        if len(logits) > 1 and layout.spells:
            votes = layout.lights.T[(logits @ layout.lights).argmax(axis=-1)].sum(axis=0)
            return votes + 0.01 * np.tanh(logits.mean(axis=0) / 10)  # the logits only break ties
        if not self._whitening:
            return logits.mean(axis=0)
        return counts * self._calibrated(logits.mean(axis=0) / np.sqrt(counts.clip(1)))

    def evidence(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """Integrated gradients from an empty plot, summed down each pixel column, on the electrodes' own waveforms."""
        from .gradients import column_evidence
        from .networks import build

        scaled, evidence = self.scaled(X), np.zeros((len(sets), self.shape_[0], SIZE))
        waveforms, found = self._waveforms(scaled, sets), []
        for net in range(len(self.planes_)):
            plots = (draw(one[None, self._own(net)], self.plot_settings)[0] for one in track(waveforms, "Explaining"))
            found.append(column_evidence(build(self.arch, self.net_weights(net)), plots))
        columns = np.concatenate(found, axis=1) / len(found)
        if whitening := self._whitening:
            # A column's evidence over its height is a slope, and slopes pass back through a linear map exactly.
            spline = to_columns(waveforms.shape[-1])
            heights, pixel = waveforms @ spline, self.plot_settings.span / SIZE
            slopes = (columns * heights / (heights**2 + (pixel / 4) ** 2)) @ spline.T
            deviations = rooted_average(whitening.deviations(self._shortened(scaled)), sets)
            gain = np.sqrt((sets >= 0).sum(axis=-1)) * (self.calibration_.slope if self.calibration_ else 1)
            spread = spread_over_columns(waveforms.shape[-1])
            columns = gain[:, None, None] * (whitening.to_electrodes(slopes) * deviations) @ spread
        evidence[:, self._read] = columns
        return evidence
