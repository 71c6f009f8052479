"""Drive the keyboard in simulated time, and count what happens."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from ...core.progress import track
from ..logic.chooser import Choice
from ..logic.keyboard import Keyboard
from .person import is_finished, wanted_key
from .responses import NonTarget, Responses

LATENCY = 0.1  # seconds from a segment's last sample until its score is in use
_TRIES_A_CHARACTER = 4  # after which a phrase is given up
_HOPELESS = 15  # tries in a row with no right choice, after which the rest of the text is given up too
_REST = 60.0  # seconds of looking away. Each rest starts straight after typing, when the risk is highest
_KEYS_BEFORE_A_REST = 3  # so that the keyboard expects typing again
_FEWEST_RESTS = 20  # so that a rate of 0.1 a minute would show
_MOST_RESTS = 60


@dataclass
class Tally:
    """The counts and times of a simulation.

    A try in which nobody chose is no choice, but its time counts. `flashes` are those that were scored.
    """

    phrases: int = 0
    phrases_finished: int = 0
    characters: int = 0
    seconds: float = 0.0
    tries: int = 0
    flashes: int = 0
    choices: int = 0
    choices_right: int = 0
    idle_seconds: float = 0.0
    false_choices: int = 0
    gave_up: bool = False

    @property
    def characters_per_minute(self) -> float:
        """The characters of finished phrases a minute, over all the time spent."""
        return 60 * self.characters / self.seconds

    @property
    def false_choices_per_minute(self) -> float:
        """The choices that were made for each minute of idling."""
        return 60 * self.false_choices / self.idle_seconds


class Typist:
    """A simulated person at a keyboard.

    Each phrase starts on an empty screen, so the language model learns nothing from the earlier ones.
    """

    def __init__(self, keyboard: Keyboard, responses: Responses, rng: np.random.Generator) -> None:
        self.tally = Tally()
        self.keyboard = keyboard
        self._responses = responses
        self._rng = rng
        self._neighbours = keyboard.board.neighbours
        self._interval = keyboard.settings.flash_interval
        self._wait = keyboard.decoder.setup.preprocessing.seconds + LATENCY
        self._failures = 0

    def type_all(self, phrases: Sequence[str]) -> Tally:
        """Type the phrases, and then measure false choices."""
        self.tally.phrases = len(phrases)
        for phrase in track(phrases, "Typing"):
            if not self.tally.gave_up:
                self.type_phrase(phrase)
        for rest in track(range(int(np.clip(len(phrases), _FEWEST_RESTS, _MOST_RESTS))), "Idling"):
            self._idle_within(phrases[rest % len(phrases)])
        return self.tally

    def type_phrase(self, phrase: str) -> None:
        """Type a phrase until it stands on the screen, or is given up."""
        keyboard = self.keyboard
        tally = self.tally
        keyboard.start_text()
        self._responses.jump(self._rng)
        for _ in range(_TRIES_A_CHARACTER * len(phrase)):
            wanted = wanted_key(keyboard.editor, keyboard.offer.keys, phrase)
            choice, seconds = self.one_try(wanted)
            tally.seconds += seconds
            tally.tries += 1
            tally.flashes += len(choice.decision.flashes)
            if choice.key is not None:
                tally.choices += 1
                tally.choices_right += choice.place == wanted
            self._failures = 0 if choice.place == wanted else self._failures + 1
            if is_finished(keyboard.editor.draft.text, phrase):
                tally.phrases_finished += 1
                tally.characters += len(phrase)
                return
            if self._failures == _HOPELESS:
                tally.gave_up = True
                return

    def _idle_within(self, phrase: str) -> None:
        """Type a few keys somewhere in a phrase, uncounted, and then look away."""
        keyboard = self.keyboard
        keyboard.start_text(phrase[: self._rng.integers(len(phrase))])
        self._responses.jump(self._rng)
        for _ in range(0 if self.tally.gave_up else _KEYS_BEFORE_A_REST):
            self.one_try(wanted_key(keyboard.editor, keyboard.offer.keys, f"{phrase} {phrase} {phrase}"))
        spent = 0.0
        while spent < _REST:
            choice, seconds = self.one_try(None)
            spent += seconds
            self.tally.false_choices += choice.key is not None
        self.tally.idle_seconds += spent

    def one_try(self, wanted: int | None) -> tuple[Choice, float]:
        """Watch a key, or none, until the try ends.

        Return the choice, and the try's seconds with the pause before it.
        """
        keyboard = self.keyboard
        pause = keyboard.pause
        in_flight = ceil(round(self._wait / self._interval, 6))  # flashes that are shown before one is scored
        self._responses.begin()
        shown: list[np.ndarray] = []
        scored = 0
        while True:
            while len(shown) < scored + in_flight:
                shown.append(keyboard.next_flash().lit)
            segment = self._responses.idle() if wanted is None else self._response(shown, scored, wanted)
            if choice := keyboard.answer(segment):
                return choice, pause + scored * self._interval + self._wait
            scored += 1

    def _response(self, shown: list[np.ndarray], flash: int, wanted: int) -> np.ndarray | None:
        """Return the segment that answers the flash at this place among those `shown`."""
        if shown[flash][wanted]:
            gap = next((gap for gap in range(1, flash + 1) if shown[flash - gap][wanted]), np.inf)
            return self._responses.target(gap)
        kind = NonTarget(
            beside=bool(self._neighbours[wanted, shown[flash]].any()),
            before=flash > 0 and bool(shown[flash - 1][wanted]),
            after=flash + 1 < len(shown) and bool(shown[flash + 1][wanted]),
        )
        return self._responses.non_target(kind)
