"""The interface that the decoder needs of a posterior, whether it has a trained run or no calibration."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .alignment import Alignment
from .belief import Belief
from .flash import Flash
from .odds import TrainedRun


class Reader(Protocol):
    """The model that read a letter. One that can show its evidence is also `Explainable`."""

    def log_odds(self, X: np.ndarray) -> np.ndarray:
        """Return each flash's score."""


class Reading(NamedTuple):
    """A finished letter as it now reads, and what read it."""

    belief: Belief
    reader: Reader


class Posterior(Protocol):
    """A model that turns a letter's flashes into a belief.

    Its work for a flash does not grow with the letter or with the text.
    """

    rereads: bool  # may it read a letter again later?
    is_calibrated: bool  # do its probabilities mean what they say?
    misfit: str  # what to tell the user when many letters in a row are idle

    def begin(self) -> None:
        """Forget the letter under way."""

    def add(self, flash: Flash) -> None:
        """Take in the letter's next flash."""

    def belief(self, key_prior: np.ndarray) -> Belief:
        """Return the belief from the letter's flashes so far, of which at least one has EEG."""

    def rough_belief(self, key_prior: np.ndarray) -> Belief | None:
        """Return much the same as `belief` in far less time, or None if there is no such short cut."""

    def learn(self, number: int, flashes: Sequence[Flash]) -> dict[int, Reading]:
        """Learn from the letter as it was last believed. Returns, by their numbers, the letters that are still open."""

    @property
    def run(self) -> TrainedRun | None:
        """The run as it stands after any adapting, or None with no calibration."""

    @property
    def reader(self) -> Reader:
        """The model that reads the flashes, as it now stands."""

    @property
    def alignment(self) -> Alignment:
        """The delay and the inversion that can be reported, judged by the finished letters."""
