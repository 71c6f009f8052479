"""The target-to-target interval: a P300 is smaller soon after another, and each symbol implies which those were."""

from dataclasses import dataclass

import numpy as np

from ..core.layout import Layout

_GAPS = 5  # this many flashes after a target, the response counts as recovered
_PULL = 30  # targets: with fewer at a gap, its strength stays near 1


@dataclass(frozen=True)
class TargetInterval:
    """A model of how much smaller the P300 is soon after another.

    Attributes
    ----------
    separation : float
        How far the mean target's log odds lie above the mean non-target's.
    strengths : tuple of float
        The response at 1, 2 and more flashes after a target, against the mean one.
    """

    separation: float = 0.0
    strengths: tuple[float, ...] = (1.0,)

    @classmethod
    def learn(cls, scores: np.ndarray, y: np.ndarray, positions: np.ndarray) -> "TargetInterval":
        """Learn the strengths from held-out log odds, their labels, and each flash's position in its recording."""
        above = scores[y == 1] - scores[y == 0].mean()
        if not above.mean() > 0.1:
            return cls()
        gaps = np.diff(positions[y == 1], prepend=-_GAPS).clip(1, _GAPS) - 1
        strengths = (np.bincount(gaps, above / above.mean(), _GAPS) + _PULL) / (
            np.bincount(gaps, minlength=_GAPS) + _PULL
        )
        return cls(float(above.mean()), tuple(strengths.clip(0, 2).tolist()))

    def strength(self, gaps: np.ndarray) -> np.ndarray:
        """Return the response this many flashes after a target, against the mean one."""
        return np.array(self.strengths)[gaps.clip(1, len(self.strengths)).astype(int) - 1]

    def correction(self, scores: np.ndarray, sets: np.ndarray, layout: Layout) -> np.ndarray:
        """Return the (..., symbols) correction to add to the summed scores of (..., codes, repetitions) sets."""
        lit = np.argsort(~layout.lights.T, axis=1, kind="stable")[:, : layout.lights.sum(axis=0).max()]
        members = np.where(np.take_along_axis(layout.lights.T, lit, axis=1)[..., None], sets[..., lit, :], -1)
        members = np.sort(members.reshape(*members.shape[:-2], -1), axis=-1)
        before = np.concatenate([np.full_like(members[..., :1], -1), members[..., :-1]], axis=-1)
        gaps = np.where(before >= 0, members - before, len(self.strengths))
        strength = self.strength(gaps)
        # For Gaussian scores, a response of r times the usual has the log odds r * score + r (1 - r) * separation / 2.
        return np.where(members >= 0, (1 - strength) * (strength * self.separation / 2 - scores[members]), 0).sum(
            axis=-1
        )
