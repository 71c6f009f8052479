"""The plots that an epoch shows a plot net: the averages of the training letters, or augmented examples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from ...core.errors import PlotcnnError
from ...preprocessing.averaging import runs_of
from ..examples import Examples
from .drawers import Drawer, WhitenedDrawer
from .streams import Stream

_PLOTS_AN_EPOCH = 320
_STRENGTH = 2.0  # the spread of the added response, against the noise along it
_VALIDATION_FOLDS = 5  # the last of them is held back from training, if a callback asks for a validation loss


@dataclass(frozen=True)
class Drawable:
    """Examples whose X are their drawer's parts. For whitened ones, `response` is where a target lies."""

    examples: Examples
    drawer: Drawer
    response: np.ndarray | None = None

    @classmethod
    def of(cls, scaled: Examples, drawer: Drawer) -> "Drawable":
        """Return the scaled examples, with their X turned into the drawer's parts."""
        response = drawer.whitening.response if isinstance(drawer, WhitenedDrawer) else None
        return cls(replace(scaled, X=drawer.parts(scaled.X)), drawer, response)

    def __getitem__(self, keep: np.ndarray) -> "Drawable":
        return replace(self, examples=self.examples[keep])

    @property
    def planes(self) -> int:
        """The number of planes in each plot's pixels."""
        return self.drawer.pixels(self.examples.X[:1]).shape[-1]

    def of_planes(self, planes: slice) -> "Drawable":
        """Return the examples as a net sees them that reads only these planes."""
        examples = replace(self.examples, X=self.drawer.of_planes(self.examples.X, planes))
        return Drawable(examples, self.drawer, None if self.response is None else self.response[planes])


class Averages:
    """Each code's average in each letter, with as many targets as non-targets.

    "duplicate" gets there by showing targets again, "prune" by leaving out non-targets for good. Flashes whose codes
    are not known are averaged `size` at a time. Pictures are not averaged: each is shown as it is.
    """

    def __init__(self, drawable: Drawable, balance: str, rng: np.random.Generator, *, size: int = 0) -> None:
        examples = drawable.examples
        self.drawer, self._X, self._rng = drawable.drawer, examples.X, rng
        size = 1 if self.drawer.shows_each else size
        self._pools = (
            [runs_of(np.flatnonzero(examples.y == k), size) for k in (0, 1)] if size else examples.sets_by_class()
        )
        self.size = self._pools[0].shape[1]
        if balance == "prune":
            self._pools = [rng.permutation(pool)[: min(map(len, self._pools))] for pool in self._pools]

    def __len__(self) -> int:
        return 2 * max(map(len, self._pools))

    def epoch(self, most: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return an epoch's plots and their labels, shuffled; or `most` of them."""
        each = min(len(self), most or len(self)) // 2
        sets = np.concatenate([np.resize(self._rng.permutation(pool), (each, self.size)) for pool in self._pools])
        order = self._rng.permutation(2 * each)
        return self.drawer.combine(self._X, sets[order]), np.repeat([0, 1], each)[order]

    def each(self) -> tuple[np.ndarray, np.ndarray]:
        """Return every plot once, and their labels."""
        sets = np.concatenate(self._pools)
        return self.drawer.combine(self._X, sets), np.repeat([0, 1], list(map(len, self._pools)))


def _added_strength(separation: float) -> float:
    return max(_STRENGTH, 0.75 * separation)


def label_gain(response: np.ndarray) -> float:
    """Return the logit of an augmented example's label, over the score that the teacher gives that example."""
    separation = float(np.linalg.norm(response)) or 1
    return 1 / (separation * _added_strength(separation))


class Augmented:
    """The person's own whitened noise with their response added or taken away, at a random strength.

    The noise is a blend of two flashes' residuals, so no example is seen twice. Its label is soft: what the teacher
    makes of the whole example, noise and all (knowledge distillation).
    """

    def __init__(self, examples: Examples, response: np.ndarray, balance: str, rng: np.random.Generator) -> None:
        X, y, self._rng = examples.X, examples.y, rng
        self._noise = X - np.stack([X[y == label].mean(axis=0) for label in (0, 1)])[y]
        if balance == "prune":
            pools = [rng.permutation(np.flatnonzero(y == label))[: np.bincount(y).min()] for label in (0, 1)]
            self._noise = self._noise[np.concatenate(pools)]
        separation = float(np.linalg.norm(response))
        self._direction, self._strength = response / (separation or 1), _added_strength(separation)

    def __len__(self) -> int:
        return _PLOTS_AN_EPOCH

    def epoch(self) -> tuple[np.ndarray, np.ndarray]:
        """Return (plots, planes, samples) waveforms, and labels from 0 to 1."""
        rng, shape = self._rng, (len(self), 1, 1)
        angles, (first, second) = rng.uniform(0, 2 * np.pi, shape), rng.choice(self._noise, (2, len(self)))
        # Targets and non-targets take turns, so that every batch is balanced.
        boosts = self._strength * np.abs(rng.standard_normal(shape)) * np.resize([1, -1], shape)
        waveforms = np.cos(angles) * first + np.sin(angles) * second + boosts * self._direction
        return waveforms, expit((waveforms * self._direction).sum(axis=(1, 2)) / self._strength)


@dataclass(frozen=True)
class TrainingPlots:
    """The plots of a training: those `shown` to the net, and the `real` and `tested` ones behind its curves.

    The `validation` plots are of training letters that it is not shown. A Keras callback may act on their loss.
    """

    shown: Averages | Augmented
    real: Averages
    tested: Averages | None
    validation: Averages | None


def plots_for_training(
    learned: Drawable, tested: Drawable | None, *, balance: str, seed: int, callbacks: Sequence[Any], single: bool
) -> TrainingPlots:
    """Return what a net is shown, and what its curves are of. `single` is for a net of pictures of single flashes."""
    rng = Stream.SHOWN.rng(seed)
    learned, held_back = _hold_back_for(callbacks, learned)
    real = Averages(learned, balance, rng)
    # Pictures of averages do not say of how many flashes, so those of a recording go by their codes.
    size = 0 if learned.drawer.shows_each and not single else real.size

    def plots_of(others: Drawable | None) -> Averages | None:
        if others is None or not others.examples.has_both_classes(1):
            return None
        return Averages(others, "duplicate", Stream.TESTED.rng(seed), size=size)

    shown = real if learned.response is None else Augmented(learned.examples, learned.response, balance, rng)
    return TrainingPlots(shown, real, plots_of(tested), plots_of(held_back))


def _hold_back_for(callbacks: Sequence[Any], learned: Drawable) -> tuple[Drawable, Drawable | None]:
    """Split off training letters for a callback that goes by a validation figure. It never gets test letters."""
    if not any(str(getattr(callback, "monitor", "")).startswith("val_") for callback in callbacks):
        return learned, None
    examples = learned.examples
    splits = examples.splits(_VALIDATION_FOLDS)
    if not splits or not examples[splits[-1][1]].has_both_classes(1):
        raise PlotcnnError('too few letters to hold some back for a callback. Give it monitor="loss".')
    kept, held_back = splits[-1]
    return learned[kept], learned[held_back]
