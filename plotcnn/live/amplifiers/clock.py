"""From the timestamps of a stream to the times at which its samples were taken, with room left for lost ones.

Some amplifiers stamp each sample as it is taken. Those on USB or Bluetooth stamp a whole burst as it arrives, so every
sample is late but the last. Lateness then keeps returning to a floor, and only a loss raises that floor for good.
"""

from collections.abc import Callable

import numpy as np

from ...core.progress import say
from ...readers.timing.marker_times import LEAST_STEP, Step

Clock = Callable[[], float]  # it tells this computer's time, in seconds

_PATIENCE, _LONGEST_GAP = 1.1, 10.0  # seconds. Bursts of up to half a second return to the floor twice in the first.
_SLACK, _FOLLOW = 0.015, 0.2
_CATCHING_UP = 10.0  # seconds after a seeming loss in which a step back only shows that the samples were late


class StreamClock:
    """Samples that may follow a loss are held back until that is known, as are those of the first second.

    The stamps' `steps` back are undone, as in a file. A loss is told to the user unless the clock is `quiet`.
    """

    def __init__(self, sfreq: float, *, quiet: bool = False) -> None:
        self.steps: list[Step] = []
        self._quiet = quiet
        self._undone = 0.0
        self._last_loss = -np.inf
        self._period, self._bursty, self._jitter = 1 / sfreq, False, 0.0
        self._last: float | None = None  # the time of the last sample that was given out
        self._samples, self._stamps = np.zeros((0, 0)), np.zeros(0)
        self.jumped = False

    def push(self, samples: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (samples, channels) whose times are now known, and those times. Lost samples are rows of NaN."""
        self._samples = np.r_[self._samples, samples] if len(self._stamps) else samples
        self._stamps = np.r_[self._stamps, stamps - self._undone]
        steps = np.diff(self._stamps, prepend=-np.inf if self._last is None or self._bursty else self._last)
        self._bursty |= bool(((steps < 0.6 * self._period) & (steps > -1)).any())
        return self._release(forced=False)

    def flush(self) -> tuple[np.ndarray, np.ndarray]:
        """What was held back, for a stream that has stopped."""
        return self._release(forced=True)

    def _release(self, *, forced: bool) -> tuple[np.ndarray, np.ndarray]:
        pieces, period, window = [(self._samples[:0], np.zeros(0))], self._period, round(_PATIENCE / self._period)
        while len(self._stamps) and (self._last is not None or forced or len(self._stamps) >= window):
            zeroed = self._stamps[:window] - period * np.arange(1, min(window, len(self._stamps)) + 1)
            if self._last is None:
                self._last = float(zeroed.min() if self._bursty else zeroed[0])
            late = zeroed - self._last
            back = np.flatnonzero(late < -LEAST_STEP)
            if back.size and self._last > self._last_loss + _CATCHING_UP:
                if self._undo_step(int(back[0]), self._last, forced=forced):
                    continue
                break
            if late[0] < -1:
                self._say("The EEG's clock jumped back; flashes across the jump are left out.")
                self._last, self.jumped = None, True
                continue
            if self._bursty:
                timely = np.flatnonzero(late < max(_SLACK + 2 * self._jitter, 0.75 * period))
                size = int(timely.max(initial=-1)) + 1
                if size and (back := np.flatnonzero(late < -1)).size:
                    size = int(back[0])
            else:
                steps = np.diff(late, prepend=0)
                size = int(np.r_[(steps > 0.75 * period) | (steps < -1), True].argmax())
            if size:
                pieces.append((self._samples[:size], self._times(late[:size])))
                self._samples, self._stamps = self._samples[size:], self._stamps[size:]
            elif not self._bursty or forced or len(late) == window:
                pieces.append(self._lost(float(late.min() if self._bursty else late[0])))
            else:
                break
        return np.concatenate([samples for samples, _ in pieces]), np.concatenate([times for _, times in pieces])

    def _undo_step(self, row: int, last: float, *, forced: bool) -> bool:
        """False if it has to wait. In bursts, the step's size shows only once lateness has returned to its floor."""
        needed = round(_PATIENCE / 2 / self._period) if self._bursty else 1
        stamps = self._stamps[row : row + needed]
        if len(stamps) < needed and not forced:
            return False
        times = last + self._period * np.arange(row + 1, row + 1 + len(stamps))
        step = Step(float(times[0]), float((stamps - times).min()))
        self.steps.append(step)
        self._undone += step.seconds
        self._stamps[0 if self._bursty else row :] -= step.seconds
        return True

    def _say(self, message: str) -> None:
        if not self._quiet:
            say(message)

    def _times(self, late: np.ndarray) -> np.ndarray:
        """Exact stamps are kept. Otherwise the clock follows the floor, since no amplifier keeps its nominal rate."""
        floor, times = float(late.min()), (self._last or 0) + self._period * np.arange(1, len(late) + 1)
        if self._bursty:
            self._jitter += 0.1 * (min(abs(floor), 0.05) - self._jitter)
            moved = max(floor * (1 if floor < 0 else _FOLLOW), -0.9 * self._period * len(late))
            late = np.linspace(0, moved, len(late) + 1)[1:]
        self._last = float(times[-1] + late[-1])
        return times + late

    def _lost(self, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        self._say(f"{seconds:.2f} s of EEG were lost; flashes that needed them are left out.")
        lost, start = round(min(seconds, _LONGEST_GAP) / self._period), self._last or 0
        self._last = self._last_loss = start + seconds
        return np.full((lost, self._samples.shape[1]), np.nan), np.linspace(start, self._last, lost + 1)[1:]
