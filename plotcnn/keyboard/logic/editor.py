"""What each key does to the text."""

from dataclasses import dataclass, replace

from ...language.tokens import split_off_prefix
from .keys import PUNCTUATION, SPACE, Action, Key

_MOST_UNDONE = 500  # choices that can be taken back whole. Before those, backspace takes a character at a time


@dataclass(frozen=True)
class Draft:
    """The text and the page after a choice.

    `key` made it, and was the wrong one with the probability `doubt`. `passed_over` are the words that were on offer
    for the word that is being typed, and were not taken.
    """

    text: str = ""
    shows_digits: bool = False
    key: Key | None = None
    doubt: float = 0.0
    passed_over: frozenset[str] = frozenset()

    @property
    def has_free_space(self) -> bool:
        """Did a word key put the last space? Punctuation then takes its place."""
        return self.key is not None and self.key.action is Action.WORD

    def after(self, key: Key) -> "Draft":
        """For a key that types, or turns the page."""
        if key.action is Action.PAGE:
            return Draft(self.text, not self.shows_digits, key)
        if key.action is Action.WORD:
            before = split_off_prefix(self.text)[0]
            gap = " " if before == self.text and before.endswith(tuple(PUNCTUATION)) else ""
            return Draft(before + gap + key.name, key=key)
        text = self.text[:-1] if self.has_free_space and key.name in PUNCTUATION else self.text
        # A space ends a number, and a word is likelier to come next than another.
        return Draft(text + key.name, self.shows_digits and key != SPACE, key)


class Editor:
    """`taken_back` is the key that the last choice undid, if it did. While `resting`, only waking can be chosen."""

    def __init__(self, text: str = "") -> None:
        self._drafts = [Draft(text)]
        self.taken_back: Key | None = None
        self.resting = False

    @property
    def draft(self) -> Draft:
        """As it stands."""
        return self._drafts[-1]

    def press(self, key: Key, doubt: float = 0.0, offered: frozenset[str] = frozenset()) -> None:
        """Obey a key, which was chosen while these words were on offer."""
        draft = self.draft
        self.taken_back = None
        if key.action is Action.REST:
            self.resting = not self.resting
        elif key.action is Action.BACKSPACE:
            self.taken_back = draft.key
            self._drafts = self._drafts[:-1] or [Draft(draft.text[:-1], draft.shows_digits)]
        elif key.action in (Action.TYPE, Action.WORD, Action.PAGE):
            new = replace(draft.after(key), doubt=doubt)
            if split_off_prefix(new.text)[1]:
                new = replace(new, passed_over=draft.passed_over | offered)
            self._drafts = [*self._drafts[-_MOST_UNDONE:], new]
