"""The times at which a stream's samples were taken, worked out from its timestamps, with room left for lost ones.

Some amplifiers stamp each sample as it is taken. Those on USB or Bluetooth stamp a whole burst as it arrives, so every
sample is late but the last. Lateness then keeps returning to a floor, and only a loss raises that floor for good.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ...preprocessing.bridging import LONGEST_BRIDGE
from ...readers.timing.marker_times import LEAST_STEP, Step
from .rhythm import Rhythm, rhythm_of

Clock = Callable[[], float]  # it tells this computer's time, in seconds

TOLERANCE = 0.015  # seconds by which a sample may be misplaced, at almost no cost in accuracy
SETTLING = 3.0  # seconds of stamps that show the rate well enough to begin
_REMEMBERED = 20.0  # seconds of stamps from which the rhythm is measured
_MEASURED_EVERY = 0.5  # seconds
_LONGEST_GAP = 10.0  # seconds of room that are left for a loss, so that a long one does not fill the disk
_PATIENCE = 1.1  # seconds, in which bursts of up to half a second return to the floor twice
_LEAST_PATIENCE = 0.3  # seconds, in which a radio link catches up after a hitch
_SLACK = 0.01  # seconds above the floor, up to which a sample shows that nothing was lost before it
_COUNTED_SLACK = 0.1  # the same with a counter, which misses only a loss of half its range or more
_COUNTED_FLOOR = 3.0  # seconds over which the floor is taken, where no small loss can raise it unseen
_JITTER_A_BURST = 0.002  # seconds. Without a counter, the floor is taken over one burst more for each of these
_STRIDE = 0.25  # seconds of samples that are placed at a time, so that a backlog is followed as closely as the rest
_CATCHING_UP = 10.0  # seconds after a seeming loss in which a step back only shows that the samples were late
_JUMP = 1.0  # seconds. A step back of more, while catching up, cannot be followed
_DOUBT_LASTS = 10.0  # seconds after a guess

Placed = tuple[np.ndarray, np.ndarray]


class StreamClock:
    """The clock that gives a stream's samples their true times.

    Samples that may follow a loss are held back until that is known, as are those of the first seconds. If the stream
    is `counted`, each push says by how much every sample's number is above the one before. The stamps' `steps` back are
    undone, as in a file. If it has `jumped`, the times start afresh.
    """

    def __init__(self, sfreq: float, *, counted: bool = False) -> None:
        self.steps: list[Step] = []
        self.jumped = False
        self.rhythm = Rhythm(1 / sfreq, exact=True)
        self._stated = 1 / sfreq
        self._counted = counted
        self._undone = 0.0
        # What is held back.
        self._samples = np.zeros((0, 0))
        self._numbers = np.zeros(0, dtype=int)
        self._stamps = np.zeros(0)
        # The numbers and stamps of the latest pushes.
        self._recent: deque[Placed] = deque()
        self._measured = -np.inf
        self._received = 0
        # The number and the time of the last sample that was given out.
        self._number = 0
        self._last: float | None = None
        self._floor: deque[tuple[int, float]] = deque()  # the number and stamp of each stride's least late sample
        self._last_loss = -np.inf
        self._guesses: deque[tuple[float, float]] = deque(maxlen=100)  # when, and by how many seconds at most

    @property
    def usual_error(self) -> float:
        """Seconds by which jitter may put a sample off its true time."""
        rhythm = self.rhythm
        if not self._counted:
            return rhythm.jitter + _SLACK * (rhythm.jitter > _JITTER_A_BURST) / 2
        bursts = _COUNTED_FLOOR / max(rhythm.burst, rhythm.period)
        return rhythm.jitter * min(1.0, 3 / np.sqrt(bursts))

    @property
    def doubt(self) -> float:
        """Seconds by which the latest samples may be off. Above `TOLERANCE`, it cannot vouch for them."""
        since = (self._last or 0) - _DOUBT_LASTS
        return max([self.usual_error, *(seconds for time, seconds in self._guesses if time > since)])

    def push(self, samples: np.ndarray, stamps: np.ndarray, advances: np.ndarray | None = None) -> Placed:
        """Take in samples, and return the (samples, channels) whose times are now known, and those times.

        Lost samples are rows of NaN.
        """
        if len(stamps):
            numbers = self._received + np.cumsum(np.ones(len(stamps), dtype=int) if advances is None else advances)
            self._received = int(numbers[-1])
            self._samples = np.r_[self._samples, samples] if len(self._stamps) else samples
            self._numbers = np.r_[self._numbers, numbers]
            self._stamps = np.r_[self._stamps, stamps - self._undone]
            self._recent.append((numbers, stamps))
        return self._release(forced=False)

    def flush(self) -> Placed:
        """Return the samples that were held back, and their times, for a stream that has stopped."""
        return self._release(forced=True)

    def _release(self, *, forced: bool) -> Placed:
        pieces = [(self._samples[:0], np.zeros(0))]
        if len(self._stamps) and (self._last is not None or forced or np.ptp(self._stamps) >= SETTLING):
            self._measure()
            while len(self._stamps) and (piece := self._next_piece(forced=forced)):
                pieces.append(piece)
        return np.concatenate([samples for samples, _ in pieces]), np.concatenate([times for _, times in pieces])

    def _measure(self) -> None:
        if (self._received - self._measured) * self._stated < _MEASURED_EVERY:
            return
        self._measured = self._received
        while len(self._recent) > 1 and (self._received - self._recent[1][0][0]) * self._stated > _REMEMBERED:
            self._recent.popleft()
        numbers, stamps = map(np.concatenate, zip(*self._recent, strict=True))
        self.rhythm = rhythm_of(numbers, stamps, self._stated)

    def _next_piece(self, *, forced: bool) -> Placed | None:
        """Return the next piece, or None if it has to wait.

        A piece is some samples, or the room for a loss, or empty if only the clock has changed.
        """
        nothing = self._samples[:0], np.zeros(0)
        period = self.rhythm.period
        seen = self._count_in_sight()
        zeroed = self._stamps[:seen] - period * (self._numbers[:seen] - self._number)
        if self._last is None:
            self._last = float(zeroed[0] if self.rhythm.exact else zeroed[: self._count_before_a_step(zeroed)].min())
            self._floor.clear()
        late = zeroed - self._last
        back = np.flatnonzero(late < -LEAST_STEP)
        if back.size and self._last > self._last_loss + _CATCHING_UP:
            return nothing if self._undo_step(int(back[0]), self._last, forced=forced) else None
        if late[0] < -_JUMP:
            self._last, self.jumped = None, True
            return nothing
        late = late[: int(np.r_[late < -_JUMP, True].argmax())]
        if size := self._count_timely(late):
            return self._place(late[:size])
        if self.rhythm.exact or forced or np.ptp(self._stamps[:seen]) >= self._patience or seen < len(self._stamps):
            return self._leave_room_for_loss(late)
        return None

    @staticmethod
    def _count_before_a_step(zeroed: np.ndarray) -> int:
        return int(np.r_[np.diff(zeroed) < -LEAST_STEP, True].argmax()) + 1

    @property
    def _patience(self) -> float:
        """Seconds for which late samples must stay late to show a loss."""
        if self._counted:
            return _PATIENCE
        return float(np.clip(4 * (self.rhythm.burst + self.rhythm.jitter), _LEAST_PATIENCE, _PATIENCE))

    def _count_in_sight(self) -> int:
        """Return how many of the samples that are held back have a say in the first one's time."""
        beyond = self._stamps > self._stamps[0] + self._patience
        first = int(np.r_[beyond, True].argmax())
        if first == len(self._stamps):
            return first
        # That burst's last sample is the one that counts.
        return first + int(np.r_[self._stamps[first:] > self._stamps[first] + self._stated / 2, True].argmax())

    def _count_timely(self, late: np.ndarray) -> int:
        """Return how many samples can be placed now, since no loss comes before them."""
        period = self.rhythm.period
        if self.rhythm.exact:
            return int(np.r_[np.diff(late, prepend=0) > 0.75 * period, True].argmax())
        slack = max(_COUNTED_SLACK if self._counted else _SLACK, 0.75 * period)
        timely = np.flatnonzero(late < slack)
        if not timely.size:
            return 0
        return int(timely[timely <= timely[0] + (slack + _STRIDE) / period].max()) + 1

    def _place(self, late: np.ndarray) -> Placed:
        """Give out the next samples that are held back, with their times.

        Exact stamps are kept. Otherwise the times follow the floor, since no rate is known well enough for long.
        """
        period, start = self.rhythm.period, self._last or 0
        rows = self._numbers[: len(late)] - self._number
        every_row = np.arange(1, rows[-1] + 1)
        if self.rhythm.exact:
            self._floor.clear()
            moved = np.interp(every_row, np.r_[0, rows], np.r_[0, late])
        else:
            moved = self._floor_among(late) * every_row / rows[-1]
        # Time must go on, even where the samples turn out to have been placed too late.
        times = start + np.maximum.accumulate(np.maximum(period * every_row + moved, 0.1 * period * every_row))
        samples = np.full((rows[-1], self._samples.shape[1]), np.nan)
        samples[rows - 1] = self._samples[: len(late)]
        if abs(moved[-1]) > _SLACK + self.rhythm.jitter / 2 and not self.rhythm.exact:
            self._guesses.append((start, max(abs(moved[-1]), 2 * _SLACK)))
        self._number += int(rows[-1])
        self._last = float(times[-1])
        self._samples, self._numbers, self._stamps = (
            held[len(late) :] for held in (self._samples, self._numbers, self._stamps)
        )
        return samples, times

    def _floor_among(self, late: np.ndarray) -> float:
        """Return how late the least late sample is, of these and those shortly before them."""
        rhythm = self.rhythm
        best = int(late.argmin())
        self._floor.append((int(self._numbers[best]), float(self._stamps[best])))
        bursts = rhythm.jitter / _JITTER_A_BURST
        span = _COUNTED_FLOOR if self._counted else np.clip(bursts * rhythm.burst, _STRIDE, _PATIENCE)
        while (self._floor[-1][0] - self._floor[0][0]) * rhythm.period > span:
            self._floor.popleft()
        earliest = min(stamp - rhythm.period * (number - self._number) for number, stamp in self._floor)
        return earliest - (self._last or 0)

    def _leave_room_for_loss(self, late: np.ndarray) -> Placed:
        """Return rows of NaN and their times, as room for a loss before the samples that are held back."""
        rhythm, start = self.rhythm, self._last or 0
        seconds = float(late[0] if rhythm.exact else late.min())
        if not rhythm.exact:
            self._doubt_the_place(late, seconds)
        lost = round(min(seconds, _LONGEST_GAP) / rhythm.period)
        self._last = self._last_loss = start + seconds
        self._floor.clear()
        return np.full((lost, self._samples.shape[1]), np.nan), np.linspace(start, self._last, lost + 1)[1:]

    def _doubt_the_place(self, late: np.ndarray, seconds: float) -> None:
        """Note that a loss's place is in doubt.

        It may lie anywhere before the first sample on the new floor. A long such stretch is given up.
        """
        period = self.rhythm.period
        unsure = max(int((late <= seconds + _SLACK / 2).argmax()), round(self.rhythm.burst / period))
        if seconds > TOLERANCE and max(unsure * period, seconds) > LONGEST_BRIDGE:
            self._samples = self._samples.astype(np.float64)
            self._samples[:unsure] = np.nan
        else:
            self._guesses.append(((self._last or 0) + seconds, seconds + self.rhythm.jitter))

    def _undo_step(self, row: int, last: float, *, forced: bool) -> bool:
        """Undo a step back of the stamps, or return False if that has to wait.

        In bursts, the step's size shows only once lateness has returned to its floor.
        """
        period = self.rhythm.period
        needed = 1 if self.rhythm.exact else round(_PATIENCE / 2 / period)
        stamps = self._stamps[row : row + needed]
        if len(stamps) < needed and not forced:
            return False
        times = last + period * (self._numbers[row : row + needed] - self._number)
        step = Step(float(times[0]), float((stamps - times).min()))
        self.steps.append(step)
        self._undone += step.seconds
        self._stamps[row if self.rhythm.exact else 0 :] -= step.seconds
        return True
