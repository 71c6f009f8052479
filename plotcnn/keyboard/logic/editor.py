"""What each key does to the text."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...language.tokens import split_off_prefix
from . import typesetting
from .keys import CALL, CLEAR, REST, SPACE, TO_DIGITS, Action, Key, Page
from .memory import Memory

_MOST_UNDONE = 500  # choices that can be taken back whole. Before those, backspace takes a character at a time
_NO_CAPITALS: Mapping[str, str] = {}


@dataclass(frozen=True)
class Draft:
    """The text and the page after a choice. `text` is in small letters, and `shown` is the same with its capitals.

    Its first `spoken` characters have been said aloud. `key` made it, and was the wrong one with the probability
    `doubt`. `passed_over` are the words that were on offer for the word that is being typed, and were not taken.
    """

    text: str = ""
    shown: str = ""
    spoken: int = 0
    page: Page = Page.LETTERS
    key: Key | None = None
    doubt: float = 0.0
    passed_over: frozenset[str] = frozenset()

    @property
    def has_free_space(self) -> bool:
        """Whether a word key put the last space. Punctuation then takes its place."""
        return self.key is not None and self.key.action is Action.WORD

    @property
    def _has_news(self) -> bool:
        return any(map(str.isalnum, self.text[self.spoken :]))

    @property
    def _message_is_over(self) -> bool:
        """Whether the last message has been spoken, and the next has not begun."""
        return self.spoken > 0 and self.text[self.spoken - 1] != "\n" and not self._has_news

    @property
    def message(self) -> str:
        """The text that has been typed since the last message was spoken."""
        return "" if self._message_is_over else self.text[self.spoken :]

    @property
    def to_say(self) -> str:
        """The unspoken message as it is shown, or an empty string if there is nothing new."""
        return " ".join(self.shown[self.spoken :].split()) if self._has_news else ""

    def after(self, key: Key, capitals: Mapping[str, str] = _NO_CAPITALS) -> "Draft":
        """Return the draft that follows a key which types or deletes. Each message gets a line of its own."""
        if key.action is Action.DELETE:
            return self.cut_to(0 if key == CLEAR else len(typesetting.without_last_word(self.text)), key)
        text = self.text
        spoken = self.spoken
        if self._message_is_over and key != SPACE and not typesetting.attaches(text, key.name[0]):
            text = f"{text.rstrip()}\n"
            spoken = len(text)
        if key.action is Action.WORD:
            text = typesetting.with_word(text, key.name)
        else:
            text = typesetting.with_character(text, key.name, has_free_space=self.has_free_space and text == self.text)
        shown = typesetting.capitalised(text, self.text, self.shown, capitals)
        # A space ends a number, and a word is likelier to come next than another.
        page = Page.LETTERS if key == SPACE or key.action is Action.WORD else self.page
        return Draft(text, shown, min(spoken, len(text)), page, key)

    def cut_to(self, length: int, key: Key | None = None) -> "Draft":
        """Return the draft cut to this length. A message that is cut into will be spoken whole again."""
        text = self.text[:length]
        spoken = self.spoken if length >= self.spoken else text.rfind("\n") + 1
        return Draft(text, self.shown[:length], spoken, self.page, key)

    def ended(self, capitals: Mapping[str, str]) -> "Draft":
        """Return the draft with its last word finished, as it is when the message is spoken."""
        return replace(self, shown=typesetting.capitalised(self.text, self.text, self.shown, capitals, ends=True))


class Editor:
    """The text, and the rules by which keys change it.

    It begins with a text as it is `shown`, of which so many characters have been `spoken`. After a choice, `taken_back`
    is the key that it undid, `to_say` is what is to be spoken, and `finished` is the message that it spoke or cleared.
    While `resting`, only waking can be chosen. While `calling`, the page rings.
    """

    def __init__(self, shown: str = "", spoken: int = 0, memory: Memory | None = None) -> None:
        self.memory = memory or Memory()
        self.taken_back: Key | None = None
        self.to_say = ""
        self.finished = ""
        self.resting = False
        self.calling = False
        self.restore(shown, spoken)

    def restore(self, shown: str, spoken: int) -> None:
        """Replace the text with this one, of which so many characters have been `spoken`."""
        self._drafts = [Draft(typesetting.in_small_letters(shown), shown, min(spoken, len(shown)))]
        self._shows_phrases = False

    @property
    def draft(self) -> Draft:
        """The draft as it stands."""
        return self._drafts[-1]

    @property
    def page(self) -> Page:
        """The page whose keys are shown."""
        return Page.REST if self.resting else Page.PHRASES if self._shows_phrases else self.draft.page

    def press(
        self,
        key: Key,
        doubt: float = 0.0,
        offered: frozenset[str] = frozenset(),
        capitals: Mapping[str, str] = _NO_CAPITALS,
    ) -> None:
        """Obey a key, which was chosen while these words were on offer. Any choice leaves the page of phrases."""
        was_on_phrases = self._shows_phrases
        self._shows_phrases = key.action is Action.PHRASES
        self.resting = key == REST
        self.taken_back = None
        self.to_say = self.finished = ""
        draft = self.draft
        if key.action is Action.BACKSPACE and not was_on_phrases:
            self.taken_back = draft.key
            self._drafts = self._drafts[:-1] or [draft.cut_to(max(0, len(draft.text) - 1))]
        elif key.action is Action.CALL:
            self.calling = key == CALL
        elif key.action is Action.SAY:
            self.to_say = key.phrase
        elif key.action is Action.SPEAK:
            self._speak(draft.ended(capitals))
        elif key.action is Action.PAGE:
            page = Page.DIGITS if key == TO_DIGITS else Page.LETTERS
            if page is not draft.page:
                self._keep(Draft(draft.text, draft.shown, draft.spoken, page, key, doubt))
        elif key.action in (Action.TYPE, Action.WORD, Action.DELETE):
            self.finished = draft.to_say if key == CLEAR else ""
            new = replace(draft.after(key, capitals), doubt=doubt)
            is_within_a_word = key.action is Action.TYPE and split_off_prefix(new.text)[1]
            self._keep(replace(new, passed_over=draft.passed_over | offered) if is_within_a_word else new)

    def _keep(self, draft: Draft) -> None:
        self._drafts = [*self._drafts[-_MOST_UNDONE:], draft]

    def _speak(self, draft: Draft) -> None:
        """Set the new message to be spoken, and remember it. With nothing new, the last message is said again."""
        if draft.to_say:
            self.finished = draft.to_say
            self.memory.messages.append(draft.to_say)
            self._drafts[-1] = replace(draft, spoken=len(draft.text), page=Page.LETTERS, passed_over=frozenset())
        self.to_say = "".join(self.memory.latest(1))
