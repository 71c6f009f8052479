"""Open the amplifier that the user has named."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from .amplifier import Amplifier
from .brainflow_board import BoardAmplifier, BoardSettings, load_brainflow
from .clock import Clock
from .lsl import find
from .lsl_stream import StreamAmplifier, wanted_eeg


@dataclass(frozen=True)
class StreamSettings:
    """An LSL stream by its `name`, or the only one that carries EEG. `wait` is in seconds."""

    name: str | None
    wait: float


@contextmanager
def open_amplifier(source: StreamSettings | BoardSettings, lsl: Any, clock: Clock) -> Iterator[Amplifier]:
    """Open a stream or a board, and yield it as an amplifier. Only a stream needs `lsl`."""
    if isinstance(source, StreamSettings):
        (stream,) = find(lsl, [wanted_eeg(source.name)], source.wait)
        yield StreamAmplifier(lsl, stream)
    else:
        with closing(BoardAmplifier(load_brainflow(), source, clock)) as board:
            yield board
