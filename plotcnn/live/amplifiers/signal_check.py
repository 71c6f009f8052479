"""Each electrode's last few seconds, and what they say of its contact, in words.

It judges the filtered signal, which is what the decoder sees.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...preprocessing import scaling
from ...preprocessing.filtering import CausalFilter
from ...preprocessing.quality import RAILED, share_at_extremes, strong_mains
from ...preprocessing.segments import Preprocessing

GOOD = "good"
_HUMMING = "good, with mains hum"  # the filters take it out, but it hints at a poor contact
BAD = "bad: "  # begins every other verdict, and its cause follows
_ABSENT = f"{BAD}no signal"
_FLAT = f"{BAD}flat"
_TOO_FAINT = f"{BAD}too faint"
_SHOWN = 4.0  # seconds that are judged and drawn
_SETTLING = 2.0  # seconds before those, in which the filters settle
JUDGED_FROM = 2.0  # seconds of samples, which the test for mains hum needs
_POINTS = 160  # of a trace: 40 a second, which is enough for the filtered band
_FAINT = 0.5  # microvolts of spread. The EEG of a head is never less, so the lead is off or the unit is wrong
_NOISY = 50.0  # microvolts of spread. A resting head gives 5 to 20, and a blink hardly moves a median
_NOISIER = 4.0  # times the median electrode's spread, which no place on the scalp explains
# For `relatedness`. Four seconds of a head gave at least 0.37 in our recordings, and noise at most 0.23.
RELATED = 0.27
FEWEST_TO_RELATE = 4  # electrodes


def relatedness(covariance: np.ndarray) -> float:
    """Return the median electrode's correlation with the one that is most like it."""
    spreads = np.sqrt(np.diag(covariance)).clip(np.finfo(float).tiny ** 0.5)
    correlations = np.abs(covariance / spreads / spreads[:, None])
    np.fill_diagonal(correlations, 0)
    return float(np.median(correlations.max(axis=1)))


class Electrode(NamedTuple):
    """An electrode's name, the verdict on its contact, and its `trace` in microvolts."""

    name: str
    verdict: str
    trace: list[float]

    @property
    def is_bad(self) -> bool:
        """Whether the decoder would be better off without this electrode."""
        return self.verdict not in (GOOD, _HUMMING)

    @property
    def is_still(self) -> bool:
        """Whether this electrode's signal moves too little to be EEG at all."""
        return self.verdict in (_ABSENT, _FLAT, _TOO_FAINT)


class SignalCheck:
    """The judge of each electrode's contact.

    Feed it all the time, which costs little. It works only when it is asked.
    """

    def __init__(self, names: Sequence[str], sfreq: float) -> None:
        self._names = names
        self._sfreq = sfreq
        self._chunks: deque[np.ndarray] = deque()
        self._held = 0

    def add(self, microvolts: np.ndarray) -> None:
        """Take in (samples, channels), whose first channels are the electrodes."""
        latest = microvolts[-round((_SHOWN + _SETTLING) * self._sfreq) :]
        self._chunks.append(latest[:, : len(self._names)])
        self._held += len(latest)
        while self._held - len(self._chunks[0]) > (_SHOWN + _SETTLING) * self._sfreq:
            self._held -= len(self._chunks.popleft())

    def _latest_samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the last few seconds as (channels, samples), both as they came and filtered."""
        raw = np.concatenate(self._chunks).astype(np.float64)
        filtered = CausalFilter(len(self._names), self._sfreq, Preprocessing().band).push(raw).values
        shown = slice(-round(_SHOWN * self._sfreq), None)
        return raw[shown].T, filtered[shown].T

    def relatedness(self) -> float:
        """Return how much the electrodes have in common.

        It goes by the steps between samples, since slow drifts of any kind look alike over a few seconds.
        """
        return relatedness(np.cov(np.nan_to_num(np.diff(self._latest_samples()[1]))))

    def silent(self) -> list[Electrode]:
        """Return every electrode as having no signal, for when nothing comes.

        The last samples are old then, and say nothing of the contact.
        """
        return [Electrode(name, _ABSENT, []) for name in self._names]

    def electrodes(self) -> list[Electrode]:
        """Return each electrode's verdict and trace, as they are now."""
        if not self._held:
            return []
        raw, filtered = self._latest_samples()
        spreads = scaling.measure(filtered[None], level=False)[1]
        usual = scaling.typical_spread(spreads * 1e-6) * 1e6
        traces = filtered[:, np.linspace(0, filtered.shape[1] - 1, _POINTS).astype(int)].round(1).tolist()
        return [
            Electrode(name, self._verdict(values, spread, usual), trace)
            for name, values, spread, trace in zip(self._names, raw, spreads, traces, strict=True)
        ]

    def _verdict(self, values: np.ndarray, spread: float, usual: float) -> str:
        values = values[np.isfinite(values)]
        if len(values) < JUDGED_FROM * self._sfreq:
            return _ABSENT
        if not np.ptp(values):
            return _FLAT
        if spread < _FAINT:
            return _TOO_FAINT
        if share_at_extremes(values) > RAILED:
            return f"{BAD}at its limit"
        if spread > min(_NOISY, _NOISIER * usual):
            return f"{BAD}noisy"
        return _HUMMING if strong_mains(values, self._sfreq) else GOOD
