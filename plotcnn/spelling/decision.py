"""The record of all that went into one letter."""

from collections import Counter
from dataclasses import dataclass

from .belief import Belief
from .conditioning import Conditioned
from .posterior import Reader


@dataclass(frozen=True)
class Decision:
    """The record of all that went into one letter. The rule makes the letter from it, and `explain` its picture.

    `belief` is None where there was nothing to weigh. `reader` is the model that read the `flashes`, which are just
    those that were used, as they were mended. They are `patchy` if much of their EEG is missing. `symbols` name
    the keys, where those are not the layout's.
    """

    belief: Belief | None
    reader: Reader
    flashes: list[Conditioned]
    repetitions: int
    patchy: bool = False
    fixed_order: bool = False
    symbols: tuple[str, ...] = ()

    @property
    def recorded(self) -> list[Conditioned]:
        """The flashes that have EEG."""
        return [flash for flash in self.flashes if flash.segment is not None]

    @property
    def replaced(self) -> set[int]:
        """The channels that were faulty in most of the flashes that have EEG."""
        repairs = Counter(channel for flash in self.flashes if flash.repair for channel in flash.repair.faulty.tolist())
        return {channel for channel, times in repairs.items() if 2 * times > len(self.recorded)}
