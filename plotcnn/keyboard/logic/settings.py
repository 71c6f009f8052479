"""What the user chooses about the keyboard."""

from dataclasses import dataclass
from typing import Any

from ...core.errors import PlotcnnError
from ...language.languages import ENGLISH
from ...language.sources import Named, Sources, read_sources
from .locale import Locale, locale_for

FLASHINGS = ("adaptive", "rows")
WORD_LISTS = "words"  # the predictor that is no neural model
MOST_WORDS = 12  # more take longer to read than they save
_ENGLISH = Sources(ENGLISH)
_PAUSE = 2.0  # seconds in which to see what was typed, and find the next key
_READING = 1.0  # seconds more where there are word keys to read
_READING_A_WORD = _READING / 6  # as there are six as a rule


@dataclass(frozen=True)
class KeyboardSettings:
    """The user's settings for the keyboard. With no `language` there are no word keys. Times are in seconds."""

    language: Sources | None = _ENGLISH
    words: int = 6
    flashing: str = "adaptive"
    stop_at: float = 0.95
    flash_interval: float = 0.2
    letter_pause: float = _PAUSE
    predictor: str = WORD_LISTS

    @classmethod
    def of(cls, language: Named | None, **others: Any) -> "KeyboardSettings":
        """Make the settings from the language and the values that the user has given.

        The defaults hold for what is None.
        """
        given = {name: value for name, value in others.items() if value is not None}
        return cls(read_sources(language), **given) if language else cls(**given)

    def __post_init__(self) -> None:
        if self.flashing not in FLASHINGS:
            raise PlotcnnError(f"--flashing must be one of {', '.join(FLASHINGS)}, not {self.flashing!r}.")
        if not 0 <= self.words <= MOST_WORDS:
            raise PlotcnnError(f"--words must be from 0 to {MOST_WORDS}, not {self.words}.")
        if not 0 < self.stop_at < 1:
            raise PlotcnnError(f"--stop-at is a probability between 0 and 1, such as 0.95, not {self.stop_at:g}.")
        if not (self.flash_interval > 0 and self.letter_pause >= 0):
            raise PlotcnnError("--flash-interval must be above 0 seconds, and --letter-pause at least 0.")
        if self.neural_model and not (self.language and self.language.code):
            raise PlotcnnError(
                "a neural --predictor chooses among a language's words. Give --language too, such as en."
            )
        if self.language is None:
            object.__setattr__(self, "words", 0)

    @property
    def neural_model(self) -> str | None:
        """The predictor's name if it is a neural model, or else None."""
        return None if self.predictor == WORD_LISTS else self.predictor

    @property
    def locale(self) -> Locale:
        """The language's labels, prompts and phrases. With no language, they are those of English."""
        return locale_for(self.language.code if self.language else ENGLISH)

    def pause(self, *, has_words: bool, further_words: int = 0) -> float:
        """Return the seconds from a choice to the next one's first flash.

        `further_words` are those after the first on any key.
        """
        return self.letter_pause + _READING * has_words + _READING_A_WORD * further_words
