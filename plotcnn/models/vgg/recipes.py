"""The two ways of training the paper's layers."""

from dataclasses import dataclass, replace

from ...plots.drawing import PlotSettings
from ..table import OWN_NET

RECIPES = ("tuned", "paper")
BALANCES = ("duplicate", "prune")


@dataclass(frozen=True)
class Recipe:
    """With `whitened`, the net trains on drugged examples, and the learning rate warms up and cools down."""

    plots: PlotSettings
    loss: str
    learning_rate: float
    batch: int
    epochs: int
    whitened: bool

    def rate_at(self, progress: float) -> float:
        """The learning rate when this share of the training is done."""
        return self.learning_rate * (min(1, 0.05 + 20 * progress, 2 * (1 - progress)) if self.whitened else 1)


# The paper gives no plot scale, and no number of epochs for VGG16. A span of 3.75 is 20 pixels a standard deviation.
_PAPER_PLOTS = PlotSettings("line", "zscore", 3.75)
_PAPER = {
    "vgg16": Recipe(_PAPER_PLOTS, "squared-error", 5e-4, 20, 20, whitened=False),
    "sv16": Recipe(_PAPER_PLOTS, "squared-error", 5e-4, 20, 7, whitened=False),
    # The paper prints 0.003, at which the net collapses. docs/paper-nets.md says why we take that for a misprint.
    "msv16": Recipe(_PAPER_PLOTS, "squared-error", 3e-4, 6, 7, whitened=False),
}
TUNED = Recipe(PlotSettings("area", "fixed", 10.0), "cross-entropy", 5e-4, 16, 10, whitened=True)
# One plane has fewer values to learn, and the deeper net needs smaller steps.
_PAPER[OWN_NET] = _PAPER["msv16"]
_TUNED = {
    OWN_NET: TUNED,
    "msv16": TUNED,
    "sv16": replace(TUNED, epochs=6),
    "vgg16": replace(TUNED, epochs=12, learning_rate=2e-4),
}


def recipe_for(arch: str, name: str) -> Recipe:
    """The "paper" or "tuned" recipe of a net."""
    return _PAPER[arch] if name == "paper" else _TUNED[arch]
