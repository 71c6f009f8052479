"""The text after a choice, and what a key that types or deletes makes of it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from . import spacing, typesetting
from .keys import CLEAR, SPACE, WORD_CASE, Action, Key, Page

NO_CAPITALS: Mapping[str, str] = {}


@dataclass(frozen=True)
class Draft:
    """The text and the page after a choice. `text` is in small letters, and `shown` is the same with its capitals.

    Its first `spoken` characters are over, and need not be said again. The first `heard` have been said, if only in a
    message that has been changed since. `key` made it, and was the wrong one with the probability `doubt`.
    `passed_over` are the words that were on offer for the word that is being typed, and were not taken.
    `own_case` are the places of the letters whose case the person has set, and `own_space` is whether they typed the
    space at the end.
    """

    text: str = ""
    shown: str = ""
    spoken: int = 0
    heard: int = 0
    page: Page = Page.LETTERS
    key: Key | None = None
    doubt: float = 0.0
    passed_over: frozenset[str] = frozenset()
    own_case: frozenset[int] = frozenset()
    own_space: bool = False

    @classmethod
    def of(cls, shown: str = "", spoken: int = 0, heard: int = 0) -> "Draft":
        """Return the draft of a text that no keys have made here, such as yesterday's. It keeps its capitals."""
        text = typesetting.in_small_letters(shown)
        capitals = frozenset(place for place in typesetting.last_word(text) if shown[place] != text[place])
        spoken = min(spoken, len(shown))
        return cls(text, shown, spoken, min(max(spoken, heard), len(shown)), own_case=capitals)

    @property
    def has_free_space(self) -> bool:
        """Whether the text ends in a space that the keyboard put. Punctuation then takes its place."""
        return self.text.endswith(" ") and not self.own_space

    @property
    def _has_news(self) -> bool:
        return any(map(str.isalnum, self.text[self.spoken :]))

    @property
    def message_is_over(self) -> bool:
        """Whether the last message has been spoken, and the next has not begun."""
        return self.spoken > 0 and self.text[self.spoken - 1] != "\n" and not self._has_news

    @property
    def message(self) -> str:
        """The text that has been typed since the last message was spoken."""
        return "" if self.message_is_over else self.text[self.spoken :]

    @property
    def to_say(self) -> str:
        """The unspoken message as it is shown, or an empty string if there is nothing new."""
        return " ".join(self.shown[self.spoken :].split()) if self._has_news else ""

    @property
    def never_heard(self) -> str:
        """The message under way as it is shown, unless some of it has been said."""
        return self.shown[self.spoken :] if self.message and self.heard <= self.spoken else ""

    def after(self, key: Key, capitals: Mapping[str, str] = NO_CAPITALS, goes_on: Collection[str] = ()) -> "Draft":
        """Return the draft that follows a key which types, deletes or changes a letter's case.

        Each message gets a line of its own, unless the key is among those with which its last word `goes_on`.
        """
        if key.action is Action.DELETE:
            return self.cut_to(0 if key == CLEAR else len(spacing.without_last_word(self.text)), key)
        if key.action is Action.CASE:
            return self._with_other_case(key, capitals)
        text, spoken = self.text, self.spoken
        if key.name in goes_on:
            spoken = text.rfind("\n") + 1
        elif self.message_is_over and self._begins_a_number(key):
            text = f"{text[:-1].rstrip()}\n{text[-1]}"
            spoken = len(text) - 1
        elif self.message_is_over and key != SPACE and not spacing.attaches(text, key.name[0]):
            text = f"{text.rstrip()}\n"
            spoken = len(text)
        text = spacing.with_typed(text, key.name, has_free_space=self.has_free_space and text == self.text)
        kept = typesetting.shared_length(text, self.text)
        own_case = frozenset(place for place in self.own_case if place < kept)
        shown = self._with_own_case(typesetting.capitalised(text, self.text, self.shown, capitals), own_case)
        # A space ends a number, and a word is likelier to come next than another.
        page = Page.LETTERS if key == SPACE or key.action is Action.WORD else self.page
        spoken, heard = min(spoken, len(text)), min(self.heard, kept)
        return Draft(text, shown, spoken, heard, page, key, own_case=own_case, own_space=key == SPACE)

    def _begins_a_number(self, key: Key) -> bool:
        """Return whether the last key was a sign that is the start of a number with this one, as in ".5"."""
        return key.name.isdigit() and self.key is not None and self.key.name in spacing.BEFORE_A_NUMBER

    def _with_own_case(self, shown: str, places: Collection[int]) -> str:
        characters = list(shown)
        for place in places:
            characters[place] = self.shown[place]
        return "".join(characters)

    def _with_other_case(self, key: Key, capitals: Mapping[str, str]) -> "Draft":
        """Make the last word's first letter, or its last one, a capital if it is small, and small if it is not."""
        word = typesetting.last_word(self.text)
        if not word:
            return replace(self, key=key)
        place = word[0] if key == WORD_CASE else word[-1]
        letter = self.text[place]
        other = typesetting.capital_of(letter, capitals) if self.shown[place] == letter else letter
        shown = self.shown[:place] + (other if len(other) == 1 else letter) + self.shown[place + 1 :]
        return replace(self, shown=shown, key=key, own_case=self.own_case | {place})

    def cut_to(self, length: int, key: Key | None = None) -> "Draft":
        """Return the draft cut to this length. A message that is cut into will be spoken whole again."""
        text = self.text[:length]
        spoken = self.spoken if length >= self.spoken else text.rfind("\n") + 1
        own_case = frozenset(place for place in self.own_case if place < length)
        return Draft(text, self.shown[:length], spoken, min(self.heard, length), self.page, key, own_case=own_case)

    def ended(self, capitals: Mapping[str, str]) -> "Draft":
        """Return the draft with its last word finished, as it is when the message is spoken."""
        shown = typesetting.capitalised(self.text, self.text, self.shown, capitals, ends=True)
        return replace(self, shown=self._with_own_case(shown, self.own_case))
