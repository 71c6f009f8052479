"""The ways of training a net that reads plots. A recipe says what is shown, and knows nothing of engines."""

from dataclasses import dataclass, replace

from ...plots.drawing import AVERAGES, AVERAGES_CLIP, PlotSettings
from ...preprocessing.scaling import CLIP
from ..registry import AS_DRAWN, OWN_NET
from .layers import DROPOUT

BALANCES = ("duplicate", "prune")
_PLOTS_OF_ONE = 300  # those of 25 letters, which is a long calibration
_TUNING_RATE = 1 / 3  # of the recipe's own
_TUNING_EPOCHS = 3


@dataclass(frozen=True)
class Recipe:
    """The settings with which a plot net is trained.

    With `whitened`, the net trains on augmented examples. With `cools`, the learning rate warms up and cools down.
    Flashes are clipped at `clip` robust standard deviations before they are averaged. `dropout` is for the paper's
    nets: a user's net keeps its own. A recipe that is `published` is followed as it stands, for one person.
    """

    plots: PlotSettings
    loss: str
    learning_rate: float
    batch: int
    epochs: int
    whitened: bool = False
    cools: bool = False
    published: bool = False
    clip: float = CLIP
    dropout: float = DROPOUT

    def rate_at(self, progress: float) -> float:
        """Return the learning rate when this share of the training is done."""
        return self.learning_rate * (min(1, 0.05 + 20 * progress, 2 * (1 - progress)) if self.cools else 1)

    def for_several(self, plots: int) -> "Recipe":
        """Return the recipe for the examples of several people, which give so many plots.

        An epoch of plain plots grows with them, so fewer are needed. Augmented examples are as many for any data.
        """
        if self.whitened:
            return self
        epochs = max(1, round(self.epochs * min(1, (_PLOTS_OF_ONE / plots) ** 0.5)))
        return replace(self, epochs=epochs, cools=True, published=False)

    def for_tuning(self) -> "Recipe":
        """Return the recipe for going on from a trained net, which must not forget what it knows.

        A whitened net's teacher sees to that. Otherwise the steps are smaller, and as few as the person's letters.
        """
        if self.whitened:
            return replace(self, epochs=max(1, self.epochs // 2))
        rate = _TUNING_RATE * self.learning_rate
        return replace(self, learning_rate=rate, epochs=_TUNING_EPOCHS, cools=True, published=False)


# The paper gives no plot scale, and no number of epochs for VGG16. A span of 3.75 is 20 pixels a standard deviation.
_PAPER = Recipe(PlotSettings("line", "zscore", 3.75), "squared-error", 5e-4, batch=20, epochs=7, published=True)
# The paper prints 0.003, at which the net collapses. docs/explanations/paper-nets.md says why we take that
# for a misprint.
_PAPER_MSV16 = replace(_PAPER, learning_rate=3e-4, batch=6)
_TUNED = Recipe(PlotSettings("area", "fixed", 10.0), "cross-entropy", 5e-4, 16, epochs=10, whitened=True, cools=True)
_AS_DRAWN = Recipe(AVERAGES, "cross-entropy", learning_rate=3e-4, batch=16, epochs=7, clip=AVERAGES_CLIP)

_RECIPES = {
    "paper": {"vgg16": replace(_PAPER, epochs=20), "sv16": _PAPER, "msv16": _PAPER_MSV16, OWN_NET: _PAPER_MSV16},
    "tuned": {
        "vgg16": replace(_TUNED, epochs=12, learning_rate=2e-4),  # the deeper net needs smaller steps
        "sv16": replace(_TUNED, epochs=6),  # one plane has fewer values to learn
        # No augmented example is shown twice, so there is nothing to learn by heart. Dropout only blurred the teacher.
        "msv16": replace(_TUNED, epochs=12, dropout=0.0),
        OWN_NET: _TUNED,
    },
    AS_DRAWN: {
        "vgg16": _AS_DRAWN,
        "sv16": _AS_DRAWN,
        "msv16": _AS_DRAWN,
        OWN_NET: replace(_AS_DRAWN, learning_rate=1e-3, epochs=15),  # Keras' own rate, which most nets are made for
    },
}


def recipe_for(arch: str, name: str) -> Recipe:
    """Return the recipe of this name for the net `arch`."""
    return _RECIPES[name][arch]
