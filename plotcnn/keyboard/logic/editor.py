"""What each key does to the text, and how backspace takes it back."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from ...language.tokens import split_off_prefix
from .draft import NO_CAPITALS, Draft
from .keys import CALL, CLEAR, REST, SPEAK, TO_DIGITS, Action, Key, Page
from .memory import Memory

_MOST_UNDONE = 500  # choices that can be taken back whole. Before those, backspace takes a character at a time


class Editor:
    """The text, and the rules by which keys change it.

    It begins with a text as it is `shown`, of which so many characters have been `spoken`. After a choice, `taken_back`
    is the key that it undid, `to_say` is what is to be spoken, and `finished` is the new message that it spoke. It
    `did_nothing` if there was nothing to take back, to delete or to change. While `resting`, only waking can be chosen.
    While `calling`, the page rings.
    """

    def __init__(self, shown: str = "", spoken: int = 0, memory: Memory | None = None) -> None:
        self.memory = memory or Memory()
        self.taken_back: Key | None = None
        self.to_say = ""
        self.finished = ""
        self.did_nothing = False
        self.resting = False
        self.calling = False
        self._rest_is_open = False
        self.restore(Draft.of(shown, spoken))

    def restore(self, draft: Draft, cleared: Draft | None = None) -> None:
        """Replace the text with this one. Once it is all taken back, backspace brings back one that was `cleared`."""
        self._drafts = [draft]
        self._cleared = cleared
        self._shows_phrases = False

    @property
    def draft(self) -> Draft:
        """The draft as it stands."""
        return self._drafts[-1]

    @property
    def cleared(self) -> Draft | None:
        """The text that Clear last took away, if backspace can still bring it back."""
        pairs = reversed(list(pairwise(self._drafts)))
        return next((before for before, after in pairs if after.key == CLEAR), self._cleared)

    @property
    def is_in_a_rest(self) -> bool:
        """Whether the person is resting, or has only turned to the phrases from a rest."""
        return self.resting or (self._rest_is_open and self._shows_phrases)

    @property
    def page(self) -> Page:
        """The page whose keys are shown."""
        return Page.REST if self.resting else Page.PHRASES if self._shows_phrases else self.draft.page

    def press(
        self,
        key: Key,
        doubt: float = 0.0,
        offered: frozenset[str] = frozenset(),
        capitals: Mapping[str, str] = NO_CAPITALS,
        goes_on: Collection[str] = (),
    ) -> None:
        """Obey a key, which was chosen while these words were on offer. `goes_on` is as for `Draft.after`.

        Any choice leaves the page of phrases. Someone who came to it from a rest, and only says something, rests again.
        """
        was_on_phrases, was_in_a_rest = self._shows_phrases, self.is_in_a_rest
        self._shows_phrases = key.action is Action.PHRASES
        self._rest_is_open = was_in_a_rest
        self.resting = key == REST or (was_in_a_rest and key.action in (Action.SAY, Action.BACKSPACE))
        self.taken_back = None
        self.to_say = self.finished = ""
        self.did_nothing = False
        draft = self.draft
        if key.action is Action.BACKSPACE and not was_on_phrases:
            self._take_back()
        elif key.action is Action.CALL:
            self.calling = key == CALL
        elif key.action is Action.SAY:
            self.to_say = key.phrase
            self._keep(replace(draft, key=key, doubt=doubt))
        elif key.action is Action.SPEAK:
            self._speak(replace(draft, key=key, doubt=doubt), capitals)
        elif key.action is Action.PAGE:
            page = Page.DIGITS if key == TO_DIGITS else Page.LETTERS
            if page is not draft.page:
                self._keep(replace(draft, page=page, key=key, doubt=doubt, passed_over=frozenset()))
        elif key.action in (Action.TYPE, Action.WORD, Action.DELETE, Action.CASE):
            self._change(key, replace(draft.after(key, capitals, goes_on), doubt=doubt), offered)

    def _change(self, key: Key, new: Draft, offered: frozenset[str]) -> None:
        self.did_nothing = key.action in (Action.DELETE, Action.CASE) and new.shown == self.draft.shown
        if key.action is Action.TYPE and split_off_prefix(new.text)[1]:
            new = replace(new, passed_over=self.draft.passed_over | offered)
        if not self.did_nothing:
            self._keep(new)

    def _keep(self, draft: Draft) -> None:
        self._drafts = [*self._drafts[-_MOST_UNDONE:], draft]

    def _speak(self, draft: Draft, capitals: Mapping[str, str]) -> None:
        """Set the new message to be spoken, and remember it. With nothing new, the last message is said again."""
        if draft.to_say:
            draft = draft.ended(capitals)
            self.finished = draft.to_say
            self.memory.messages.append(draft.to_say)
            whole = len(draft.text)
            draft = replace(draft, spoken=whole, heard=whole, page=Page.LETTERS, passed_over=frozenset())
        else:
            self.memory.amend_last_message(draft.shown.rpartition("\n")[2])
        self._keep(draft)
        self.to_say = "".join(self.memory.latest(1))

    def _take_back(self) -> None:
        """Take back the last choice; or where none is known, the last character, and then the last Clear."""
        last = self.draft
        if len(self._drafts) > 1:
            self.taken_back = last.key
            *earlier, before = self._drafts[:-1]
            heard = max(before.heard, min(last.heard, len(before.text)))  # what was said cannot be taken back
            self._drafts = [*earlier, replace(before, heard=heard)]
            if last.key == SPEAK and last.spoken > self.draft.spoken:
                self.memory.forget_last_message()
        elif last.text:
            self._drafts = [last.cut_to(len(last.text) - 1)]
        elif self._cleared:
            self.restore(self._cleared)
        else:
            self.did_nothing = True
