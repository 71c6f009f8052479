"""A simulated person with an amplifier: synthetic EEG, drugged with a P300 whenever the key that they watch flashes.

They know only what a real one would see, which is what the keyboard's markers tell.
"""

from collections import deque
from typing import Any

import numpy as np

from drugging.stream import Stream

from ...live.amplifiers.amplifier import Description
from ...live.amplifiers.clock import Clock
from ..logic.editor import Editor
from ..logic.keys import REST, SPEAK, WAKE, Key, key_named
from .person import is_finished, wanted_key


class DruggedPerson:
    """A simulated person who serves as an `Amplifier`.

    They watch a cued key if there is one, and otherwise the key under the `pointer`. Given a `text`, they first type
    that and mend any mistake, have it spoken, and rest.
    """

    def __init__(self, stream: Stream, text: str, clock: Clock) -> None:
        channels = stream.channels
        self.description = Description("the simulated person", stream.sfreq, channels, range(len(channels)), unit=1.0)
        self.pointer: int | None = None
        self._stream = stream
        self._clock = clock
        self._start = clock()
        self._text = text
        self._afterwards = [SPEAK, REST] if text else []
        self._editor = Editor()
        self._keys: list[Key] = []
        self._intended: int | None = None
        self._markers: deque[tuple[dict[str, Any], float]] = deque()

    def see(self, marker: dict[str, Any], time: float) -> None:
        """Take in one of the keyboard's markers. Any thread may call this."""
        self._markers.append((marker, time))

    def pull(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the person's EEG since the last call, and its times."""
        while self._markers:
            self._react(*self._markers.popleft())
        signal, times = self._stream.read(self._clock() - self._start)
        return signal.T, self._start + times

    def _react(self, marker: dict[str, Any], time: float) -> None:
        if "keys" in marker:
            self._keys = list(map(key_named, marker["keys"]))
            self._editor.resting = WAKE in self._keys  # they may have been resting when an earlier keyboard ended
            self._intended = marker["cue"] if "cue" in marker else self._next_key()
        elif "lit" in marker:
            watched = self.pointer if self._intended is None else self._intended
            self._stream.flash(time - self._start, is_target=watched in marker["lit"])
        elif marker["chosen"] is not None:
            key = self._keys[marker["chosen"]]
            if marker["chosen"] == self._intended and self._afterwards[:1] == [key]:
                del self._afterwards[0]
            self._editor.press(key)

    def _next_key(self) -> int | None:
        if not self._afterwards:
            return None
        if is_finished(self._editor.draft.text, self._text) and not self._editor.resting:
            return self._keys.index(self._afterwards[0])
        return wanted_key(self._editor, self._keys, self._text)
