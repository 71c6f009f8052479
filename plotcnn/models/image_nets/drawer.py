"""From flashes or pictures to the pixels that a net gets, as its recipe says."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ...core.errors import PlotcnnError
from ...plots.drawing import PlotSettings, draw
from ...plots.origin import Origin
from ...plots.pictures import are_pictures, from_pixels, of_channels, pixels_of
from ...preprocessing.averaging import average, normalised_sum
from ..arguments import Seeded, check_choice
from ..base import Classifier
from ..examples import Examples
from ..registry import AS_DRAWN, RECIPES
from ..state import Stored
from .recipes import BALANCES, Recipe, recipe_for
from .whitening import Whitening, shortening


class PlotDrawer(Seeded, Classifier):
    """The arguments of a net that reads plots, and its input. `planes_` lists the channels of each of its nets.

    Under the recipe "as-drawn", `origin_` says how the plots were drawn, and X may be pictures in the place of
    segments. Each of their channels takes `colours_` planes.
    """

    arch: ClassVar[str]
    adds_flashes = False  # unless it has learned from pictures of single flashes
    plots_: PlotSettings | None = None
    planes_: list[list[int]]
    origin_: Origin | None = None
    colours_ = 1
    # An estimator that was pickled before these arguments existed takes them from here.
    batch_size: int | None = None
    engine = "auto"
    callbacks: Sequence[Any] | None = None
    _stored: ClassVar = {
        "planes": Stored("planes_"),
        "plots": Stored("plots_", PlotSettings.to_json, PlotSettings.from_json),
        "origin": Stored("origin_", Origin.to_json, Origin.from_json),
        "adds_flashes": Stored("adds_flashes"),
        "colours": Stored("colours_"),
    }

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
        self.engine = engine
        self.callbacks = callbacks
        self.seed = seed
        self.random_state = random_state

    def stored_options(self) -> dict[str, Any]:
        """The engine is chosen by the computer that opens the run, and callbacks are code."""
        options = super().stored_options()
        return {name: value for name, value in options.items() if name not in ("engine", "callbacks")}

    @property
    def plot_settings(self) -> PlotSettings:
        """As trained, so a stored model keeps its plots even if a recipe changes."""
        return self.plots_ or self._recipe().plots

    @property
    def why_no_eeg(self) -> str:
        """Why EEG cannot be drawn as the net's pictures were, and what to do; empty if it can."""
        return self.origin_.why_no_eeg if self.origin_ else ""

    def _clip(self) -> float:
        return self._recipe().clip

    def _are_pictures(self, X: Any) -> bool:
        return self.recipe == AS_DRAWN and isinstance(X, np.ndarray) and (X.ndim == 4 or are_pictures(X))

    def _checked(self, X: Any) -> np.ndarray:
        if not self._are_pictures(X):
            return super()._checked(X)
        return X if are_pictures(X) else from_pixels(X, self.origin_)

    def _matched(self, X: Any, leniency: float = 1.0) -> np.ndarray:
        """Pictures have no unit."""
        if self._are_pictures(X):
            return self._checked(X)
        if self.why_no_eeg:
            raise PlotcnnError(self.why_no_eeg)
        return super()._matched(X, leniency)

    def _learn_scale(self, X: np.ndarray, start: Classifier | None) -> np.ndarray:
        """Pictures bring the scale of their set, by which a recording is drawn as they were."""
        if not are_pictures(X):
            self.origin_ = Origin(self._recipe().plots) if self.recipe == AS_DRAWN else None
            return super()._learn_scale(X, start)
        if self.style or self.scale:
            raise PlotcnnError(
                "its pictures are taken as they are drawn. Give --style and --scale to `render` instead."
            )
        drawing, channels = X[0].drawing, list(X[0].channels)
        self.origin_ = drawing.origin
        self.shape_ = (len(channels), drawing.samples)
        self.scale_ = drawing.scale.of_channels(channels)
        self.clip_ = drawing.clip
        return self._scaled(X)

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        """Pictures stay as they are, if they are of the net's kind."""
        check_is_fitted(self)
        X = self._checked(X)
        if not (self.origin_ and are_pictures(X)):
            if self.why_no_eeg:
                raise PlotcnnError(self.why_no_eeg)
            return super()._scaled(X)
        if len(X[0].channels) != self.shape_[0]:
            raise PlotcnnError(f"X has {len(X[0].channels)} channels, and the model was trained on {self.shape_[0]}.")
        self.origin_.check_all_alike(X)
        return X

    def _choose_colours(self, pictures: np.ndarray) -> int:
        """How many planes each channel of other people's pictures takes."""
        return max(picture.colours for picture in pictures)

    def _recipe(self) -> Recipe:
        check_choice("recipe", self.recipe, RECIPES)
        check_choice("balance", self.balance, BALANCES)
        recipe = recipe_for(self.arch, self.recipe)
        rate = recipe.learning_rate if self.learning_rate is None else self.learning_rate
        batch = recipe.batch if self.batch_size is None else self.batch_size
        plots = replace(recipe.plots, style=self.style or recipe.plots.style, scale=self.scale or recipe.plots.scale)
        return replace(recipe, plots=plots, epochs=self.epochs or recipe.epochs, learning_rate=rate, batch=batch)

    def _choose_planes(self, examples: Examples) -> tuple[list[list[int]], str]:
        """Each net's channels, and how the `Teacher` is to take them."""
        return [list(range(self.shape_[0]))], "together"

    @property
    def _read(self) -> list[int]:
        return [channel for planes in self.planes_ for channel in planes]

    @property
    def _whitening(self) -> Whitening | None:
        return Whitening.from_arrays(self.weights_)

    def _draw(self, plots: np.ndarray) -> np.ndarray:
        """uint8 (plots, 150, 150, planes), from pictures or from (plots, planes, samples) waveforms."""
        return pixels_of(plots, self.colours_) if are_pictures(plots) else draw(plots, self.plot_settings)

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
            return only_channels(scaled, self._read)
        # In single precision the rounding depends on the batch, and `render` would differ from `spell` by a pixel.
        return whitening.whiten(whitening.deviations(self._shortened(scaled.astype(np.float64))))

    def _waveforms(self, scaled: np.ndarray, sets: np.ndarray) -> np.ndarray:
        return (normalised_sum if self._whitening else average)(self._flashes(scaled), sets)

    def waveforms(self, X: np.ndarray, sets: np.ndarray) -> np.ndarray:
        """(sets, planes, samples): what is drawn for (sets, repetitions), whitened if the recipe says so."""
        return self._waveforms(self.scaled(X), sets)

    def teacher_scores(self, X: np.ndarray) -> np.ndarray:
        """The teacher's log odds of each flash, for a net that had one."""
        return self._calibrated((self._flashes(self._scaled(X)) * self.weights_["whitening.response"]).sum(axis=(1, 2)))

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

    def _reads_each(self, X: np.ndarray) -> bool:
        """Is each flash a plot of its own, and not a part of an average?"""
        return self.adds_flashes or are_pictures(X)


def only_channels(X: np.ndarray, channels: Sequence[int] | slice) -> np.ndarray:
    """Of pictures, or of (flashes, channels, samples)."""
    return of_channels(X, np.arange(len(X[0].channels))[channels].tolist()) if are_pictures(X) else X[:, channels]
