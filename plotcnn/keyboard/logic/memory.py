"""What the keyboard knows of the person besides the text: their phrases, their messages and their words."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from ...language.tokens import is_word, normalise_text

MOST_PHRASES = 14  # with yes and no, which fills the page
LONGEST_PHRASE = 80  # characters. A longer one cannot be read on a key
MOST_MESSAGES = 1000  # are kept from one day to the next


@dataclass
class Memory:
    """The person's phrases, messages and words.

    The first two `phrases` are for yes and no. `messages` are those that were spoken, the latest last. `words` are
    those that the language lacks, as they are written. `removed` ones are not offered until they are used again.
    """

    phrases: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)

    @property
    def history(self) -> str:
        """The messages as the language model reads them."""
        return _join_messages(tuple(self.messages))

    def latest(self, most: int) -> list[str]:
        """Return up to `most` different messages, the latest first."""
        return list(dict.fromkeys(reversed(self.messages)))[:most]

    def set_phrases(self, lines: Iterable[str]) -> None:
        """Replace the phrases with those of these lines that fit on the page, each cut to fit on a key."""
        phrases = dict.fromkeys(" ".join(line.split())[:LONGEST_PHRASE].strip() for line in lines)
        self.phrases = list(filter(None, phrases))[:MOST_PHRASES]

    def learn(self, word: str) -> None:
        """Remember a word that the person has used. One that is known keeps its capitals."""
        if word not in map(normalise_text, self.words):
            self.add(word)

    def add(self, written: str) -> None:
        """Add a word as it is to be written, in the place of any other way of writing it."""
        if is_word(normalise_text(written)):
            self.words = [*(word for word in self.words if normalise_text(word) != normalise_text(written)), written]
            self.removed = [word for word in self.removed if word != normalise_text(written)]

    def remove(self, written: str) -> None:
        """Stop offering a word, though the messages may still hold it."""
        self.words = [word for word in self.words if normalise_text(word) != normalise_text(written)]
        self.removed = sorted({*self.removed, normalise_text(written)})


@lru_cache(maxsize=1)
def _join_messages(messages: tuple[str, ...]) -> str:
    """Join the messages in plain letters. Every offer asks for this, and it changes only when one is spoken."""
    return normalise_text("".join(f"{message}\n" for message in messages))
