"""What the keyboard knows of the person besides the text: their phrases, their messages and their words."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from ...language.tokens import normalise_text, words_of

MOST_PHRASES = 14  # with yes and no, which fills the page
LONGEST_PHRASE = 80  # characters. A longer one cannot be read on a key
MOST_MESSAGES = 1000  # are kept from one day to the next


@dataclass
class Memory:
    """The person's phrases, messages and words.

    The first two `phrases` are for yes and no. `messages` are those that were spoken, the latest last. `words` are
    those that the language lacks, as they are written. A carer has `added` some of them, and the rest were learned from
    the messages. `removed` ones are not offered until they are used again.
    """

    phrases: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)

    @property
    def history(self) -> str:
        """The messages as the language model reads them."""
        return _join_messages(tuple(self.messages))

    def latest(self, most: int) -> list[str]:
        """Return up to `most` different messages, the latest first."""
        return list(dict.fromkeys(reversed(self.messages)))[:most]

    def set_phrases(self, lines: Iterable[str]) -> list[str]:
        """Replace the phrases with those of these lines that fit on the page, each cut to fit on a key.

        Return the lines that were cut or left out.
        """
        wanted = [phrase for line in lines if (phrase := " ".join(line.split()))]
        self.phrases = list(dict.fromkeys(phrase[:LONGEST_PHRASE].strip() for phrase in wanted))[:MOST_PHRASES]
        return [phrase for phrase in dict.fromkeys(wanted) if phrase not in self.phrases]

    def learn(self, word: str) -> None:
        """Remember a word that the person has used. One that is known keeps its capitals."""
        if word not in map(normalise_text, self.words):
            self._put(word)

    def add(self, written: str) -> None:
        """Add a carer's word as it is to be written, in the place of any other way of writing it."""
        self._put(written)
        self.added = [*_without(self.added, written), written]

    def _put(self, written: str) -> None:
        self.words = [*_without(self.words, written), written]
        self.removed = _without(self.removed, written)

    def remove(self, written: str) -> None:
        """Stop offering a word, though the messages may still hold it."""
        self.words = _without(self.words, written)
        self.added = _without(self.added, written)
        self.removed = sorted({*self.removed, normalise_text(written)})

    def amend_last_message(self, shown: str) -> None:
        """Take the last message as it is now shown, if only its signs or capitals have been changed."""
        if self.messages and _bare(shown) and _bare(shown) == _bare(self.messages[-1]):
            self.messages[-1] = " ".join(shown.split())

    def forget_last_message(self) -> None:
        """Forget a message that was spoken by mistake, and the words that only it has taught."""
        if not self.messages:
            return
        said = set(words_of(normalise_text(self.messages.pop())))
        only_there = said.difference(words_of(self.history), self.added)
        self.words = [word for word in self.words if word not in only_there]

    def erase(self) -> None:
        """Forget the messages, and every word that came from them. The carer's words and phrases stay."""
        self.messages = []
        self.words = list(self.added)
        self.removed = []


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, normalise_text(text)))


def _without(words: Iterable[str], written: str) -> list[str]:
    return [word for word in words if normalise_text(word) != normalise_text(written)]


@lru_cache(maxsize=1)
def _join_messages(messages: tuple[str, ...]) -> str:
    """Join the messages in plain letters. Every offer asks for this, and it changes only when one is spoken."""
    return normalise_text("".join(f"{message}\n" for message in messages))
