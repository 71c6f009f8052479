"""The recipes by which the nets that read the signal are trained."""

from dataclasses import dataclass

from .augmentation import Augmentation, remix_noise


@dataclass(frozen=True)
class Recipe:
    """The settings with which a net that reads the signal is trained.

    Training lasts `epochs`, or else `steps`. The rate shrinks by `decay` each step; None is a rise and a fall.
    """

    augment: Augmentation
    optimiser: str
    rate: float
    batch: int
    epochs: int = 0
    steps: int = 0
    momentum: float = 0.9
    decay: float | None = 1.0

    def rate_at(self, step: int, steps: int) -> float:
        """Return the learning rate of this step."""
        return self.rate * (min(0.1 + 10 * step / steps, 1 - step / steps) if self.decay is None else self.decay**step)


TUNED = Recipe(remix_noise, "adam", 1e-2, 128, epochs=15, decay=None)
