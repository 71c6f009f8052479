"""Spell one letter after another. Files and live streams both go through here, so they agree."""

from abc import ABC, abstractmethod

import mne
import numpy as np

from ..core.errors import count, warn
from ..core.layout import UNKNOWN, Layout
from ..core.progress import track
from ..preprocessing.averaging import first, limited
from ..preprocessing.flashes import Setup, names, sets_of
from .hypotheses import Weighed
from .language import LanguagePrior, word_counts
from .letters import Letter
from .policy import Policy

_SURE = 0.9
_MISFIT_FIRST, _MISFIT_LATER = 5, 8  # idle letters in a row


class LetterByLetter(ABC):
    """Call `weigh` as a letter's repetitions come, then `letter` and `move_on`."""

    misfit: str  # what is said when many letters in a row are idle
    _calibrated = True

    def __init__(self, setup: Setup, layout: Layout, policy: Policy) -> None:
        self.setup, self.policy, self._idle_run, self._number = setup, policy, 0, 0
        self.use(layout)

    def use(self, layout: Layout) -> None:
        """Go on with this layout. A live stream may show only with its first flash which it has."""
        self.layout, language = layout, self.policy.language
        self.prior = LanguagePrior(word_counts(language), layout) if language else None
        self.begin()

    @abstractmethod
    def begin(self) -> None:
        """Forget the letter under way."""

    @abstractmethod
    def weigh(self, X: np.ndarray, sets: np.ndarray) -> Weighed:
        """From (codes, repetitions) sets of this letter's flashes."""

    @abstractmethod
    def flash_scores(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> np.ndarray:
        """The score of every flash of the letter, as far as is known by its end."""

    @property
    def delay(self) -> float:
        """How many seconds the markers come late, by the letters so far."""
        return 0.0

    def _symbol_prior(self) -> np.ndarray:
        return (
            self.prior.next_symbol() if self.prior else np.full(len(self.layout.symbols), 1 / len(self.layout.symbols))
        )

    def stops(self, weighed: Weighed) -> bool:
        """Is a symbol sure enough to end the letter? Idling never ends one early: the person may yet begin."""
        return bool((1 - weighed.idle) * weighed.symbols.max() >= (self.policy.stop_at or np.inf))

    def letter(self, weighed: Weighed | None, repetitions: int) -> Letter:
        """The likeliest symbol; or a question mark, if nobody is choosing or there was nothing to weigh."""
        if weighed is None:
            return Letter(UNKNOWN, 0.0, repetitions)
        if weighed.idle > 0.5:
            return Letter(UNKNOWN, weighed.idle, repetitions, idle=True)
        probability = float((1 - weighed.idle) * weighed.symbols.max())
        unsure = self._calibrated and probability < min(_SURE, self.policy.stop_at or 1)
        return Letter(self.layout.symbols[weighed.symbols.argmax()], probability, repetitions, unsure=unsure)

    def move_on(self, X: np.ndarray, sets: np.ndarray, weighed: Weighed | None) -> None:
        """Learn from a finished letter, whose (codes, repetitions) sets hold just the flashes that were used."""
        idle = bool(weighed and weighed.idle > 0.5)
        self._number, self._idle_run = self._number + 1, (self._idle_run + 1) * idle
        if self._idle_run == _MISFIT_LATER or self._idle_run == self._number == _MISFIT_FIRST:
            warn(self.misfit)
        if self.prior and not idle:
            self.prior.observe(weighed.symbols if weighed else self.prior.next_symbol())
        self.begin()

    def reread(self, letters: list[Letter]) -> list[Letter]:
        """The letters so far, as they now read."""
        return letters


def spell_flashes(
    speller: LetterByLetter, flashes: mne.Epochs, scores: bool = False
) -> tuple[list[Letter], np.ndarray]:
    """The letters, and with `scores` each flash's, from the model as it stood before that letter."""
    policy, table, letters = speller.policy, flashes.metadata, []
    every, single = sets_of(flashes), np.zeros(len(flashes))
    limited(every, policy.repetitions, names(flashes))
    for own, sets in zip(
        track(list(table.groupby("trial", sort=False).indices.values()), "Spelling"), every, strict=True
    ):
        X, sets = flashes.get_data(copy=False)[own], np.where(sets >= 0, np.searchsorted(own, sets), -1)
        # Only repetitions that hold some EEG can end a letter.
        ends = np.flatnonzero((sets[:, : policy.repetitions] >= 0).any(axis=0))[0 if policy.stop_at else -1 :] + 1
        weighed, used = None, 0
        for used in ends.tolist():
            if speller.stops(weighed := speller.weigh(X, first(sets, used))):
                break
        letters.append(speller.letter(weighed, used))
        if scores:
            single[own] = np.where(table["rejected"].to_numpy()[own], 0, speller.flash_scores(X, sets, weighed))
        speller.move_on(X, first(sets, used), weighed)
        letters = speller.reread(letters)
    if empty := sum(not letter.repetitions for letter in letters):
        warn(f"{names(flashes)}: {count(empty, 'letter')} with no EEG at all shown as '?'.")
    if sum(letter.idle for letter in letters) > 2 / 3 * len(letters):
        warn(speller.misfit)
    return letters, single
