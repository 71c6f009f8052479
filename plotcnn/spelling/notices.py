"""Tell the user what the decoder has had to allow for, once and as soon as a letter shows it."""

from collections import Counter, deque
from statistics import median_low

from ..core.errors import warn
from ..core.names import join_names
from ..core.progress import say
from ..preprocessing import units
from ..preprocessing.setup import Setup
from .alignment import NOTICED, Alignment
from .decision import Decision
from .letters import Letter
from .policy import Policy

_IDLE_FROM_THE_START = 5  # letters in a row, after which it is likely that the run does not fit
_IDLE_LATER = 8  # letters in a row. More are needed once something has been typed, since people do rest
_FAR_FROM_SURE = 0.6  # a probability at which a letter is hardly better than a toss between two keys
_DOUBTS = 3  # such letters in a row
_OTHER_GAIN = 2.0  # a gain is named again when it has changed by this factor
_DISPERSED = 4.0  # keys that were not chosen differ this many times more than chance allows
_LASTING = 4.0  # seconds of flashes. A blink spoils every segment that overlaps it, and two last nearly so long
_FEWEST_FLASHES = 36  # in those seconds, also where the pace is slow or not known
_NEARLY_ALL = 0.9  # of those flashes
_CERTAIN = 0.99  # a letter that is this sure even so needs no warning


class Notices:
    """The warnings that the decoder gives as letters end.

    `misfit` is what to say when many letters in a row are idle.
    """

    def __init__(self, setup: Setup, policy: Policy, misfit: str) -> None:
        self._channels = setup.channels
        self._window = max(_FEWEST_FLASHES, round(_LASTING / (setup.interval or _LASTING)))
        self._repairs: deque[list[int]] = deque(maxlen=self._window)  # each recent flash's faulty channels
        self._policy = policy
        self._has_pictures = setup.pictures
        self._misfit = misfit
        self._gain = 1.0
        self._faulty: set[int] = set()
        self._delay = 0.0
        self._idle_letters = 0
        self._doubtful_letters = 0

    def after(self, number: int, letter: Letter, decision: Decision, alignment: Alignment) -> None:
        """Say what the letter at this place, counted from 0, has shown."""
        self._report_signal(number, decision)
        self._report_alignment(alignment)
        if decision.fixed_order:
            self._warn_of_fixed_order()
        if decision.belief and not letter.unspelled:
            if decision.belief.disputed:
                warn(f"the net and its linear teacher read letter {number + 1} differently, so it is marked as unsure.")
            if letter.probability < _CERTAIN and decision.belief.dispersion > _DISPERSED:
                warn(
                    "flashes of other keys get a response too, as when the gaze lies between keys or the cap has "
                    "moved. The probabilities allow for that. Check the text, or calibrate again."
                )

    def _report_signal(self, number: int, decision: Decision) -> None:
        flashes = decision.recorded
        if not flashes:
            return
        factor = median_low(flash.gain for flash in flashes)
        if not 1 / _OTHER_GAIN < factor / self._gain < _OTHER_GAIN:
            self._gain = factor
            if factor != 1:
                warn(f"from letter {number + 1} the EEG is {units.describe_correction(factor)}.")

        self._repairs.extend(flash.repair.faulty.tolist() if flash.repair else [] for flash in flashes)
        times = Counter(channel for repair in self._repairs for channel in repair)
        faulty = {channel for channel, number in times.items() if number >= _NEARLY_ALL * self._window}
        faulty |= {channel for channel in self._faulty if 2 * times[channel] > self._window}
        if turned := self._names(faulty - self._faulty):
            warn(f"{turned} is noisy or dead from letter {number + 1}; the others stand in.")
        if recovered := self._names(self._faulty - faulty):
            say(f"{recovered} has recovered at letter {number + 1}.")
        self._faulty = faulty

    def _names(self, channels: set[int]) -> str:
        return join_names(self._channels[channel] for channel in sorted(channels))

    def _report_alignment(self, found: Alignment) -> None:
        if found.inverted and self._has_pictures:
            warn("the pictures are upside down against those that the net learned from, and are turned over.")
        elif found.inverted:
            warn(
                "the signal is inverted, as when the electrodes and the reference are swapped, and is read upside "
                "down. Check the wiring."
            )
        if self._policy.delay is None and found.delay and abs(found.delay - self._delay) > NOTICED:
            self._delay = found.delay
            way = "later" if found.delay > 0 else "earlier"
            warn(
                f"the markers come about {abs(found.delay) * 1000:.0f} ms {way} than in training, which is allowed for."
            )

    def follow_text(self, number: int, letter: Letter) -> None:
        """Warn of many letters in a row that are idle, or far from sure."""
        if self._policy.expects_rests:
            return
        self._idle_letters = self._idle_letters + 1 if letter.idle else 0
        if self._idle_letters == _IDLE_LATER or self._idle_letters == number + 1 == _IDLE_FROM_THE_START:
            warn(self._misfit)
        if letter.unspelled:
            return
        doubtful = letter.unsure and letter.probability < _FAR_FROM_SURE
        self._doubtful_letters = self._doubtful_letters + 1 if doubtful else 0
        if self._doubtful_letters == _DOUBTS:
            warn(
                "several letters in a row are far from sure, so the text may be wrong. Use more repetitions, check "
                "the electrodes, or calibrate again."
            )

    def _warn_of_fixed_order(self) -> None:
        outcome = "the letters may be wrong" if self._policy.always_answer else "the letters are left unspelled"
        warn(
            "the flash order is never shuffled, so markers that are a flash late would spell other letters just as "
            f"surely, and {outcome}. Shuffle the order; or with a run, give --delay (0 if nothing has changed)."
        )
