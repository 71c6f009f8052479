"""Keep judging the electrodes while keys flash, and tell a cough from a fault that lasts."""

from collections import Counter

import numpy as np

from ...core.names import join_names
from ...live.amplifiers.clock import Clock
from ...live.amplifiers.feed import Feed
from ...live.amplifiers.signal_check import BAD, FEWEST_TO_RELATE, RELATED, Electrode, relatedness
from ...runs.run import Run

_EVERY = 1.0  # seconds
_LASTING = 5  # looks in a row. A movement spoils the four seconds that are judged for fewer
_OVER = 2  # looks in a row
_MOST_BAD = 1 / 2  # of the electrodes. With more, the rest cannot stand in for them
_ONLY_NOISE = f"{BAD}only noise"
_ADVICE = "Check that the cap is on, and check the reference and the ground."


class SignalMonitor:
    """The watch on the electrodes for a fault that lasts.

    `fault` says why nothing should be typed from this EEG, and is empty while it can be. A head's electrodes have much
    in common, and noise has not. That is held against them only if they are known to have had it, earlier today or in
    the `run`, since an unusual montage may never have.
    """

    def __init__(self, feed: Feed, clock: Clock, run: Run | None) -> None:
        self.fault = ""
        self._feed = feed
        self._clock = clock
        self._due = -np.inf
        covariance = run.decoder.channel_covariance() if run else None
        self._looks_related = _LASTING if covariance is not None and relatedness(covariance) > 2 * RELATED else 0
        self._is_noise = False
        self._is_tolerated = False
        self._spoilt_for = 0
        self._sound_for = 0
        self._bad_for: Counter[str] = Counter()
        self._bad: list[Electrode] = []

    def verdicts(self) -> list[Electrode]:
        """Return each electrode's verdict, with all called bad if they carry only noise.

        Noise of an ordinary size would otherwise be called good.
        """
        electrodes = self._feed.verdicts()
        if not self._is_noise:
            return electrodes
        return [each if each.is_bad else each._replace(verdict=_ONLY_NOISE) for each in electrodes]

    @property
    def remark(self) -> str:
        """A remark on the electrodes that have been bad for a while, though typing goes on."""
        lasting = [each for each in self._bad if self._bad_for[each.name] >= _LASTING]
        return "" if self.fault else in_words(lasting)

    def tolerate(self) -> None:
        """Overlook the fault, since someone has seen it and wants to go on.

        That holds until the EEG has been sound again.
        """
        self._is_tolerated = self._is_tolerated or bool(self.fault)
        self.fault = ""

    def look(self) -> None:
        """Judge the electrodes, and update `fault`. Call this often. It does its work once a second."""
        if self._clock() < self._due or self._feed.fault:
            return
        self._due = self._clock() + _EVERY
        self._look_for_noise()
        electrodes = self.verdicts()
        self._bad = [each for each in electrodes if each.is_bad]
        self._bad_for = Counter({each.name: self._bad_for[each.name] + 1 for each in self._bad})
        is_spoilt = len(self._bad) > _MOST_BAD * len(electrodes)
        self._spoilt_for = self._spoilt_for + 1 if is_spoilt else 0
        self._sound_for = 0 if is_spoilt else self._sound_for + 1
        if self._spoilt_for >= _LASTING and not (self.fault or self._is_tolerated):
            self.fault = f"{len(self._bad)} of the {len(electrodes)} electrodes are {_causes(self._bad)}. {_ADVICE}"
        elif self._sound_for >= _OVER:
            self.fault = ""
            self._is_tolerated = False

    def _look_for_noise(self) -> None:
        if len(self._feed.electrodes) >= FEWEST_TO_RELATE:
            is_related = self._feed.relatedness() >= RELATED
            self._looks_related += is_related
            self._is_noise = not is_related and self._looks_related >= _LASTING


def _causes(bad: list[Electrode]) -> str:
    """Return the verdict on the bad electrodes, with how many have each cause if they differ."""
    verdicts = Counter(each.verdict for each in bad).most_common()
    if len(verdicts) == 1:
        return verdicts[0][0]
    return BAD + ", ".join(f"{verdict.removeprefix(BAD)} ({times})" for verdict, times in verdicts)


def in_words(bad: list[Electrode]) -> str:
    """Return a sentence that names the bad electrodes, or an empty string if there are none."""
    named = [f"{each.name} is {each.verdict}" for each in bad]
    return f"{join_names(named, 6)}. Pause to see the traces." if named else ""
