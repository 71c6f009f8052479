"""A posterior's belief about the letter under way."""

from dataclasses import dataclass, field

import numpy as np

from .alignment import Alignment


@dataclass(frozen=True)
class Belief:
    """The probabilities of the keys and of idling, for one letter.

    `keys` sum to 1, given that one is being chosen. `idle` is the probability that none is.

    `alignment` is the likeliest one, and `aligned_keys` are the probabilities if it is right. `dispersion` says how
    many times more the other keys differ than chance allows. A belief is `disputed` if a net reads one key and its
    teacher is sure of another. `evidence` is the log Bayes factor of a choice against none, where that is weighed.
    """

    keys: np.ndarray
    idle: float = 0.0
    alignment: Alignment = field(default_factory=Alignment)
    aligned_keys: np.ndarray | None = None
    dispersion: float = 1.0
    disputed: bool = False
    evidence: float = 0.0

    @property
    def probabilities(self) -> np.ndarray:
        """Each key's probability. With `idle` they sum to 1."""
        return (1 - self.idle) * self.keys

    @property
    def best(self) -> int:
        """The place of the likeliest key."""
        return int(self.keys.argmax())

    @property
    def runner_up(self) -> int:
        """The place of the next key at the likeliest alignment, which is where the evidence for both is shown."""
        keys = self.keys if self.aligned_keys is None else self.aligned_keys
        return int(np.where(np.arange(len(keys)) == self.best, -1, keys).argmax())

    @property
    def confidence(self) -> float:
        """The likeliest key's probability."""
        return float(self.probabilities[self.best])

    @property
    def is_idle(self) -> bool:
        """Whether it is likelier than not that nobody is choosing."""
        return self.idle > 0.5
